"""The subset page's "Try this"."""

from ...kit.lesson import Preset

# One problem, on which the three L-curve presets differ only in the rule.
_ONE_PROBLEM: dict[str, str | float] = {"section": "rules", "p": 0.5, "seed": 16}

PRESETS = (
    Preset(
        key="log-axes",
        label="Log axes overfit",
        settings={**_ONE_PROBLEM, "rule": "lcurve", "axes": "log"},
        question="Seven columns made this b. Why does the rule keep 20?",
        answer="With as many columns as rows, the error can fall to zero, so on log axes the curve runs off to "
        "the left with no corner. The rule takes a tiny λ, fits the noise exactly, and never drops below 20.",
        shows=("keeps 20 columns: 7 right, 13 wrong", "no corner"),
        free=("iteration",),
    ),
    Preset(
        key="l-curve-fails",
        label="The L-curve fails",
        settings={**_ONE_PROBLEM, "rule": "lcurve", "iteration": 1},
        question="The same problem on linear axes. Press Play: where do six true columns go?",
        answer="Nothing ties the corner to the noise. At the fifth iteration it jumps to a large λ, which gives up "
        "much of b. All but the strongest column shrink away, and a column that has gone never returns.",
        shows=("keeps 1 column: 1 right, 0 wrong, 6 missed", "no corner"),
        free=("iteration",),
    ),
    Preset(
        key="rescue",
        label="The modified rule rescues it",
        settings={**_ONE_PROBLEM, "rule": "modified", "iteration": 3},
        question="The same problem again. What does the green band change?",
        answer="It holds the errors that the noise could explain. When the corner lies outside it, the rule takes "
        "the band's nearest edge instead, so no iteration can throw the signal away.",
        shows=("keeps 7 columns: 7 right, 0 wrong, 0 missed", "the band holds"),
        free=("iteration",),
    ),
    Preset(
        key="large-wins",
        label="Why FOCUSS wins on average",
        settings={"section": "omp", "view": "trials", "trials": 200},
        question="OMP is nearer the clean b in many trials. Why is FOCUSS's mean error so much lower?",
        answer="Look at the left end of each histogram. When OMP's first picks are wrong it cannot undo them, and "
        "loses by a lot. When it wins, it wins by a little.",
        shows=("more true columns than OMP", "FOCUSS has the lower clean error"),
    ),
    Preset(
        key="heavy-tails",
        label="Heavy tails, yet not sparse",
        settings={"section": "prior", "shape": 1.2},
        question="This prior has heavy tails and a peak at zero. Why is no estimate zero?",
        answer="Above p = 1 the penalty is flat at its very bottom, so a small step away from zero is nearly free "
        "and always improves the fit. Slide to 1: the point appears, and with it a stretch of exact zeros.",
        shows=("Heavy tails", "no estimate is exactly zero"),
        free=("shape",),
    ),
)
