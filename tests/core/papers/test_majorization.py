"""The misprints of the 1997 paper are found by computation, and nothing else is."""

import pytest

from focuss_core.experiments.trials import Run
from focuss_core.papers.majorization.formulas import run_formulas


@pytest.mark.parametrize("seed", [1, 2])
def test_just_the_sound_formulas_pass(seed):
    findings = run_formulas(Run(seed=seed)).findings

    def places(verdict):
        return [finding.published for finding in findings if finding.verdict == verdict]

    assert places("reproduced") == ["Theorem 1.", "(12).", "(9) and (10).", "Table 1 and (20)."]
    assert places("misprint") == ["Theorem 9, (6).", "Section 3.2.1.", "(55) and (58).", "(60).", "(29)."]
    assert len(places("not reproduced")) == 3
    assert len(findings) == 13
