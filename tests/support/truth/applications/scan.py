import base64
import io
import re

import numpy as np
import pytest
from PIL import Image

_EXACT = 120


def _gallery(page):
    """Return each picture's pixels by its description, and the scores above them."""
    (html,) = (element.proto.body for element in page.app.get("html") if "<figure" in element.proto.body)
    sources = re.findall(r'alt="([^"]*)"[^>]*base64,([^"]*)"', html)
    pixels = {alt: np.asarray(Image.open(io.BytesIO(base64.b64decode(data)))) / 255 for alt, data in sources}
    return pixels, dict(re.findall(r"<b>([^<]*)</b><span>([^<]*)<", html))


def scanned(page, p, zero_filling, l1, ours):
    pixels, scores = _gallery(page)
    assert p == page.settings["exponent"]
    for name, psnr in {"Zero-filling": zero_filling, "ℓ₁": l1, f"p = {p:g}": ours}.items():
        assert scores[name] == ("exact" if psnr >= _EXACT else f"{psnr:.1f} dB")
        # Rounding both pictures to 256 greys moves the error by no more than one of them.
        seen = np.sqrt(np.mean((pixels[name] - pixels["The truth"]) ** 2))
        assert seen == pytest.approx(10 ** (-psnr / 20), abs=1 / 255)
    lead = min(ours, _EXACT) - min(max(l1, zero_filling), _EXACT)
    page.only_if("wins", lead > 0.35 or ours >= _EXACT > max(l1, zero_filling))
    page.only_if("does not win", lead < 0.65)
    page.only_if("about level", abs(lead) < 0.65)
    page.only_if("it reaches", lead < -0.35)
    page.only_if("it is exact|is exact, and", ours >= _EXACT - 0.05)
    page.only_if("so is", max(l1, zero_filling) >= _EXACT - 0.05)
    page.only_if("(for|with|and|so is) ℓ₁", l1 > min(zero_filling, _EXACT) - 0.1)


def sparsity_of_scan(page, nonzeros, size, equations, p, l1, ours, is_noisy):
    pixels, scores = _gallery(page)
    (samples,) = (plane for alt, plane in pixels.items() if "samples" in alt)
    assert size == samples.size
    assert samples.sum() == max(round(page.settings["share"] / 100 * size), 1)
    assert samples.sum() <= equations <= 2 * samples.sum()
    assert page.figure("Wavelet")["layout"]["shapes"][0]["x0"] == equations
    ranks, sizes = page.trace("Wavelet", "The truth")
    assert nonzeros == ranks[sizes > 1e-9].max(initial=0)
    assert is_noisy == (page.settings["noise"] != "0")
    page.just_if("is not sparse", nonzeros > max(equations, size / 2))
    page.only_if("bets harder", ours < l1)
    page.only_if("spares the large", is_noisy and ours > l1)
    page.only_if("no clear lead", ours < l1 + 0.5)
    page.only_if("too few", scores[f"p = {p:g}"] != "exact")
    page.only_if("enough for", scores[f"p = {p:g}"] == "exact")
    page.only_if("and for ℓ₁", scores["ℓ₁"] == "exact")
    page.only_if("but not for", scores["ℓ₁"] != "exact")
