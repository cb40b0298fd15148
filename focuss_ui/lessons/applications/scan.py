"""A faster scan: from a few Fourier samples, p < 1 rebuilds a sparse picture exactly, but not a photo."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import streamlit as st

import focuss_core as fc
from focuss_core.applications.scanner import LEVELS, SIDE, Scan
from focuss_core.arrays import Matrix, Pixels, Vector
from focuss_core.progress import OnProgress, report

from ... import uploads
from ...kit import charts, controls, jobs, layout, lesson, transcript
from ...runtime.cache import cached
from ..images.setting import SAMPLES
from . import scan_figures, scan_words

SHARES = (5, 8, 10, 12, 15, 20, 25, 30, 40, 50)
_NOISES = {"0": "None", "0.005": "A little", "0.02": "More"}
_STEPS = 200

_FORMULAS = rf"""
The picture is $\Psi x$, where $x$ holds its coefficients in {LEVELS} levels of orthogonal wavelets: Haar's for the
phantom, and Daubechies's db4 for a photo. The scanner measures
$$
b = S F \Psi x + \text{{noise}},
$$
where $F$ is the Fourier transform and $S$ keeps the sampled frequencies. The picture is real, so a sample is two real
equations, unless the opposite frequency, which says the same, was drawn too. A photo is made grey, and trimmed to a
multiple of 16 pixels.

$A = SF\Psi$ is never written down: FOCUSS uses only products with $A$ and $A^T$. It takes up to {_STEPS} steps of
$$
(A^TA + \lambda W^{{-2}})\,x = A^Tb, \qquad W^2 = \operatorname{{diag}}\left(x^2 + \varepsilon^2\right)^{{1 - p/2}},
$$
each by two conjugate gradients, while $\varepsilon$ falls to zero and $\lambda$ to $2 \cdot 4^{{-p}}\sigma^{{2 - p}}$.
It is told the noise $\sigma$. *ℓ₁* is the same code at $p = 1$, where the cost is the lasso's.

The score is the PSNR, $-10\log_{{10}}$ of the mean squared error with white as 1. *Exact* is
{scan_words.EXACT:g} dB or more. An error map is brightest at {scan_figures.FULL_ERROR:.0%} of white.
"""
_CITATION = (
    "Lustig, Donoho & Pauly, “Sparse MRI”, Magnetic Resonance in Medicine, 2007, for ℓ₁; Chartrand & Yin, ICASSP 2008, "
    "for the smoothed weights. The phantom is Shepp and Logan's, and the scanner our own simulation."
)


@dataclass(frozen=True, eq=False)
class Reconstruction:
    found: dict[str, Vector]
    """The x of ℓ₁, and then of p < 1."""
    scores: list[float]
    """Zero-filling's, and then theirs."""
    gallery: str


def show() -> None:
    layout.lede(
        "An MRI scanner measures a picture's Fourier coefficients, or *samples*, and fewer make a faster scan. "
        "*Zero-filling* takes the rest to be zero. FOCUSS seeks the picture whose wavelet coefficients x cost least, "
        "by Σ|xᵢ|ᵖ; p = 1 is ℓ₁, the usual choice. Higher dB are better, and an error is brighter where it is larger."
    )
    samples, sentence = st.columns([1, 2], vertical_alignment="center", gap="medium")
    with samples, layout.control():
        share = controls.steps("share", "Share of the samples", SHARES, 15, show="{}%".format) / 100
    with st.sidebar:
        subject, reading = _subject()
        p = controls.buttons("exponent", "p, the exponent in the cost", (0.0, 0.25, 0.5, 0.75), 0.5)
        noise_std = float(controls.choice("noise", "Noise", _NOISES, style="buttons"))
        seed = controls.seed(button="New samples")
    scan = _scan(subject, share, noise_std=noise_std, seed=seed)
    with layout.picture():
        result = jobs.run(
            "Rebuilding the picture", _rebuild, subject, share, noise_std, seed, p, preview=_draw
        )
        if result is None:
            return
        _draw(result.gallery)
    zero_filling, l1, ours = result.scores
    with sentence:
        lesson.verdict(scan_words.scanned(p=p, zero_filling=zero_filling, l1=l1, ours=ours))

    st.subheader("A smaller p pays only if the picture is truly sparse", anchor=False)
    truth = scan.coefficients(scan.truth)
    lesson.verdict(
        scan_words.sparsity_of_scan(
            nonzeros=int(np.count_nonzero(np.abs(truth) > scan_figures.ZERO)),
            size=len(truth),
            equations=scan.equations,
            p=p,
            l1=l1,
            ours=ours,
            is_noisy=noise_std > 0,
        )
    )
    charts.show(
        scan_figures.coefficients(truth, result.found, scan.equations),
        "Wavelet coefficients by size: the true ones, and those that were found",
    )
    lesson.mathematics(_FORMULAS, _CITATION)
    lesson.take_away("scan", lambda: _table(scan, result.found), _snippet(reading, share, noise_std, seed, p))


def _draw(gallery: str) -> None:
    st.html(gallery)


def _subject() -> tuple[str | Pixels, str]:
    """Draw the picture's controls. Return what to scan, and the Python that leaves it in `subject`."""
    menu = st.container()
    upload = uploads.image("photo", max_side=SIDE, label="Or your own photo", overrides=["subject"])
    labels = {"yours": "Yours"} if upload else {}
    labels |= {"phantom": "Phantom"} | {name: sample.label for name, sample in SAMPLES.items()}
    with menu:
        name = controls.choice("subject", "Picture", labels, style="radio", horizontal=True)
        if name in SAMPLES:
            st.caption(SAMPLES[name].credit)
    if upload and name == "yours":
        return upload.pixels, upload.code.replace("pixels", "subject", 1)
    transcript.current().uploads.clear()
    return name, f'subject = "{name}"  # or fc.read_image("photo.jpg", max_side={SIDE})'


_scan = cached(fc.applications.fourier_scan)


@cached
def _solve(subject: str | Pixels, share: float, noise_std: float, seed: int, p: float) -> Vector:
    scan = _scan(subject, share, noise_std=noise_std, seed=seed)
    return fc.focuss(scan.A, scan.b, p, lam=scan.lam(p), max_iter=_STEPS, history=False, normalize=False).x


def _rebuild(
    subject: str | Pixels, share: float, noise_std: float, seed: int, p: float, on_progress: OnProgress
) -> Reconstruction:
    scan, found = _scan(subject, share, noise_std=noise_std, seed=seed), {}
    pictures, exponents = {"Zero-filling": scan.zero_filled()}, {"ℓ₁": 1.0, f"p = {p:g}": p}
    for done, (name, exponent) in enumerate(exponents.items()):
        report(on_progress, done / 2, name, partial=scan_figures.gallery(scan, pictures))
        found[name] = _solve(subject, share, noise_std, seed, exponent)
        pictures[name] = scan.picture(found[name])
    return Reconstruction(
        found, [scan.psnr(picture) for picture in pictures.values()], scan_figures.gallery(scan, pictures)
    )


def _table(scan: Scan, found: dict[str, Vector]) -> pd.DataFrame:
    rows, columns = np.divmod(np.arange(scan.truth.size), scan.truth.shape[1])
    planes: dict[str, Matrix] = {"row": rows, "column": columns, "truth": scan.truth}
    planes["zero-filling"] = scan.zero_filled()
    planes |= {name: scan.picture(x) for name, x in found.items()}
    return pd.DataFrame({name: plane.ravel() for name, plane in planes.items()})


def _snippet(reading: str, share: float, noise_std: float, seed: int, p: float) -> str:
    return f"""
import focuss_core as fc

{reading}
scan = fc.applications.fourier_scan(subject, {share:g}, noise_std={noise_std:g}, seed={seed})
print("zero-filling", scan.psnr(scan.zero_filled()))
for p in (1, {p:g}):  # scan.A is a SciPy LinearOperator
    x = fc.focuss(scan.A, scan.b, p, lam=scan.lam(p), max_iter={_STEPS}, normalize=False).x
    print("p =", p, scan.psnr(scan.picture(x)))
"""


def warm_up() -> None:
    """Solve the opening problem."""
    _rebuild("phantom", 0.15, 0.0, 0, 0.5, None)
