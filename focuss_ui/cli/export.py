"""The `focuss-explorer export` command."""

import argparse
from pathlib import Path

from streamlit import config, logger
from threadpoolctl import threadpool_limits

from ..export.site import export
from ..runtime.course import PAGES
from .bars import progress_bar
from .launcher import APP


def add_to(parser: argparse.ArgumentParser) -> None:
    """Give the command its options."""
    parser.description = "Write the course as a static site, which opens from disk or from any web host."
    parser.add_argument("folder", metavar="DIR", type=Path, help="it is made if it is not there")
    names = [page.name for page in PAGES]
    parser.add_argument(
        "--only", nargs="+", metavar="PAGE", choices=names, help=f"some of: {', '.join(names)}"
    )
    parser.set_defaults(run=main)


def main(options: argparse.Namespace) -> None:
    pages = [page for page in PAGES if page.name in (options.only or [page.name])]
    # Streamlit warns of each call that it gets without a server.
    config.set_option("logger.level", "error")
    logger.set_log_level("error")
    config.set_option("client.showErrorDetails", "full")
    with progress_bar("Exporting", leave=False, disable=None) as (_, advance), threadpool_limits(1):
        sizes = export(options.folder, APP.parent / "pages", pages, advance)
    print(
        f"Wrote {len(sizes)} files, {sum(sizes.values()) / 1e6:.1f} MB. Open {options.folder / 'index.html'}"
    )
