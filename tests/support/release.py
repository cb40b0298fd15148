"""What a release showed its users, as the files under tests/released/COMMIT/ record it."""

import re

from focuss_core.moved import MOVED
from tools.browser import ROOT

RELEASES = sorted(path.parent for path in (ROOT / "tests" / "released").glob("*/programs.txt"))


def programs():
    """Map "commit/name" to the text of each snippet and example."""
    found = {}
    for release in RELEASES:
        parts = re.split(r"^### (\S+)\n", (release / "programs.txt").read_text("utf-8"), flags=re.MULTILINE)
        found |= {
            f"{release.name}/{name}": text.strip()
            for name, text in zip(parts[1::2], parts[2::2], strict=True)
        }
    return found


def lines_of(file):
    """Return the lines of one of these files, from every release."""
    return [line for release in RELEASES for line in (release / file).read_text("utf-8").splitlines()]


def new_promises(program):
    """Return what a program imports from submodules that have moved, or that no release has shown."""
    return {
        (module, name)
        for module, name in _imports(program)
        if module in MOVED or (module, name) not in _SHOWN
    }


def _imports(program):
    lines = re.findall(r"^from (focuss_core\.\S+) import ([\w, ]+)", program, flags=re.MULTILINE)
    return {(module, name.strip()) for module, names in lines for name in names.split(",")}


# The image page showed the second for a photo in grey.
_SHOWN = _imports("\n".join(programs().values())) | {("focuss_core.imaging.patches", "to_grey")}
