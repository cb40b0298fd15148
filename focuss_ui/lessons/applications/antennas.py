"""An antenna array: beamforming, MUSIC and M-FOCUSS on two sources that the visitor drags."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from focuss_core.applications.array import Recording, antenna_array
from focuss_core.arrays import Matrix, Vector
from focuss_core.experiments.estimates import mean_of, percent_of
from focuss_core.problems import arrival_angles
from focuss_core.progress import OnProgress, report

from ...kit import charts, controls, handles, jobs, layout, lesson, live, text, url
from ...kit.figures.base import TRUTH
from . import figures, words

SNRS = range(30, -20, -5)
_BEARINGS, _WIDEST = (-2.3, 2.7), 30

_FORMULAS = r"""
A wave from the bearing $\theta$ reaches antenna $k$ with the phase $\pi k \sin\theta$, since they are half a wavelength
apart. $A$ has a column $a$ of those phases for each whole degree, and a source may lie between two. Each *snapshot* is
one reading of all the antennas, and a column of $B = AX + \text{noise}$. Only the sources' rows of $X$ are not zero. An
*echo* is the first source's signal, turned by a random phase.

- **Beamforming** steers to each bearing in turn, and shows the power $\lVert a^H B\rVert^2$.
- **MUSIC** is told that there are two sources. It shows $1/\lVert E^H a\rVert^2$, where $E$ holds all but the two
  strongest eigenvectors of $BB^H$. *Smoothing* first averages $BB^H$ over shorter runs of antennas, in both directions.
- **M-FOCUSS** gives each row of $X$ one weight, from its root mean square $c_i$, with $p = 0.8$:

$$
X \leftarrow W (AW)^H \left(AW (AW)^H + \lambda I\right)^{-1} B, \qquad W = \operatorname{diag}\, c_i^{1 - p/2}.
$$
*Plain* M-FOCUSS is just that, told the noise $\sigma$ through $\lambda = \sigma^{2-p}/2$. Otherwise it is told nothing:
$\lambda$ falls from step to step, the strongest rows are pruned and exchanged for others that fit better, and an
information criterion says how many to keep. The credit is shared: with only two sources, those exchanges usually do as
well from an empty start.

Each fan shows decibels below its own highest peak, and a method is judged by its two highest. The arrow keys move a
ring too, and a tap on a fan brings the nearest one.
"""
_CITATION = (
    "Cotter, Rao, Engan & Kreutz-Delgado, “Sparse solutions to linear inverse problems with multiple measurement "
    "vectors”, IEEE Transactions on Signal Processing, 2005. MUSIC is Schmidt's, 1986."
)


@dataclass(frozen=True)
class _Setting:
    bearings: tuple[float, ...] = _BEARINGS
    echo: bool = False
    smooth: bool = False
    plain: bool = False
    antennas: int = 12
    snapshots: int = 20
    seed: int = 0

    @property
    def subarray(self) -> int | None:
        return self.antennas * 5 // 6 if self.smooth else None

    def record(self, snr_db: float) -> Recording:
        options: dict[str, Any] = {"antennas": self.antennas, "snapshots": self.snapshots, "echo": self.echo}
        return antenna_array(self.bearings, snr_db=snr_db, seed=self.seed, **options)

    def spectra(self, recording: Recording) -> dict[str, Vector]:
        return {
            "Beamforming": recording.beamforming(),
            "MUSIC": recording.music(subarray=self.subarray),
            "M-FOCUSS": recording.m_focuss(plain=self.plain),
        }


def show() -> None:
    layout.lede(
        "A line of antennas hears two distant sources, and each fan shows where one method thinks they are. "
        "Beamforming and MUSIC are the classic ones, and M-FOCUSS is FOCUSS for many readings at once. **Drag the "
        "rings** apart until the beam splits in two, and then together. Then try an **echo**, or a lower "
        "signal-to-noise ratio (SNR)."
    )
    setting = _setting()
    if (sweep := jobs.run("Listening at every SNR", _sweep, setting, grace=live.GRACE)) is None:
        return
    frames, captions = sweep
    snr = live.slider("db", "SNR", SNRS, 20, captions=captions, show=_decibels, marks=(0,))
    titles = ("Beamforming", "Smoothed " * setting.smooth + "MUSIC", "Plain " * setting.plain + "M-FOCUSS")
    with layout.picture():
        handles.picture(
            "fans",
            {f"a{k}": bearing for k, bearing in enumerate(setting.bearings, 1)},
            methods=[
                {"title": title, "colour": colour}
                for title, colour in zip(titles, figures.COLOURS.values(), strict=True)
            ],
            frames=frames,
            angles=arrival_angles().tolist(),
            values=list(SNRS),
            index=snr.index,
            antennas=setting.antennas,
            echo=setting.echo,
            widest=_WIDEST,
            colour=TRUTH,
        )
    if controls.toggle("many", "Is it luck? Repeat it on many recordings"):
        _show_trials(setting)
    lesson.mathematics(_FORMULAS, _CITATION)
    lesson.take_away("antenna-array", lambda: _table(setting, snr.value), _snippet(setting, snr.value))


def _decibels(snr: float) -> str:
    return f"{text.signed(snr)}\N{NO-BREAK SPACE}dB"


def _setting() -> _Setting:
    with layout.below("switches").container(horizontal=True):
        echo = controls.toggle("echo", "**Make one an echo of the other**")
        smooth = controls.toggle(
            "smooth", "Smooth for MUSIC", help="Its cure for echoes: average over shorter runs of antennas."
        )
        plain = controls.toggle(
            "plain",
            "Plain M-FOCUSS",
            help="The iteration alone, told the noise. Otherwise it is told nothing, and a search refines its answer.",
        )
    with st.sidebar:
        return _Setting(
            bearings=tuple(
                round(url.number(f"a{k}", bearing, -_WIDEST, _WIDEST), 1) + 0.0
                for k, bearing in enumerate(_BEARINGS, 1)
            ),
            echo=echo,
            smooth=smooth,
            plain=plain,
            antennas=controls.buttons("antennas", "Antennas", (6, 8, 12, 16, 24), _Setting.antennas),
            snapshots=controls.steps(
                "snapshots",
                "Snapshots",
                (1, 2, 5, 10, 20, 50, 100, 200, 500),
                _Setting.snapshots,
                help="How many times the antennas are read.",
            ),
            seed=controls.seed(button="New noise"),
        )


def _sweep(setting: _Setting, on_progress: OnProgress = None) -> tuple[list[list[dict[str, Any]]], list[str]]:
    frames, captions = [], list[str]()
    for recording in map(setting.record, SNRS):
        report(on_progress, len(captions) / len(SNRS))
        spectra = setting.spectra(recording)
        fans = {name: figures.fan(recording, spectrum) for name, spectrum in spectra.items()}
        frames.append(list(fans.values()))
        kept = None if setting.plain else int(np.count_nonzero(spectra["M-FOCUSS"]))
        captions.append(words.bearings(resolved={name: fans[name]["resolved"] for name in fans}, kept=kept))
    return frames, captions


def _show_trials(setting: _Setting) -> None:
    each = controls.buttons("each", "Recordings at each ratio", (10, 25, 100), 25)
    if (outcomes := jobs.run("Recording again and again", _trials, setting, each, preview=_chart)) is None:
        return
    ours = outcomes["M-FOCUSS"]
    gaps = {rival: [mean_of(row) for row in ours - outcomes[rival]] for rival in ("MUSIC", "Beamforming")}
    lesson.verdict(words.luck(snrs=SNRS, gaps=gaps))
    _chart(outcomes)
    st.caption(
        "The bands are 95% intervals. A win is a gap on the same recordings that chance would not explain."
    )


def _chart(outcomes: dict[str, Matrix]) -> None:
    rates = {name: [percent_of(row) for row in rows] for name, rows in outcomes.items()}
    charts.show(figures.success(SNRS, rates), "How often each method places both sources, as the noise rises")


def _trials(setting: _Setting, each: int, on_progress: OnProgress = None) -> dict[str, Matrix]:
    """Return, for each method, a 1 for each success: a row for each ratio, and a column for each seed."""
    outcomes = {name: np.zeros((len(SNRS), each)) for name in figures.COLOURS}
    for trial in range(each):
        for row, recording in enumerate(map(replace(setting, seed=setting.seed + trial).record, SNRS)):
            for name, spectrum in setting.spectra(recording).items():
                outcomes[name][row, trial] = recording.is_resolved_by(spectrum)
        so_far = {name: rows[:, : trial + 1] for name, rows in outcomes.items()}
        report(on_progress, (trial + 1) / each, partial=so_far)
    return outcomes


def _table(setting: _Setting, snr_db: float) -> pd.DataFrame:
    recording = setting.record(snr_db)
    return pd.DataFrame({"bearing_degrees": recording.angles} | setting.spectra(recording))


def _snippet(setting: _Setting, snr_db: float) -> str:
    return f"""
import focuss_core as fc

options = dict(antennas={setting.antennas}, snapshots={setting.snapshots}, snr_db={snr_db:g}, echo={setting.echo})
heard = fc.applications.antenna_array({list(setting.bearings)}, seed={setting.seed}, **options)
for spectrum in heard.beamforming(), heard.music(subarray={setting.subarray}), heard.m_focuss(plain={setting.plain}):
    print(heard.peaks(spectrum), heard.is_resolved_by(spectrum))
print(heard.angles[fc.select_subset(heard.A, heard.B).support])  # all that it takes on your own A and B
"""


def warm_up() -> None:
    """Solve the opening problem in both ways, which also compiles the solvers."""
    _sweep(_Setting())
    _sweep(_Setting(plain=True))
