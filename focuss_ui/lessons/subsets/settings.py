"""The controls and code that the sections on test problems share."""

from dataclasses import replace

from focuss_core.experiments.subset_trials import RULES, M, N, Setting
from focuss_core.kernels.ridge import AXES
from focuss_core.papers.catalogue import SUBSETS

from ...kit import controls

CITATION = SUBSETS.citation
_DEFAULT = Setting()


def exponent() -> float:
    hint = "The cost of x is Σ|xᵢ|ᵖ. A smaller p is faster, and more often trapped."
    return controls.slider("p", "Exponent, p", -0.5, 1.0, _DEFAULT.p, step=0.1, help=hint)


def problem() -> tuple[Setting, int]:
    """Draw the problem's controls. Return the setting, with the default rule, and the seed."""
    r = controls.slider("r", "True columns, r", 1, 15, _DEFAULT.r, help=f"A has {M} rows and {N} columns.")
    hint = "At 20 dB the noise is a tenth of the signal's size; at 0 dB it is as large."
    snr_db = controls.slider("snr", "Signal to noise, dB", 0, 40, 20, step=5, help=hint)
    return Setting(r=r, snr_db=snr_db, p=exponent()), controls.seed(3)


def rule(setting: Setting, default: str | None = None) -> Setting:
    """Draw the choice of a rule."""
    names = {key: rule.name for key, rule in RULES.items()}
    key = controls.choice("rule", "Rule for λ", names, default, style="buttons", label_visibility="collapsed")
    return replace(setting, rule=key)


def rule_options(setting: Setting) -> Setting:
    """Draw the controls that the chosen rule has."""
    if setting.rule == "discrepancy":
        hint = "The squared error aimed at is C times the noise's."
        return replace(
            setting, factor=controls.slider("factor", "Factor, C", 0.2, 4.0, 1.0, step=0.1, help=hint)
        )
    if setting.rule == "lcurve":
        names = {axes: axes.capitalize() for axes in AXES}
        return replace(
            setting, axes=controls.choice("axes", "Seek the corner on axes", names, style="buttons")
        )
    known = {"noise": "Noise level", "range": "SNR range"}
    if setting.rule == "modified" and controls.choice("limits", "We know", known, style="buttons") == "range":
        low = controls.slider("low", "Least SNR, dB", 0, 40, 15, step=5)
        width = controls.slider("width", "Width of the range, dB", 0, 20, 10, step=5)
        return replace(setting, snr_range=(low, low + width))
    return setting


def problem_code(setting: Setting, seed: int) -> str:
    return f"""
import focuss_core as fc

problem = fc.problems.gaussian({M}, {N}, {setting.r}, snr_db={setting.snr_db}, seed={seed})"""


def selection_code(setting: Setting, seed: int, rule: object) -> str:
    return f"""{problem_code(setting, seed)}
rule = fc.{rule!r}
subset = fc.select_subset(problem.A, problem.b, rule, p={setting.p:g})"""
