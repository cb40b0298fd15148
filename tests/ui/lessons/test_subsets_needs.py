"""The memory of the jobs on a visitor's table: what they take, what they return, and what is refused."""

import pickle

import numpy as np
import pytest
from support.files import written
from support.pages import computed_text, open_page, settle

import focuss_core as fc
from benchmarks.harness import peak_bytes
from focuss_ui.lessons.subsets import choosing, needs, your_data
from focuss_ui.lessons.subsets.data import Data, Numbers
from focuss_ui.runtime import memory


def table(m, n, responses):
    rng = np.random.default_rng(0)
    A = rng.standard_normal((m, n))
    b = A[:, :2] @ rng.standard_normal((2, responses)) + 0.01 * rng.standard_normal((m, responses))
    return Numbers(A, b if responses > 1 else b[:, 0], "")


def upload(numbers, **settings):
    app = open_page("subsets", {"section": "data", "source": "upload", **settings})
    data = written(np.savez, A=numbers.A, B=numbers.b)
    return settle(app.file_uploader[0].set_value(("mine.npz", data, "application/zip")).run())


@pytest.mark.parametrize("shape", [(10, 3000, 1), (8000, 3, 1), (10, 500, 60), (12, 4, 3000)], ids=str)
@pytest.mark.parametrize("rule", [fc.CrossValidation(), fc.InformationCriterion(), fc.Sparsity(2)], ids=repr)
def test_the_estimate_bounds_the_peak_and_the_result_is_small(shape, rule):
    numbers, results = table(*shape), []
    choosing.choose(table(6, 3, min(shape[2], 2)), rule, 0.8, True, 2, 0)
    peak = peak_bytes(lambda: results.append(choosing.choose(numbers, rule, 0.8, True, 2, 0)))
    own = numbers.A.nbytes + numbers.b.nbytes
    assert 0.3 < (own + peak) / needs.bytes_to_choose(numbers.A, numbers.b, rule) <= 1
    assert len(pickle.dumps(results)) < 8 * len(numbers.b) + 100_000


def test_the_lassos_estimate_bounds_its_peak(monkeypatch):
    monkeypatch.setattr(
        "focuss_core.experiments.lasso.CrossValidation.split", lambda _, m: [(np.s_[m // 5 :], np.s_[:])]
    )
    numbers = table(5000, 2, 1)
    choosing.run_lasso(table(10, 2, 1), True, 0)
    peak = peak_bytes(lambda: choosing.run_lasso(numbers, True, 0))
    assert 0.3 < peak / needs.bytes_for_lasso(numbers.A, numbers.b) <= 1


def test_too_many_coefficients_are_refused_before_the_work_starts():
    said = upload(table(6, 5000, 5000), know="criterion").error[0].value.replace("\\", "")
    assert "6 × 5,000 for 5,000 responses would take about" in said
    assert "Give fewer" in said


def test_a_leaner_rule_is_offered_and_the_lasso_stands_aside(monkeypatch):
    numbers = table(20, 4, 1)
    monkeypatch.setattr(memory, "BUDGET", needs.bytes_to_choose(numbers.A, numbers.b, fc.Sparsity(1)))
    assert "it would take too much memory" in computed_text(upload(numbers, know="size"))
    monkeypatch.undo()
    A = np.broadcast_to(0.0, (10, 499_999))
    with pytest.raises(fc.InputError, match="Set the size by the information criterion"):
        your_data._require_memory(A, fc.CrossValidation(), A[:, 0])
    your_data._require_memory(A[:, :450_000], fc.CrossValidation(), A[:, 0])


def test_the_csv_has_the_first_responses():
    numbers = table(12, 4, 1200)
    data = Data(numbers, "cdef", "b", "", [f"y{k}" for k in range(1200)])
    found = your_data._table(data, choosing.choose(numbers, fc.Sparsity(2), 0.8, False, 2, 0), False)
    assert list(found.columns[-3:]) == ["For y999", "Folds that chose it", "Index in A"]
    assert found["For y999"].tolist() == pytest.approx(
        np.linalg.lstsq(numbers.A[:, :2], numbers.b[:, 999])[0]
    )
