"""Train the three codebooks, which takes about eight minutes on one core, and write their files."""

import argparse
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from .recipe import train

_SHARED_TABLES = ("logistic", "predictor", "smoother")
_OWN_TABLES = ("atoms", "presence", "details", "ladder", "habits")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--edition", type=int, default=1, help="the number in the files' names")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    if any(options.folder.glob(f"*-{options.edition}.npz")):
        parser.error("That folder has this edition already, and released codebooks never change.")
    options.folder.mkdir(parents=True, exist_ok=True)
    with threadpool_limits(1):
        books = train(
            seed=options.seed, on_progress=lambda step: print(f"{step.fraction:4.0%} {step.note}", flush=True)
        )
    files = [
        ("shared", books["dct"], _SHARED_TABLES),
        *((name, book, _OWN_TABLES) for name, book in books.items()),
    ]
    for name, book, tables in files:
        np.savez_compressed(
            options.folder / f"{name}-{options.edition}.npz", **{t: getattr(book, t) for t in tables}
        )


if __name__ == "__main__":
    main()
