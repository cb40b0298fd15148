"""TIFF's many kinds of samples, JPEGs that end early, and colour profiles."""

import imagecodecs
import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, ImageCms
from support.files import COLOUR_RAMP, RAMP, STORED, picture, raw_png, written

import focuss_core as fc
from benchmarks.bombs import tiff_header
from focuss_core.files.images import read_image_and_shape

DTYPES = ["u1", "i1", "u2", "i2", "u4", "i4", "i8", "f2", "f4", "f8", "c8"]
LAYOUTS = [
    {"rowsperstrip": 3},
    {"tile": (16, 16), "compression": "packbits"},
    {"compression": "lzw"},
    {"compression": "zlib", "bigtiff": True},
]


def tiff(samples, **style):
    photometric = "rgb" if samples.ndim == 3 else "minisblack"
    return written(tifffile.imwrite, samples, **{"photometric": photometric, **style})


def spanning(pixels, dtype):
    """Return the pixels as samples that span the type's own scale."""
    if dtype[0] in "fc":
        return (pixels / 255).astype(dtype)
    span = np.iinfo(dtype)
    return (pixels.astype(object) * ((span.max - span.min) // 255) + span.min).astype(dtype)


@pytest.mark.parametrize("pixels", [RAMP, COLOUR_RAMP], ids=["grey", "colour"])
@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("dtype", DTYPES)
def test_a_tiff_of_any_type_byte_order_and_orientation_gives_its_picture(pixels, order, dtype):
    for orientation, store in STORED.items():
        style = {"byteorder": order, "extratags": [(274, "H", 1, orientation)], **LAYOUTS[orientation % 4]}
        result, shape = read_image_and_shape(tiff(spanning(store(pixels), dtype), **style))
        assert_array_equal(result, pixels, strict=True)
        assert shape == RAMP.shape


@pytest.mark.parametrize("dtype", ["u1", "u2", "f4"])
def test_a_tiffs_predictor_inversion_and_alpha_are_undone(dtype):
    ramp = spanning(RAMP, dtype)
    assert_array_equal(fc.read_image(tiff(ramp, compression="lzw", predictor=True)), RAMP)
    assert_array_equal(fc.read_image(tiff(ramp, photometric="miniswhite")), 255 - RAMP)
    half_clear = spanning(np.dstack([COLOUR_RAMP, 255 * (RAMP % 2)]), dtype)
    expected = np.where(RAMP[..., None] % 2, COLOUR_RAMP, 255)
    assert_array_equal(fc.read_image(tiff(half_clear, extrasamples=["unassalpha"])), expected)


@pytest.mark.parametrize("pixels", [RAMP, COLOUR_RAMP], ids=["grey", "colour"])
@pytest.mark.parametrize("bits", [4, 6, 12])
def test_packed_samples_reach_white(pixels, bits):
    samples = np.rint(pixels / 255 * (2**bits - 1)).astype("u1" if bits < 8 else "u2")
    result = fc.read_image(tiff(samples, bitspersample=bits))
    assert_allclose(result, samples * (255 / (2**bits - 1)), atol=0.5)


def test_deep_inks_become_rgb():
    inks = spanning(np.dstack([255 - COLOUR_RAMP, 0 * RAMP]), "u2")
    assert_array_equal(fc.read_image(tiff(inks, photometric="separated")), COLOUR_RAMP)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (tiff(np.dstack([RAMP] * 6), photometric="minisblack", planarconfig="contig"), "neither a grey nor"),
        (tiff(spanning(RAMP, "u2"), compression="png"), "compression is not read"),
        (tiff(spanning(RAMP, "f8"))[:-50], "cut short"),
        (tiff_header(7000), "cut short"),
        (tiff_header(8900), "limit of 500 MB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_faulty_tiff_is_refused_with_its_cause(data, message):
    with pytest.raises(fc.InputError, match=message):
        fc.read_image(data)


@pytest.mark.parametrize("mode", ["L", "RGB", "CMYK"])
@pytest.mark.parametrize("style", [{}, {"progressive": True}, {"restart_marker_blocks": 1}], ids=str)
def test_a_jpeg_is_read_without_its_end_marker_and_refused_without_part_of_its_picture(mode, style):
    noise = np.random.default_rng(0).integers(0, 256, (32, 48, 3), np.uint8)
    data = picture(Image.fromarray(noise).convert(mode), "JPEG", **style)
    for cut in (data[:-2], data[:-1], data[:-2] + bytes(40)):
        assert_array_equal(fc.read_image(cut), fc.read_image(data))
    assert_array_equal(fc.read_image(data[:-2], max_side=12), fc.read_image(data, max_side=12))
    # Just before a marker, a scan or an interval is whole, and the decoder sees nothing wrong.
    markers = [at for at in range(len(data) // 2, len(data) - 2) if data[at] == 0xFF and data[at + 1]]
    for length in [len(data) - 6, len(data) // 2, *markers[-6:]]:
        with pytest.raises(fc.InputError, match="cut short"):
            fc.read_image(data[:length])


SRGB = np.uint8([[[200, 38, 40], [40, 160, 72], [42, 90, 200], [128, 128, 128]]]).repeat(16, 0).repeat(16, 1)
# From linear sRGB to linear Adobe RGB and Display P3, which share its white.
TO_ADOBE = np.array([[0.7151, 0.2849, 0], [0, 1, 0], [0, 0.0412, 0.9588]])
TO_P3 = np.array([[0.8225, 0.1775, 0], [0.0332, 0.9668, 0], [0.0171, 0.0724, 0.9105]])
ADOBE = imagecodecs.cms_profile("adobergb")


def linear(pixels):
    return np.where(pixels <= 10, pixels / 255 / 12.92, ((pixels / 255 + 0.055) / 1.055) ** 2.4)


def encoded(light):
    return np.interp(light, linear(np.arange(256)), np.arange(256)).round().astype(np.uint8)


IN_ADOBE = np.rint(255 * (linear(SRGB) @ TO_ADOBE.T) ** (1 / 2.2)).astype(np.uint8)
PROFILED = {
    **{
        kind: picture(IN_ADOBE, kind, icc_profile=ADOBE, quality=100)
        for kind in ["JPEG", "PNG", "WEBP", "AVIF"]
    },
    "TIFF": tiff(IN_ADOBE, iccprofile=ADOBE),
    "deep TIFF": tiff(spanning(IN_ADOBE, "u2"), iccprofile=ADOBE),
    "palette": picture(Image.fromarray(IN_ADOBE).quantize(4), icc_profile=ADOBE),
    "alpha": picture(Image.fromarray(IN_ADOBE).convert("RGBA"), icc_profile=ADOBE),
    "Display P3 by name": raw_png(encoded(linear(SRGB) @ TO_P3.T), 64, 8, 2, cICP=bytes([12, 13, 0, 1])),
}


@pytest.mark.parametrize("name", PROFILED)
def test_colours_are_converted_to_srgb(name):
    assert_allclose(fc.read_image(PROFILED[name])[8, 8::16], SRGB[8, 8::16], atol=4)


def test_greys_are_converted_and_stay_grey():
    data = picture(RAMP, icc_profile=imagecodecs.cms_profile("gray", gamma=1.0))
    result = fc.read_image(data)
    assert result.shape == RAMP.shape
    assert_allclose(result, encoded(RAMP / 255), atol=1)


def test_a_profile_that_is_srgb_damaged_or_for_other_channels_changes_nothing():
    srgb = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    for profile in [srgb, ADOBE[:200], imagecodecs.cms_profile("gray", gamma=1.0)]:
        assert_array_equal(fc.read_image(picture(COLOUR_RAMP, icc_profile=profile)), COLOUR_RAMP)
