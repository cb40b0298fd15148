import json
import math
import zlib

import numpy as np
import pytest

from focuss_core.imaging.comparison import CODERS


def _is_coding(page):
    return bool(page.app.get("progress"))


def _notes(page, place=0):
    return {side["name"]: side["note"] for side in page.component("wipe")[place]["sides"]}


def contest(page, psnr, won, lost, matched_at, is_preview):
    (packed,) = (element.proto.bytes for element in page.app.get("bidi_component") if element.proto.bytes)
    parcel = json.loads(zlib.decompress(packed).partition(b"\n")[0])
    for side in parcel["sides"]:
        value = psnr[side["name"]]
        assert side["levels"][page.index]["note"].startswith(
            "exact" if math.isinf(value) else f"{value:.2f} dB"
        )
    (_, best), (loser, worst) = psnr.items()
    page.just_if("A draw", best == worst or best - worst < 0.05)
    page.only_if("ties the rest", won + lost < 1)
    if page.says("matches it at") and not _is_coding(page):
        assert np.interp(matched_at, *page.trace("PSNR against", loser)) == pytest.approx(best)


def against_greedy(page, atoms, dictionary, p, ours, greedy):
    assert (atoms, ours) == (page.trace("PSNR against", -1)[0][1], page.trace("PSNR against", -1)[1][1])
    assert p == page.settings["p"]
    page.only_if("ahead of", ours > greedy)
    page.only_if("behind", ours < greedy)


def ladder(page, rungs, larger):
    bars = page.trace("The overcomplete dictionary's lead at each rung", 0)[0]
    assert [lead for lead, _ in rungs.values()] == pytest.approx(bars, nan_ok=True)
    assert bars[0] == page.trace("The overcomplete dictionary's lead against", -1)[1][0]


def moral(page, first, last):
    bars = page.trace("The overcomplete dictionary's lead at each rung", 0)[0]
    assert [first, last] == pytest.approx(bars[[0, -1]], nan_ok=True)
    page.only_if("gain is real", first > 0)
    page.only_if("all of it", last >= first)


def nothing_to_repair(page, is_all_missing, can_draw):
    assert page.settings["damage"] != "noise"


def repairs(page, damage, psnr, noisy, can_draw):
    for name, note in _notes(page).items():
        value = noisy if name == "Damaged" else psnr.get(name)
        assert value is None or note == ("exact" if math.isinf(value) else f"{value:.2f} dB")
    page.just_if("makes it worse", noisy is not None and noisy > max(psnr.values()))
    page.only_if("all three draw", np.ptp(np.nan_to_num(list(psnr.values()))) < 0.05)


def pair(page, files, bpp, raw_size):
    assert bpp == page.settings["bpp"]
    for coder, file in files.items():
        assert _notes(page)[CODERS[coder]].startswith(f"{file.size:,} bytes")
    page.just_if(
        "cannot make a file this small", len(files) == 2 and any(f.bpp > bpp for f in files.values())
    )


def ranking(page, files, bpp):
    table = page.table("Coder").set_index("Coder")
    assert {CODERS[coder]: file.size for coder, file in files.items()} == table["Bytes"].to_dict()
    small = table["Bits per pixel"] <= bpp
    page.only_if("The best PSNR:", small.all() or not small.any())
    best = table[small | ~small.any()]["PSNR, dB"].idxmax()
    assert page.says(f"The best PSNR[^.]*{best}")
    atoms = table["Atoms per patch"]
    page.only_if("fewer atoms", atoms["Overcomplete"] < atoms["Complete"] and not page.says(r"\b0% fewer"))


def curves(page, bpp, measure, quality, to_match):
    def read(coder, at):
        rates, values = page.trace("Quality against", CODERS[coder])
        return np.interp(np.log(at), np.log(np.sort(rates)), values[np.argsort(rates)])

    assert quality == {coder: pytest.approx(read(coder, bpp)) for coder in quality}
    for coder, rate in to_match.items():
        rates, values = page.trace("Quality against", CODERS[coder])
        assert rates.min() * 0.999 <= rate <= rates.max() * 1.001
        assert values.min() <= quality["overcomplete"] <= values.max()
    assert not page.says(r"\b0% ")
    page.only_if(
        "the highest curve", page.says(f"is {CODERS[max(quality, key=quality.get, default='jpeg')]}")
    )


def patch(page, atoms, errors):
    strips = "".join(element.proto.body for element in page.app.get("html"))
    for name, count in atoms.items():
        assert f"{CODERS[name]}: {count} atom" in strips


def workers(page, halves):
    for name, (half, atoms) in halves.items():
        uses = page.trace("How often", CODERS[name])[1]
        assert len(uses) == atoms
        assert uses[: half - 1].sum() - 1e-9 <= uses.sum() / 2 <= uses[:half].sum() + 1e-9


def own_dictionary(page, free, paid, bare_bpp, bpp):
    own, bare, full = page.table("Dictionary")["PSNR, dB"].tolist()[-3:]
    assert [free, paid] == pytest.approx([own - bare, own - full], nan_ok=True)
    page.only_if("it pays", own > full)
    page.only_if("does not pay", own < full)


def saved(page, file):
    assert file.size > 0
    page.only_if("exact", math.isinf(file.psnr))


def opened(page, shape, size, is_reduced):
    assert is_reduced == (max(shape) > 1536)


def figure_3(page, verdict, reason):
    p, saved = page.trace("The overcomplete dictionary's saving", 0)
    assert verdict != "reproduced" or (saved[p < 0.9] > 0).all()
