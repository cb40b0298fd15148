import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import focuss_core as fc
from focuss_core import solvers
from focuss_core.selection.held_out import held_out
from focuss_core.selection.path import lambda_path

NAMES = list("abcdef")
FRAME = pd.DataFrame(np.random.default_rng(0).standard_normal((12, 6)), columns=NAMES, index=range(100, 112))
B = 2 * FRAME["b"] - 3 * FRAME["e"]
KINDS = {
    "pandas": lambda frame: frame,
    "arrow": lambda frame: pa.Table.from_pandas(frame, preserve_index=False),
    "table": lambda frame: fc.read_table(frame.to_csv(index=False).encode()),
}
SOLVERS = {
    "focuss": fc.focuss,
    "recover": fc.recover,
    "omp": fc.omp,
    "basis_pursuit": fc.basis_pursuit,
    "reweighted": lambda A, b: fc.reweighted(A, b, np.abs),
    "minimize_diversity": lambda A, b: fc.minimize_diversity(A, b, fc.diversity_measure("shannon")),
    "minimize_entropy": solvers.minimize_entropy,
    "anneal": solvers.anneal,
    "restarts": lambda A, b: solvers.restarts(A, b, starts=2)[1],
    "sweep_p": lambda A, b: solvers.sweep_p(A, b, [0.5])[0],
    "criterion": fc.select_subset,
    "folds": lambda A, b: fc.select_subset(A, b, fc.CrossValidation()),
    "sparsity": lambda A, b: fc.select_subset(A, b, fc.Sparsity(2)),
    "held_out": lambda A, b: held_out(A, b, fc.Sparsity(2)),
    "lambda_path": lambda A, b: lambda_path(A, b, [0.1]),
}
each_kind = pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
each_solver = pytest.mark.parametrize("solve", SOLVERS.values(), ids=SOLVERS)


@each_solver
def test_results_carry_the_names_of_the_columns(solve):
    assert [solve(kind(FRAME), B).columns for kind in KINDS.values()] == [NAMES] * len(KINDS)
    assert solve(FRAME.to_numpy(), B).columns is None


def test_the_coefficients_go_under_their_names_or_else_their_indices():
    assert fc.select_subset(FRAME, B).coefficients == pytest.approx({"b": 2, "e": -3})
    assert fc.omp(FRAME.to_numpy(), B).coefficients == pytest.approx({1: 2, 4: -3})
    assert fc.recover(FRAME, pd.concat([B, -B], axis=1)).coefficients["e"] == pytest.approx([-3, 3])


@each_kind
@pytest.mark.parametrize("columns", ["fedcba", "eb", "bacdef"])
def test_predict_finds_the_chosen_columns_by_name(kind, columns):
    subset = fc.select_subset(kind(FRAME), B + 5, intercept=True)
    assert_allclose(subset.predict(kind(FRAME[list(columns)])), B + 5)
    assert_allclose(subset.predict(FRAME.to_numpy()), B + 5)


def test_predict_minds_neither_text_nor_gaps_in_the_other_columns():
    assert_allclose(fc.select_subset(FRAME, B).predict(FRAME.assign(a="text", c=np.nan, price=B)), B)


def test_numbers_are_names_too():
    frame = pd.DataFrame(FRAME.to_numpy())
    assert_allclose(fc.select_subset(frame, B.to_numpy()).predict(frame[[5, 4, 3, 2, 1, 0]]), B)


@each_kind
def test_an_empty_subset_predicts_its_intercept(kind):
    subset = fc.select_subset(kind(FRAME), B, fc.Sparsity(0), intercept=True)
    assert_allclose(subset.predict(kind(FRAME[["a"]])), np.full(12, B.mean()))


@each_kind
def test_predict_names_the_column_that_it_lacks(kind):
    with pytest.raises(fc.InputError, match="no column named 'e'"):
        fc.select_subset(FRAME, B).predict(kind(FRAME.rename(columns={"e": "E"})))


def test_a_repeated_name_is_matched_only_where_nothing_has_moved():
    twice = FRAME.set_axis(list("abcdbf"), axis=1)
    subset = fc.select_subset(twice, B)
    assert_allclose(subset.predict(twice), B)
    for new in (twice.iloc[:, ::-1], FRAME):
        with pytest.raises(fc.InputError, match="More than one column is named 'b'"):
            subset.predict(new)
    with pytest.raises(fc.InputError, match="share a name"):
        _ = subset.coefficients


def test_a_subset_without_names_warns_that_it_takes_a_frame_by_position():
    with pytest.warns(UserWarning, match="by position"):
        assert_allclose(fc.select_subset(FRAME.to_numpy(), B).predict(FRAME), B)


@each_solver
def test_a_b_whose_rows_are_in_another_order_is_refused(solve):
    with pytest.raises(fc.InputError, match="row 0 is 111 in b but 100 in A"):
        solve(FRAME, B[::-1])


@pytest.mark.parametrize(
    ("rows", "entries", "refused"),
    [
        (range(12), range(11, -1, -1), True),
        (range(1, 13), range(2, 14), True),
        (range(0, 24, 2), range(12), False),
        (pd.date_range("2020", periods=12), range(50, 62), False),
        ([np.nan, *range(11)], [np.nan, *range(11)], False),
    ],
    ids=["shuffled", "shifted", "one was reset", "unrelated", "with a gap"],
)
def test_rows_pair_by_position_unless_their_labels_contradict_it(rows, entries, refused):
    A, b = FRAME.set_axis(rows), B.set_axis(entries)
    if refused:
        with pytest.raises(fc.InputError, match="label their rows differently"):
            fc.omp(A, b)
    else:
        assert fc.omp(A, b).support_names == ["b", "e"]


def test_a_start_goes_by_name():
    start = pd.Series([1.0, 2, 3, 4, 5, 6], index=NAMES)
    for given in (
        start[::-1],
        start[::-1].to_frame(),
        start[::-1].to_frame().T,
        start.reset_index(drop=True),
    ):
        assert_allclose(fc.focuss(FRAME, B, x0=given).iterates[0], start)
    with pytest.raises(fc.InputError, match="x0 has no entry named 'a'"):
        fc.focuss(FRAME, B, x0=start.rename({"a": "z"}))


def test_a_row_of_numbers_and_booleans_is_numbers():
    row = pd.DataFrame({"area": [2.5], "garden": [True]}).iloc[0]
    assert fc.focuss(np.eye(2), row).x == pytest.approx([2.5, 1])


def test_sparse_code_matches_its_mask_and_tolerances_to_the_signals():
    Y = pd.DataFrame({"first": B, "second": FRAME["a"]})
    tol, mask = pd.Series({"second": 0.0, "first": 100.0}), (-np.inf < Y).assign(first=False)
    for codes in (
        fc.sparse_code(FRAME, Y, tol=tol),
        fc.sparse_code(FRAME, Y, mask=mask[["second", "first"]]),
    ):
        assert_array_equal(np.count_nonzero(codes, axis=0), [0, 1])
    with pytest.raises(fc.InputError, match="Y and A label"):
        fc.sparse_code(FRAME, Y[::-1])
    with pytest.raises(fc.InputError, match="mask and Y label"):
        fc.sparse_code(FRAME, Y, mask=mask[::-1])


def test_diagnose_takes_the_columns_in_the_solutions_order():
    A, b = FRAME[:4], B[:4]
    run = fc.focuss(A, b)
    expected = solvers.diagnose(A, b, run, 0.5).weights
    assert_allclose(solvers.diagnose(A[NAMES[::-1]], b, run, 0.5).weights, expected)


@pytest.mark.parametrize("bad", ["text", np.nan, pd.NA, pd.Timestamp("2020")], ids=repr)
def test_an_error_names_the_column_at_fault(bad):
    with pytest.raises(fc.InputError, match=r"(column|leave out) 'd'\."):
        fc.select_subset(FRAME.assign(a=True, d=bad), B)
