import re
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import focuss_core as fc
from focuss_ui.cli.launcher import main

PIXELS = np.random.default_rng(0).integers(256, size=(6, 7, 3), dtype=np.uint8).repeat(5, 0).repeat(7, 1)


@pytest.fixture(scope="module")
def data():
    return fc.compress(PIXELS, bpp=1)


@pytest.fixture(autouse=True)
def _folder(data, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Image.fromarray(PIXELS).save("photo.png")
    Path("coded.fcs").write_bytes(data)
    Path("cut.fcs").write_bytes(data[:-9])
    Path("out").mkdir()
    np.save("short.npy", np.eye(5))


def run(line):
    main(line.split())


def files():
    return {str(path): path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("where", "name"),
    [("", "photo.fcs"), ("--bpp 1 a.fcs", "a.fcs"), ("-o a.bin", "a.bin"), ("out", "out/photo.fcs")],
)
def test_the_file_is_the_librarys_and_the_report_is_true(where, name, data, capsys):
    before = files()
    run(f"compress photo.png {where}")
    assert files() == before | {name: data}
    psnr = 10 * np.log10(255**2 / np.mean((fc.decompress(data) - PIXELS.astype(float)) ** 2))
    report = f"{name}: 49x30 colour, {len(data)} bytes, {8 * len(data) / 1470:.3f} bpp, PSNR {psnr:.2f} dB\n"
    assert capsys.readouterr() == (report, "")


def test_the_options_reach_the_codec(capsys):
    np.save("atoms.npy", atoms := np.random.default_rng(0).standard_normal((64, 3)))
    run("compress photo.png -q --size 0.3k --grey --max-side 40 --effort 1 --p 1 --dictionary atoms.npy")
    grey = np.asarray(Image.fromarray(fc.read_image("photo.png", max_side=40)).convert("L"))
    assert Path("photo.fcs").read_bytes() == fc.compress(
        grey, atoms, bpp=8 * 300.5 / grey.size, effort=1, p=1
    )
    assert capsys.readouterr() == ("", "")


def test_a_size_that_no_file_fits_draws_a_warning(capsys):
    run("compress photo.png --size 10 --quiet")
    assert "only the image's mean colour" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["", "a.TIF", "a.bmp", "a.ppm", "a.webp", "a.jpg"])
def test_the_decoded_image_is_the_librarys(name, data):
    run(f"decompress coded.fcs {name}")
    error = np.abs(np.asarray(Image.open(name or "coded.png"), float) - fc.decompress(data)).mean()
    assert error <= (3 if name == "a.jpg" else 0)


def test_force_overwrites(data):
    run("compress photo.png cut.fcs --force")
    assert Path("cut.fcs").read_bytes() == data


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("compress photo.png coded.fcs", "coded.fcs exists.*--force"),
        ("decompress coded.fcs photo.png", "photo.png exists.*--force"),
        ("compress photo.png other.png --force", "an image's name"),
        ("compress gone.png", "gone.png: .*No such file"),
        ("compress out", "out: .*directory"),
        ("compress short.npy", "short.npy: This is not an image"),
        ("compress coded.fcs", "compressed already"),
        ("compress photo.png nowhere/", "no folder nowhere"),
        ("compress photo.png a.fcs -o b.fcs", "given twice"),
        ("compress photo.png --bpp 0", "bpp must be above 0"),
        ("compress photo.png --bpp nan", "bpp must be a finite"),
        ("compress photo.png --dictionary complet", "complete.*no file complet"),
        ("compress photo.png --dictionary short.npy", "64 × n"),
        ("compress photo.png --size lots", "'lots' is not a size"),
        ("compress photo.png --size 1k --bpp 2", "not allowed with"),
        ("decompress photo.png", "photo.png: This is not a FOCUSS image"),
        ("decompress cut.fcs", "cut.fcs: .*cut short"),
        ("decompress coded.fcs a.pdf", "names no image format"),
    ],
)
def test_a_mistake_is_named_and_changes_no_file(line, words, capsys):
    before = files()
    with pytest.raises(SystemExit) as stop:
        run(line)
    assert stop.value.code
    assert re.search(words, f"{stop.value} {capsys.readouterr().err}")
    assert files() == before


def test_not_even_force_writes_over_the_input():
    Path("photo.png").rename("photo.fcs")
    with pytest.raises(SystemExit, match="the input itself"):
        run("compress photo.fcs --force")


def test_the_version_is_the_librarys(capsys):
    with pytest.raises(SystemExit) as stop:
        run("--version")
    assert (stop.value.code, capsys.readouterr().out) == (0, f"focuss-explorer {fc.__version__}\n")
