import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from support.files import COLOUR_RAMP, RAMP, STORED, picture, raw_png, written

import focuss_core as fc
from focuss_core.files import heic, tiles
from focuss_core.files.colour import _PRIMARIES, _profile_with
from focuss_core.files.image_costs import is_quick_to_read, memory_to_read
from focuss_core.files.images import read_image_and_shape

HEIC = Path(__file__).parent / "data" / "quadrants.heic"
CORNERS = np.array([[[255, 0, 0], [0, 255, 0]], [[0, 0, 255], [255, 255, 255]]], np.uint8)
QUADRANTS = CORNERS.repeat(32, axis=0).repeat(48, axis=1)


def assert_quadrants(pixels, shape=(64, 96)):
    height, width = shape
    assert (pixels.shape, pixels.dtype) == ((height, width, 3), np.uint8)
    assert_allclose(pixels[height // 4 :: height // 2, width // 4 :: width // 2], CORNERS, atol=12)


def exif(orientation):
    tags = Image.Exif()
    tags[0x0112] = orientation
    return tags


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "WEBP", "AVIF", "TIFF", "BMP", "GIF", "PPM", "JPEG2000"])
def test_each_format_reads(kind):
    assert_quadrants(fc.read_image(picture(QUADRANTS, kind)))


def test_a_heic_without_its_decoder_says_what_is_missing(monkeypatch):
    monkeypatch.setitem(sys.modules, "pi_heif", None)
    with pytest.raises(fc.InputError, match="pi-heif, is not installed"):
        fc.read_image(HEIC)


def test_a_phones_heic_is_turned_upright_once():
    assert_quadrants(fc.read_image(HEIC))
    assert read_image_and_shape(HEIC, max_side=48)[1] == (64, 96)


@pytest.mark.parametrize("kind", ["PNG", "TIFF", "BMP", "GIF"])
@pytest.mark.parametrize("shape", [(1, 1), (8, 8), (8, 16), (9, 13)], ids=str)
def test_grey_comes_back_exactly_at_its_own_size(kind, shape):
    pixels = np.random.default_rng(0).integers(0, 256, shape, np.uint8)
    result = fc.read_image(picture(pixels, kind), max_side=100)
    assert result.shape == shape
    assert result.flags.writeable
    assert_array_equal(result, pixels)


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP", "TIFF", "AVIF"])
@pytest.mark.parametrize("orientation", STORED)
def test_every_orientation_comes_out_upright(kind, orientation):
    data = picture(STORED[orientation](QUADRANTS).copy(), kind, exif=exif(orientation))
    assert_quadrants(fc.read_image(data))
    small, shape = read_image_and_shape(data, max_side=24)
    assert_quadrants(small, (16, 24))
    assert shape == (64, 96)


@pytest.mark.parametrize("kind", ["PNG", "TIFF"])
def test_a_deep_image_is_turned_too(kind):
    data = picture(np.rot90(RAMP) * np.uint16(257), kind, exif=exif(6))
    assert_array_equal(fc.read_image(data), RAMP)


def test_damaged_metadata_does_not_matter():
    assert_quadrants(fc.read_image(picture(QUADRANTS, "PNG", exif=b"Exif\0\0nonsense")))
    assert_quadrants(fc.read_image(picture(QUADRANTS, "JPEG", exif=exif(9))))


@pytest.mark.parametrize("pixels", [RAMP, COLOUR_RAMP], ids=["grey", "colour"])
@pytest.mark.parametrize(
    ("dtype", "scale", "offset"),
    [
        ("<u2", 257, 0),
        (">u2", 257, 0),
        ("<u2", 2, 291),
        (">u2", 16, 0),
        ("<i2", 10, -1000),
        ("<u4", 2**24, 0),
        ("<f4", 1 / 255, 0),
        ("<f4", 1, 0),
        ("<f8", 1e-9, -1e-7),
        ("<f8", 7e305, 0),
    ],
)
@pytest.mark.parametrize("compression", [None, "zlib"])
def test_deep_tiffs_keep_their_contrast(pixels, dtype, scale, offset, compression):
    samples = (pixels * float(scale) + offset).astype(dtype)
    style = {"photometric": "rgb" if pixels.ndim == 3 else "minisblack", "compression": compression}
    assert_array_equal(fc.read_image(written(tifffile.imwrite, samples, byteorder=dtype[0], **style)), pixels)


@pytest.mark.parametrize("dtype", ["u1", "u2", "f4"])
def test_a_tiff_in_planes_reads(dtype):
    planes = np.moveaxis(COLOUR_RAMP, 2, 0).astype(dtype)
    data = written(tifffile.imwrite, planes, photometric="rgb", planarconfig="separate")
    assert_array_equal(fc.read_image(data), COLOUR_RAMP)


@pytest.mark.parametrize("scale", [257, 16])
def test_16_bit_pngs_keep_their_contrast(scale):
    grey, colour = ((pixels * np.uint16(scale)).astype(">u2") for pixels in (RAMP, COLOUR_RAMP))
    assert_array_equal(fc.read_image(raw_png(grey, 32, 16, 0)), RAMP)
    assert_array_equal(fc.read_image(raw_png(colour, 32, 16, 2)), COLOUR_RAMP)
    with_alpha = np.dstack([grey, np.full_like(grey, 65535)]).astype(">u2")
    assert_array_equal(fc.read_image(raw_png(with_alpha, 32, 16, 4)), RAMP)


def test_a_well_exposed_deep_image_is_not_stretched():
    pixels = RAMP // 2 + 40
    assert_array_equal(fc.read_image(picture(pixels * np.uint16(257))), pixels)
    assert_array_equal(fc.read_image(picture(pixels / np.float32(255), "TIFF")), pixels)


def test_flat_and_undefined_floats_read_without_warnings():
    assert fc.read_image(picture(np.full((2, 2), 0.5, np.float32), "TIFF")).tolist() == [[128, 128]] * 2
    assert fc.read_image(picture(np.float32([[np.nan, np.inf, 0, 1]]), "TIFF")).tolist() == [[0, 255, 0, 255]]


@pytest.mark.parametrize("kind", ["JPEG", "TIFF"])
def test_cmyk_becomes_rgb(kind):
    assert_quadrants(fc.read_image(picture(Image.fromarray(QUADRANTS).convert("CMYK"), kind)))


def test_transparency_is_laid_on_white():
    alpha = np.uint8([[0, 128, 255]])
    black = np.zeros((1, 3), np.uint8)
    assert fc.read_image(picture(np.dstack([black, alpha]))).tolist() == [[255, 127, 0]]
    assert fc.read_image(picture(np.dstack([black, black, black, alpha])))[..., 0].tolist() == [[255, 127, 0]]
    assert fc.read_image(picture(np.uint8([[7, 9]]), transparency=7)).tolist() == [[255, 9]]
    assert fc.read_image(picture(np.uint16([[7, 0, 65535]]), transparency=7)).tolist() == [[255, 0, 255]]
    assert fc.read_image(raw_png(np.uint8([[0x12]]), 2, 4, 0, tRNS=b"\0\1")).tolist() == [[255, 34]]
    palette = Image.fromarray(np.uint8([[0, 1]]))
    palette.putpalette([9, 0, 0, 0, 0, 9])
    for kind in ["PNG", "GIF"]:
        assert fc.read_image(picture(palette, kind, transparency=0)).tolist() == [[[255] * 3, [0, 0, 9]]]


@pytest.mark.parametrize("kind", ["GIF", "TIFF", "PNG", "WEBP", "MPO"])
def test_the_first_of_several_frames_is_taken(kind):
    later = [Image.fromarray(255 - QUADRANTS)]
    assert_quadrants(fc.read_image(picture(QUADRANTS, kind, save_all=True, append_images=later)))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"1,2\n3,4\n", "not an image"),
        (b"%PDF-1.7", "PDF"),
        (picture(RAMP, "EPS"), "not an image"),
        (b"", "empty"),
        (picture(QUADRANTS, "JPEG")[:-50], "cut short"),
        (picture(QUADRANTS)[:20], "cut short"),
        (HEIC.read_bytes()[:-40], "cut short"),
        (HEIC.read_bytes().replace(b"Exif", b"E\xffif", 1), "damaged"),
        (picture(np.float32([[np.nan]]), "TIFF"), "no finite"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_faulty_image_is_refused_with_its_cause(data, message):
    with pytest.raises(fc.InputError, match=message):
        fc.read_image(data)


@pytest.mark.parametrize("shape", [(1, 60_000), (300, 200)])
@pytest.mark.parametrize("photometric", ["rgb", "separated"])
def test_deep_samples_of_any_shape_are_converted_in_parts_and_within_the_estimate(
    shape, photometric, monkeypatch
):
    samples = np.random.default_rng(0).integers(65_536, size=(*shape, 4), dtype=np.uint16)
    data = written(tifffile.imwrite, samples, photometric=photometric)
    whole = fc.read_image(data)
    monkeypatch.setattr(tiles, "TILE_PIXELS", 999)
    tracemalloc.start()
    pixels = fc.read_image(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_array_equal(pixels, whole)
    assert peak < memory_to_read(data) <= 41 * pixels[..., 0].size


def test_a_profile_is_applied_alike_in_parts(monkeypatch):
    pixels = np.random.default_rng(0).integers(256, size=(9, 11, 4), dtype=np.uint8)
    data = picture(pixels, "PNG", icc_profile=_profile_with(_PRIMARIES[12]))
    whole = fc.read_image(data)
    monkeypatch.setattr(tiles, "TILE_PIXELS", 7)
    assert_array_equal(fc.read_image(data), whole)
    assert not np.array_equal(whole, fc.read_image(picture(pixels, "PNG")))


def test_only_a_reduced_baseline_jpeg_is_quick_and_small_at_a_phones_size():
    plain, progressive = (
        picture(np.zeros((3000, 4000), np.uint8), "JPEG", progressive=way) for way in (False, True)
    )
    assert [is_quick_to_read(plain, 768), is_quick_to_read(plain), is_quick_to_read(progressive, 768)] == [
        1,
        0,
        0,
    ]
    assert memory_to_read(plain, 768) < 12e6 < 24e6 < memory_to_read(progressive, 768)
    assert memory_to_read(b"no image") == 0


def test_a_heic_may_take_only_the_memory_that_its_size_explains(monkeypatch):
    assert 10 * 64 * 96 <= memory_to_read(HEIC.read_bytes()) < 10**6
    monkeypatch.setattr(heic, "_INTERPRETER_BYTES", 0)
    with pytest.raises(fc.InputError, match="more memory than its stated size"):
        fc.read_image(HEIC)
