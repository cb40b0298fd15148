"""Save screenshots of pages, and print any problem that they have."""

import argparse
import re
from pathlib import Path

from .browser import LAPTOP, PHONE, Visitor, chromium, serve


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("links", nargs="+", help='such as "solver?p=0.5"')
    parser.add_argument("--looks", nargs="+", choices=["light", "dark", "phone"], default=["light"])
    parser.add_argument("--whole", action="store_true", help="the whole page, not its first screen")
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    with serve() as server, chromium() as browser:
        for look in options.looks:
            visitor = Visitor(browser, server, size=PHONE if look == "phone" else LAPTOP, dark=look == "dark")
            for link in options.links:
                path = options.folder / f"{re.sub(r'[^a-z0-9.]+', '-', link) or 'start'}-{look}.png"
                visitor.open(link).screenshot(path, whole=options.whole)
                print(path, *visitor.problems(), sep="\n  ", flush=True)
            visitor.page.close()
        print(server.log.read_text())


if __name__ == "__main__":
    main()
