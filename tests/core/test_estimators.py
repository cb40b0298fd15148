"""The scikit-learn estimators."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from sklearn.base import clone
from sklearn.datasets import load_diabetes
from sklearn.exceptions import ConvergenceWarning
from sklearn.feature_selection import SelectFromModel
from sklearn.linear_model import Lasso, LassoCV, LinearRegression, MultiTaskLasso, Ridge
from sklearn.model_selection import GridSearchCV, KFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils import estimator_checks

import focuss_core as fc
from focuss_core.estimators import FocussDictionaryLearning, FocussRegressor
from focuss_core.learning import hidden_dictionary, match_atoms

FRAME, PROGRESS = load_diabetes(return_X_y=True, as_frame=True, scaled=False)
HIDDEN = hidden_dictionary(m=10, n=12, n_signals=400, r=2)
SAMPLES = pd.DataFrame(HIDDEN.Y.T, columns=list("abcdefghij"))
each_estimator = pytest.mark.parametrize("kind", [FocussRegressor, FocussDictionaryLearning])
each_shape = pytest.mark.parametrize("shape", [(60, 12), (20, 40)], ids=["tall", "wide"])


def regression(shape, responses=(), noise=0.3, seed=0):
    """Correlated columns of any scale and mean, of which the first three matter."""
    rng = np.random.default_rng(seed)
    X = rng.standard_normal(shape) + 0.7 * rng.standard_normal((shape[0], 1)) + 3
    y = X[:, :3] @ rng.uniform(1, 2, (3, *responses)) + noise * rng.standard_normal((len(X), *responses))
    return X * np.geomspace(1e-3, 1e3, shape[1]), y + 10


def unit(X):
    lengths = np.linalg.norm(X - X.mean(axis=0), axis=0)
    return X / lengths, lengths


@each_estimator
def test_it_passes_every_check_of_scikit_learn(kind):
    results = estimator_checks.check_estimator(kind(), on_skip=None)
    # That one runs only if SciPy was imported with SCIPY_ARRAY_API set.
    assert {it["check_name"] for it in results if it["status"] != "passed"} <= {"check_array_api_input"}
    estimator_checks.check_dataframe_column_names_consistency(kind.__name__, kind())


@pytest.mark.filterwarnings("ignore:X (has|does not have valid) feature names")
@pytest.mark.parametrize(
    "check",
    [
        "transformer_get_feature_names_out_pandas",
        "set_output_transform_pandas",
        "global_output_transform_pandas",
    ],
)
def test_the_transformer_names_its_output_as_scikit_learn_asks(check):
    getattr(estimator_checks, f"check_{check}")("FocussDictionaryLearning", FocussDictionaryLearning())


def test_with_no_arguments_the_regressor_predicts_diabetes_as_well_as_the_lasso():
    ours, lasso = (
        cross_val_score(model, FRAME, PROGRESS, cv=KFold(5, shuffle=True, random_state=0)).mean()
        for model in (FocussRegressor(), make_pipeline(StandardScaler(), LassoCV()))
    )
    assert ours > lasso - 0.01


@each_shape
@pytest.mark.parametrize("responses", [(), (3,)], ids=["one", "three"])
@pytest.mark.parametrize("lam", [None, 0.5])
@pytest.mark.parametrize("p", [-1, 0, 0.8, 1, 1.5])
def test_the_fit_is_a_stationary_point_of_the_stated_cost(shape, responses, lam, p):
    X, y = regression(shape, responses)
    model = FocussRegressor(p=p, lam=lam, cv=2).fit(X, y)
    (A, lengths), used = unit(X), model.support_
    z = (np.atleast_2d(model.coef_) * lengths).T[used]
    residual = (y - model.predict(X)).reshape(len(y), -1)
    sizes = np.sqrt((z**2).mean(axis=1, keepdims=True))
    assert used.all() if p > 1 else used.any()
    assert_allclose(residual.sum(axis=0), 0, atol=1e-8)
    assert_allclose(A.T[used] @ residual, model.lam_ * sizes ** (p - 2) * z, rtol=2e-3, atol=1e-8)


@each_shape
@pytest.mark.parametrize("lam", [None, 0.02, 1, 1000])
@pytest.mark.parametrize("seed", range(2))
def test_at_p_1_it_is_the_lasso(shape, lam, seed):
    X, y = regression(shape, noise=1, seed=seed)
    model, (A, lengths) = FocussRegressor(p=1, lam=lam).fit(X, y), unit(X)
    lasso = Lasso(model.lam_ / len(y), tol=1e-12, max_iter=10**6).fit(A, y)
    assert_allclose(model.coef_ * lengths, lasso.coef_, atol=2e-3 * np.abs(lasso.coef_).max())
    assert_array_equal(model.support_, lasso.coef_ != 0)


def test_at_p_1_a_column_that_vanished_at_a_smaller_lambda_comes_back():
    X, y = regression((20, 40), noise=3, seed=4)
    model = FocussRegressor(p=1).fit(X, y)
    pulls = np.abs(unit(X)[0].T @ (y - model.predict(X)))
    assert pulls.max() == pytest.approx(model.lam_, rel=1e-3)


def test_at_p_1_several_responses_get_the_multi_task_lasso():
    X, y = regression((20, 40), (4,))
    model, (A, lengths) = FocussRegressor(p=1, lam=0.3).fit(X, y), unit(X)
    lasso = MultiTaskLasso(0.3 * 4**0.5 / len(y), tol=1e-12, max_iter=10**6).fit(A, y)
    assert_allclose(model.coef_ * lengths, lasso.coef_, atol=1e-2)


@each_shape
@pytest.mark.parametrize("lam", [None, 0.1])
def test_at_p_2_it_is_the_ridge_and_so_shares_a_repeated_column(shape, lam):
    X, y = regression(shape)
    X[:, -1] = -2 * X[:, 0]
    model, (A, lengths) = FocussRegressor(p=2, lam=lam).fit(X, y), unit(X)
    assert_allclose(model.coef_ * lengths, Ridge(model.lam_).fit(A, y).coef_, atol=1e-6)


@pytest.mark.parametrize("intercept", [True, False])
def test_without_a_penalty_it_is_least_squares(intercept):
    model = FocussRegressor(lam=0, fit_intercept=intercept).fit(FRAME, PROGRESS)
    plain = LinearRegression(fit_intercept=intercept).fit(FRAME, PROGRESS)
    assert_allclose([model.intercept_, *model.coef_], [plain.intercept_, *plain.coef_], rtol=1e-6)


@each_shape
def test_it_finds_the_true_columns_in_any_units(shape):
    X, y = regression(shape, noise=1e-3)
    model = FocussRegressor().fit(X, y)
    assert np.flatnonzero(np.abs(model.coef_) * unit(X)[1] > 0.01).tolist() == [0, 1, 2]
    for scale in (1e-100, 1e100):
        assert_allclose(clone(model).fit(X / scale, y * scale).coef_ / scale**2, model.coef_, rtol=1e-5)


def test_a_rule_gives_the_subset():
    model = FocussRegressor(rule=fc.Sparsity(3)).fit(FRAME, PROGRESS)
    subset = fc.select_subset(FRAME, PROGRESS, fc.Sparsity(3), intercept=True)
    assert model.feature_names_in_[model.support_].tolist() == subset.support_names
    assert_allclose(model.predict(FRAME), subset.predict(FRAME))


def test_each_way_to_give_the_same_folds_gives_one_fit():
    X, y = regression((30, 12), noise=2)
    folds = fc.CrossValidation(5, seed=3)
    fits = [FocussRegressor(cv=cv, random_state=3).fit(X, y) for cv in (5, None, folds, folds.split(30))]
    assert len({fit.lam_ for fit in fits}) == 1


@pytest.mark.parametrize("p", [0.8, 1, 2])
def test_constant_data_leave_only_the_intercept(p):
    X, y = regression((10, 3))
    assert_allclose(FocussRegressor(p=p).fit(X, 0 * y + 4).predict(X), 4)
    assert_allclose(FocussRegressor(p=p).fit(0 * X + 1, y).predict(X), y.mean())


def test_a_table_keeps_its_names_and_a_sparse_matrix_its_numbers():
    expected = FocussRegressor().fit(FRAME, PROGRESS)
    table = fc.read_table(FRAME.to_csv(index=False).encode())
    assert FocussRegressor().fit(table, PROGRESS).feature_names_in_.tolist() == list(FRAME)
    assert_allclose(expected.predict(table), expected.predict(FRAME))
    assert_allclose(FocussRegressor().fit(sparse.csr_array(FRAME), PROGRESS).coef_, expected.coef_)
    with pytest.raises(ValueError, match="same order"):
        expected.predict(FRAME.iloc[:, ::-1])


def test_the_regressor_selects_features_by_name():
    selector = SelectFromModel(FocussRegressor(rule=fc.Sparsity(2)), threshold=1e-300).fit(FRAME, PROGRESS)
    assert selector.get_feature_names_out().tolist() == ["bmi", "s5"]


def test_both_work_in_a_pipeline_in_a_grid_search_in_a_pickle():
    y = HIDDEN.codes[0] - 2 * HIDDEN.codes[5]
    steps = FocussDictionaryLearning(12), FocussRegressor(cv=2)
    grid = {"focussdictionarylearning__n_nonzero": [1, 2], "focussregressor__p": [0.5, 1]}
    search = GridSearchCV(make_pipeline(*steps).set_output(transform="pandas"), grid, cv=2).fit(SAMPLES, y)
    assert search.best_params_["focussdictionarylearning__n_nonzero"] == 2
    assert search.score(SAMPLES, y) > 0.95
    assert search.best_estimator_[-1].feature_names_in_[11] == "focussdictionarylearning11"
    assert_array_equal(pickle.loads(pickle.dumps(search)).predict(SAMPLES), search.predict(SAMPLES))


def test_the_learner_finds_hidden_atoms_at_once_or_in_parts():
    whole = FocussDictionaryLearning(12, n_nonzero=2).fit(SAMPLES)
    parts = clone(whole)
    for first in range(0, 400, 100):
        parts.partial_fit(SAMPLES[first : first + 100])
    for model in (whole, parts):
        codes = model.transform(SAMPLES)
        assert match_atoms(HIDDEN.atoms, model.components_.T).atoms_matched == 12
        assert np.count_nonzero(codes, axis=1).max() == 2
        error = np.linalg.norm(model.inverse_transform(codes) - SAMPLES) / np.linalg.norm(SAMPLES)
        assert model.score(SAMPLES) == pytest.approx(1 - error**2)
        assert error < 0.05


def test_the_learner_passes_its_settings_on():
    model = FocussDictionaryLearning(12, n_nonzero=2, method="cndl", p=0.5, settings={"sweeps": 2})
    learned = fc.learn_dictionary(HIDDEN.Y, 12, n_nonzero=2, method="cndl", p=0.5, sweeps=2)
    assert_allclose(model.fit(SAMPLES).components_, learned.atoms.T)


def test_too_few_steps_draw_a_warning():
    with pytest.warns(ConvergenceWarning, match="after 2 steps"):
        FocussRegressor(lam=100, max_iter=2).fit(FRAME, PROGRESS)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (FocussRegressor(p=3), "p must be at most 2"),
        (FocussRegressor(lam=-1), "lam must be at least 0"),
        (FocussRegressor(lam=1, rule=fc.Sparsity(1)), "not both"),
        (FocussRegressor(rule="bic"), "rule must be a rule"),
        (FocussRegressor(cv=1), "cv must be at least 2"),
        (FocussRegressor(cv="five"), "cv must be a whole number"),
        (FocussRegressor(cv=iter([])), "no splits"),
        (FocussRegressor(cv=[([0, 1], [])]), "rows to hold out"),
        (FocussDictionaryLearning(500), "442 samples, too few"),
        (FocussDictionaryLearning(transform_start="omp"), "transform_start must be"),
        (FocussDictionaryLearning(settings=3), "settings must be a dict"),
        (FocussDictionaryLearning(settings={"seed": 1}), "Use random_state"),
    ],
)
def test_a_bad_argument_is_named(model, message):
    with pytest.raises(fc.InputError, match=message):
        model.fit(FRAME, PROGRESS)
