"""What a release showed its users, as the files under tests/released/COMMIT/ record it."""

import re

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
