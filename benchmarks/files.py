"""Reading users' files: refusals, growth with size, and speed beside each format's usual reader."""

import io
import multiprocessing
import resource
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pandas as pd
import scipy.io
from PIL import Image, ImageOps
from scipy import sparse

import focuss_core as fc
from focuss_core.arrays import Matrix

from . import bombs, harness
from .bombs import written

USUAL = (500, 400)
Reader = Callable[[io.BytesIO], object]


def _cpu_seconds() -> float:
    """Count the child processes too, in which workbooks and HDF5 are read."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def _refuse(reader: str, data: bytes) -> tuple[bool, float, int]:
    """Run in a fresh process, whose peak memory then includes what C libraries allocate."""
    before, start = resource.getrusage(resource.RUSAGE_CHILDREN), _cpu_seconds()
    try:
        getattr(fc, reader)(data)
        refused = False
    except fc.InputError as error:
        refused = "limit" in str(error)
    seconds = _cpu_seconds() - start
    # Not getrusage, whose peak is inherited from the parent.
    peak = Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return refused, seconds, 1024 * (int(peak) + (after.ru_maxrss if after != before else 0))


def refusals() -> list[list[str]]:
    rows = []
    for reader, makers in [("read_table", bombs.TABLES), ("read_image", bombs.IMAGES)]:
        for name, make in makers.items():
            data = make()
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                refused, seconds, peak = pool.submit(_refuse, reader, data).result()
            size = f"{len(data) / 1e3:,.1f}"
            rows.append([name, size, f"{seconds:.2f}", f"{peak / 1e6:.0f}", "yes" if refused else "no"])
    return rows


def table_files(values: Matrix) -> dict[str, tuple[bytes, Reader]]:
    """Return each kind of file with these values, and the peer's call, which is told the layout."""
    # Here, to keep it out of the processes whose memory is measured.
    from sklearn.datasets import dump_svmlight_file, load_svmlight_file

    frame = pd.DataFrame(values).add_prefix("x")
    labelled = frame.rename(index="s{}".format)
    tenth = frame[: len(frame) // 10]
    read_sheet = partial(pd.read_excel, engine="calamine")
    thinned = sparse.csr_array(np.where(np.abs(values) > 1.645, values, 0))
    return {
        "CSV, 17 digits": (written(frame.to_csv, index=False), pd.read_csv),
        "CSV, 6 digits": (written(frame.to_csv, index=False, float_format="%.6g"), pd.read_csv),
        "CSV with labels, semicolons and decimal commas": (
            written(labelled.to_csv, sep=";", decimal=",", float_format="%.6g"),
            partial(pd.read_csv, sep=";", decimal=",", index_col=0),
        ),
        "Aligned text": (
            written(np.savetxt, values, "%15.7e"),
            partial(pd.read_csv, sep=r"\s+", header=None),
        ),
        "CSV, one column": (written(np.savetxt, values.ravel(), "%.6g"), partial(pd.read_csv, header=None)),
        ".xlsx, a tenth of the rows": (written(tenth.to_excel, index=False, engine="openpyxl"), read_sheet),
        ".xls, a tenth of the rows, 250 columns": (
            bombs.xls(dict(np.ndenumerate(tenth.to_numpy()[:, :250]))),
            partial(read_sheet, header=None),
        ),
        ".ods, a tenth of the rows": (
            bombs.ods(bombs.ods_row(b"".join(map(bombs.ods_cell, row))) for row in tenth.to_numpy().tolist()),
            partial(read_sheet, header=None),
        ),
        ".npz, compressed": (written(np.savez_compressed, A=values), lambda file: np.load(file)["A"]),
        ".mat, compressed": (written(scipy.io.savemat, {"A": values}, do_compression=True), scipy.io.loadmat),
        "v7.3 .mat, compressed": (
            bombs.hdf5(lambda file: file.create_dataset("A", data=values.T, compression="gzip"), matlab=True),
            lambda file: h5py.File(file)["A"][...].T,
        ),
        "Matrix Market, a tenth filled": (
            written(scipy.io.mmwrite, thinned),
            lambda file: scipy.io.mmread(file).toarray(),
        ),
        "LIBSVM, a tenth filled": (
            written(partial(dump_svmlight_file, thinned, values[:, 0])),
            lambda file: load_svmlight_file(file)[0].toarray(),
        ),
    }


def photo(rng: np.random.Generator, height: int, width: int) -> bytes:
    """Return a JPEG about as large for its pixels as a phone's, stored on its side."""
    coarse = Image.fromarray(rng.integers(0, 256, (height // 12, width // 12, 3), np.uint8))
    tags = Image.Exif()
    tags[0x0112] = 6
    return written(coarse.resize((width, height)).save, "JPEG", quality=90, exif=tags)


def _pillow(file: io.BytesIO, side: int | None = None) -> object:
    image = Image.open(file)
    if side:
        image.thumbnail((side, side), Image.Resampling.LANCZOS)
    return np.asarray(ImageOps.exif_transpose(image))


def _from_bytes(read: Reader, data: bytes) -> object:
    return read(io.BytesIO(data))


def main() -> None:
    options = harness.parser(__doc__).parse_args()
    rng = np.random.default_rng(options.seed)
    header = ["File", "Size, kB", "Seconds", "Peak, MB", "Refused, with the limit"]
    harness.publish(options, "files-refusals", header, refusals())

    usual, large = (table_files(rng.standard_normal((times * USUAL[0], USUAL[1]))) for times in (1, 10))
    jobs: list[tuple[str, Any, Reader, bytes, bytes]] = [
        (name, fc.read_table, peer, data, large[name][0]) for name, (data, peer) in usual.items()
    ]
    photos = photo(rng, 948, 1266), photo(rng, 3000, 4000)
    jobs.append(("JPEG, whole", fc.read_image, _pillow, *photos))
    jobs.append(
        ("JPEG, 768-pixel copy", partial(fc.read_image, max_side=768), partial(_pillow, side=768), *photos)
    )
    speed, growth = [], []
    for name, ours, peer, small, big in jobs:
        calls = {"small": partial(ours, small), "big": partial(ours, big)}
        rivals = {**calls, "peer": partial(_from_bytes, peer, big)}
        times = harness.seconds(rivals, repeats=3, clock=_cpu_seconds)
        peaks = {size: harness.peak_bytes(call) for size, call in calls.items()}
        milliseconds = {call: f"{1e3 * seconds:,.0f}" for call, seconds in times.items()}
        ratio = f"{times['big'] / times['peer']:.2f}"
        speed.append([name, f"{len(big) / 1e6:.1f}", milliseconds["big"], milliseconds["peer"], ratio])
        factors = f"{times['big'] / times['small']:.1f}", f"{peaks['big'] / peaks['small']:.1f}"
        growth.append([name, milliseconds["small"], factors[0], f"{peaks['small'] / 1e6:.1f}", factors[1]])
    header = ["File", "Usual, ms", "Time at 10×", "Usual peak, MB", "Memory at 10×"]
    harness.publish(options, "files-growth", header, growth)
    harness.publish(
        options, "files-speed", ["File", "Size, MB", "Ours, ms", "Peer, ms", "Ours ÷ peer"], speed
    )


if __name__ == "__main__":
    main()
