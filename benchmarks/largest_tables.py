"""The memory that the upload control of /subsets takes to read a table at the limits, in the shapes that cost most."""

import gc
import multiprocessing
import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress

import numpy as np
import psutil
import scipy.io

from . import bombs, harness
from .bombs import written


def _lines(line: str, count: int, header: str = "") -> bytes:
    """`count` lines, in which {0} is a number that differs from line to line, and {1} the line's own."""
    return (header + "".join(line.format(k * 7919 % 997, k) for k in range(count))).encode()


def _wide(columns: int, rows: int, names: Iterable[str] = ()) -> bytes:
    values = np.random.default_rng(0).integers(10, 99, (rows, columns)).tolist()
    return "\n".join(filter(None, [",".join(names), *(",".join(map(str, row)) for row in values)])).encode()


def _sheet(cells: str, rows: int) -> bytes:
    return bombs.xlsx([_lines(f"<row>{cells}</row>", rows)])


def _numbers(*shape: int) -> np.ndarray:
    return np.random.default_rng(0).integers(0, 4, shape).astype(float)


_NUMBER, _WORD = "<c><v>{0}.5</v></c>", '<c t="inlineStr"><is><t>name {1}</t></is></c>'
TABLES: dict[str, Callable[[], bytes]] = {
    "CSV, 5 million rows of one number": lambda: _lines("{0}.12345\n", 5_000_000),
    "CSV, 1.9 million labelled rows, decimal commas": lambda: _lines("é{1};{0},5\n", 1_900_000, "name;y\n"),
    "CSV, 2.2 million rows of a category and a number": lambda: _lines(
        "red,{0}.5\nblue,{0}.25\n", 1_100_000, "colour,y\n"
    ),
    "CSV, 4 million rows with an emoji": lambda: _lines("😀{0},{0}\n", 4_000_000, "name,y\n"),
    "CSV, 800,000 longer rows with an emoji": lambda: _lines(
        "😀{1}" + ",{0}.12345" * 5 + "\n", 800_000, "name,a,b,c,d,y\n"
    ),
    "CSV, one row of 5 million": lambda: _wide(5_000_000, 1),
    "CSV, 2 × 2.2 million with a header": lambda: _wide(2_200_000, 2, map("x{}".format, range(2_200_000))),
    "CSV, 1 × 4 million with a header": lambda: _wide(4_000_000, 1, map("x{}".format, range(4_000_000))),
    "CSV, 10 × 450,000 with a header": lambda: _wide(450_000, 10, map("x{}".format, range(450_000))),
    "CSV, one row of 5 million complex numbers": lambda: b",".join([b"1.5+2i"] * 5_000_000),
    ".xlsx, a million rows of 5 numbers": lambda: _sheet(_NUMBER * 5, 10**6),
    ".xlsx, a million rows of 2 numbers and 3 names": lambda: _sheet(_NUMBER * 2 + _WORD * 3, 10**6),
    ".ods, a million rows of 5 numbers": lambda: bombs.ods([bombs.ods_row(bombs.ods_cell(1 / 3, 5), 10**6)]),
    ".npz, 5 million complex numbers": lambda: written(np.savez_compressed, A=_numbers(2000, 2500) * 1j),
    ".npz, 2 × 2.5 million": lambda: written(np.savez_compressed, A=_numbers(2, 2_500_000)),
    ".npz, one row of 5 million": lambda: written(np.savez_compressed, A=_numbers(1, 5_000_000)),
    ".mat, 30 variables of 5 million": lambda: written(
        scipy.io.savemat, {f"v{k}": np.eye(2000, 2500) for k in range(30)}, do_compression=True
    ),
    "HDF5, 200 variables of a million": lambda: bombs.hdf5(
        lambda file: [file.create_dataset(f"v{k}", (1000, 1000), float, fillvalue=k) for k in range(200)]
    ),
    "Matrix Market, 4 million entries": lambda: (
        b"%%MatrixMarket matrix coordinate real general\n2000 2000 4000000\n"
        + "".join(f"{i} {j} {(i * j) % 7}\n" for i in range(1, 2001) for j in range(1, 2001)).encode()
    ),
    "LIBSVM, 2.5 million rows": lambda: _lines("{0} 1:{1}.5\n", 2_500_000),
}


def _page() -> None:
    import streamlit as st

    from focuss_ui import uploads

    st.session_state["read"] = uploads.regression("table") is not None


def _resident() -> int:
    total = 0
    for process in [psutil.Process(), *psutil.Process().children(recursive=True)]:
        with suppress(psutil.Error):
            total += process.memory_info().rss
    return total


def _upload(data: bytes) -> tuple[int, int, str]:
    """Return the bytes that the reading adds at its peak, those that the upload then holds, and the outcome."""
    from streamlit.testing.v1 import AppTest

    app = AppTest.from_function(_page, default_timeout=600).run()
    gc.collect()
    samples = [_resident() - len(data)]

    def watch() -> None:
        while True:
            samples.append(_resident())
            time.sleep(0.03)

    threading.Thread(target=watch, daemon=True).start()
    app.file_uploader[0].set_value(("table", data, "application/octet-stream")).run()
    if unanswered := [menu for menu in app.selectbox if menu.value is None]:
        unanswered[0].select(0).run()
    assert not app.exception, app.exception[0].message
    outcome = "Read" if app.session_state["read"] else "Refused" if app.error else "A question"
    return max(samples) - samples[0], app.session_state["upload claim"].size, outcome


def main() -> None:
    options = harness.parser(__doc__).parse_args()
    rows = []
    for name, make in TABLES.items():
        data = make()
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            peak, held, outcome = pool.submit(_upload, data).result()
        rows.append([name, f"{len(data) / 1e6:.1f}", f"{peak / 1e6:,.0f}", f"{held / 1e6:.0f}", outcome])
    harness.publish(
        options, "files-largest-tables", ["File", "Size, MB", "Peak, MB", "Held, MB", "Outcome"], rows
    )


if __name__ == "__main__":
    main()
