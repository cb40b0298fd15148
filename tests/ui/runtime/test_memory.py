import pytest

from focuss_core.errors import InputError
from focuss_ui.runtime import memory


def test_work_past_the_budget_is_refused_with_its_need_the_budget_and_a_way_out():
    memory.require(memory.BUDGET, "Training", "Use fewer atoms.")
    with pytest.raises(InputError, match=r"^Training would take about 610 MB .* 600 MB\. Use fewer atoms\.$"):
        memory.require(memory.BUDGET + 1, "Training", "Use fewer atoms.")
