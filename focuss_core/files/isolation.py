"""Running a program of `children`, within limits on its memory and its time."""

import contextlib
import subprocess
import sys
import threading
import time
from pathlib import Path

# Enough for the most cells, and with the caller's own memory still under a gigabyte.
MAX_MEMORY = 650_000_000
_SECONDS = 120
_SECONDS_BETWEEN_LOOKS = 0.01


class ChildFailed(Exception):
    """The program crashed or was stopped. `output` is what it had written by then."""

    def __init__(self, complaint: str, output: bytes, too_large: bool) -> None:
        super().__init__(complaint)
        self.output, self.too_large = output, too_large
        self.last_words = complaint.strip().rpartition("\n")[2]


def run_child(program: str, data: bytes, *arguments: object, max_memory: int = MAX_MEMORY) -> bytes:
    """Return what a program writes when it is given the data, which do not count toward its memory."""
    import psutil

    # -P keeps the program's neighbours from hiding other modules.
    command = [sys.executable, "-P", str(Path(__file__).with_name("children") / f"{program}.py")]
    pipe = subprocess.PIPE
    ended, too_large = threading.Event(), threading.Event()

    # Only Linux would enforce a limit that was set on the process.
    def watch(child: subprocess.Popen[bytes]) -> None:
        deadline = time.monotonic() + _SECONDS
        with contextlib.suppress(psutil.Error):
            process = psutil.Process(child.pid)
            while not ended.wait(_SECONDS_BETWEEN_LOOKS):
                # In a virtual environment on Windows, the interpreter is a launcher's child.
                family = [*(process.children() if sys.platform == "win32" else []), process]
                if sum(member.memory_info().rss for member in family) > max_memory + 2 * len(data):
                    too_large.set()
                if too_large.is_set() or time.monotonic() > deadline:
                    child.kill()

    with subprocess.Popen([*command, *map(str, arguments)], stdin=pipe, stdout=pipe, stderr=pipe) as child:
        threading.Thread(target=watch, args=[child], daemon=True).start()
        try:
            output, errors = child.communicate(data)
        finally:
            ended.set()
            child.kill()
    if child.returncode:
        complaint = errors.decode(errors="replace")
        denied = "memory allocation of" in complaint or "MemoryError" in complaint
        raise ChildFailed(complaint[-2000:], output, too_large.is_set() or denied)
    return output
