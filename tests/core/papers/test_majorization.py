"""The misprints of the 1997 paper are found by computation, and nothing else is."""

import pytest

from focuss_core.experiments.trials import Run
from focuss_core.papers.majorization.formulas import run_formulas


@pytest.mark.parametrize("seed", [1, 2])
def test_just_the_sound_formulas_pass(seed):
    findings = run_formulas(Run(seed=seed)).findings
    passed = [finding.published for finding in findings if finding.verdict == "reproduced"]
    assert passed == ["Theorem 1.", "(12).", "(9) and (10).", "Table 1 and (20)."]
    assert len(findings) == 13
