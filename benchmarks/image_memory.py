"""The largest images: the time and the memory to decode or read each, beside a release."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import tifffile
from PIL import Image

from focuss_core.files.image_costs import memory_to_read

from . import harness
from .bombs import written
from .classroom.uploads import long_image
from .release import ROOT, add_options, released_tree

# In a fresh process, whose peak includes what C libraries allocate. Linux lets it start that peak afresh.
_MEASURE = """
import sys, time, zlib
from pathlib import Path
import numpy as np
import focuss_core as fc

def memory(name):
    return 1024 * int(Path("/proc/self/status").read_text().partition(name)[2].split()[0])

data = sys.stdin.buffer.read()
if is_ours := data.startswith(b"\\x89FCS"):
    fc.decompress(fc.compress(np.zeros((8, 8), np.uint8), bpp=8))
Path("/proc/self/clear_refs").write_text("5")
before, start = memory("VmRSS:"), time.process_time()
pixels = fc.decompress(data) if is_ours else fc.read_image(data)
print(time.process_time() - start, memory("VmHWM:") - before, zlib.crc32(pixels))
"""


def _ramps(height: int, width: int, channels: int) -> np.ndarray:
    ramp = np.add.outer(*((np.arange(side) // 40).astype(np.uint8) for side in (height, width)))
    return np.dstack([ramp // (1 + channel) for channel in range(channels)])


def _saved(pixels: np.ndarray, kind: str, **options: object) -> bytes:
    return written(Image.fromarray(pixels).save, kind, **options)


def files() -> Iterator[tuple[str, bytes]]:
    yield ".fcs, colour, 1,000,000 × 80", long_image()
    yield "PNG, colour, 80 megapixels", _saved(_ramps(8000, 10_000, 3), "PNG", compress_level=1)
    yield "PNG, transparent, 70 megapixels", _saved(_ramps(7000, 10_000, 4), "PNG", compress_level=1)
    yield (
        "JPEG, progressive, 60 megapixels",
        _saved(_ramps(6000, 10_000, 3), "JPEG", progressive=True, subsampling=0),
    )
    yield "WebP, 36 megapixels", _saved(_ramps(6000, 6000, 3), "WEBP", method=0)
    deep = _ramps(5000, 5000, 4) * np.uint16(257)
    yield (
        "TIFF, 16-bit CMYK, 25 megapixels",
        written(tifffile.imwrite, deep, photometric="separated", compression="zlib"),
    )
    line = deep[:3500, :, :3].reshape(1, -1, 3)
    yield "TIFF, 16-bit colour, 17,500,000 × 1", written(tifffile.imwrite, line, compression="zlib")


def _measure(tree: Path, data: bytes) -> list[float]:
    variables = {**os.environ, "PYTHONPATH": str(tree), "OPENBLAS_NUM_THREADS": "1"}
    output = subprocess.check_output([sys.executable, "-c", _MEASURE], input=data, cwd=tree, env=variables)
    return [float(word) for word in output.split()]


def main() -> None:
    options = add_options(harness.parser(__doc__)).parse_args()
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        release = released_tree(options, Path(folder))
        for name, data in files():
            (old_time, old_peak, old_sum), (seconds, peak, checksum) = (
                _measure(t, data) for t in (release, ROOT)
            )
            costs = (
                f"{seconds:.1f}",
                f"{seconds / old_time:.2f}",
                f"{peak / 1e6:.0f}",
                f"{peak / old_peak:.2f}",
            )
            estimate = f"{memory_to_read(data) / 1e6:.0f}" if memory_to_read(data) else ""
            rows.append([name, *costs, estimate, "yes" if checksum == old_sum else "no"])
    against = f"÷ {options.against}"
    header = ["File", "Seconds", against, "Peak, MB", against, "Estimate, MB", "The same pixels"]
    harness.publish(options, "files-largest", header, rows)


if __name__ == "__main__":
    main()
