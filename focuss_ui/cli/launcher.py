"""Reading the command line, and serving the app."""

import argparse
import os
import pkgutil
import socket
import sys
import threading
import time
import webbrowser
from collections.abc import Sequence
from pathlib import Path

from focuss_core import __version__
from focuss_core.errors import InputError

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel carries the app inside this package; a checkout has it beside the package.
APP = _PACKAGE / "site" / "app.py" if (_PACKAGE / "site" / "app.py").exists() else _PACKAGE.parent / "app.py"

_HELP = """\
With no command, serve the app on 127.0.0.1 and open it in a browser. Flags go on to `streamlit run`:
  --server.port 8600          another port
  --server.address 0.0.0.0    serve the local network too
  --server.headless true      do not open a browser"""

# Each command's summary, and the function that gives it its options. Only the one that is asked for is imported.
_COMMANDS = {
    "compress": ("compress an image file", "codec:add_compress"),
    "decompress": ("decode a compressed file", "codec:add_decompress"),
    "export": ("write the course as a static site", "export:add_to"),
    "reproduce": ("rerun the papers' experiments", "reproduce:add_to"),
}


def main(arguments: Sequence[str] | None = None) -> None:
    """Serve the app, or run one of the commands."""
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    if not arguments or (arguments[0].startswith("-") and arguments[0] not in ("-h", "--help", "--version")):
        serve(arguments)
        return
    parser = argparse.ArgumentParser(
        prog="focuss-explorer", description=_HELP, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(required=True, title="commands")
    for name, (summary, _) in _COMMANDS.items():
        commands.add_parser(name, help=summary)
    commands.add_parser("compile", help="compile the engine now, not on first use").set_defaults(run=_compile)
    if arguments[0] in _COMMANDS:
        command = commands.choices[arguments[0]]
        pkgutil.resolve_name(f"{__package__}.{_COMMANDS[arguments[0]][1]}")(command)
        # So that an option may stand between the input and the output.
        options = command.parse_intermixed_args(arguments[1:])
    else:
        options = parser.parse_args(arguments)
    try:
        options.run(options)
    except InputError as error:
        raise SystemExit(str(error)) from None
    except KeyboardInterrupt:
        raise SystemExit("Interrupted.") from None


def serve(flags: Sequence[str]) -> None:
    """Run Streamlit on the app. Its settings come from the config file beside app.py, then from `flags`."""
    from streamlit.web import cli

    threading.Thread(target=_announce, daemon=True).start()
    cli.main(["run", str(APP), *flags], prog_name="streamlit")


def _announce() -> None:
    """Print the address once the server answers, and open it: an `st.App` does neither."""
    from streamlit import config, runtime

    while not runtime.exists():
        time.sleep(0.1)
    address = config.get_option("server.address")
    host = "127.0.0.1" if address in ("0.0.0.0", "::") else address
    secure = bool(config.get_option("server.sslCertFile"))
    while not _listens(host, port := config.get_option("server.port")):
        time.sleep(0.1)
    path = config.get_option("server.baseUrlPath").strip("/")
    link = f"{'https' if secure else 'http'}://{f'[{host}]' if ':' in host else host}:{port}/{path}"
    print(f"FOCUSS Explorer is at {link} (Ctrl+C stops it)", flush=True)
    if not config.get_option("server.headless") and not os.environ.get("SSH_CONNECTION"):
        webbrowser.open(link)


def _listens(host: str, port: int) -> bool:
    try:
        socket.create_connection((host, port), timeout=1).close()
    except OSError:
        return False
    return True


def _compile(_options: argparse.Namespace) -> None:
    from ..runtime.startup import STAGES, work_of

    for stage in STAGES:
        start = time.perf_counter()
        if work := work_of(stage):
            work()
            print(f"Compiled for /{stage[0]} in {time.perf_counter() - start:.1f} s", flush=True)
