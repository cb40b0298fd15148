"""Subset selection in noise: the public function."""

from dataclasses import replace

from ..arrays import ArrayLike, Matrix, Vector
from ..errors import InputError
from ..labels import column_labels
from ..linear.products import ImplicitSystem, is_operator
from ..progress import OnProgress
from ..validation import as_choice, as_count, as_number, as_system
from .by_products import by_discrepancy
from .choosing import MAX_ITER, Settings, search
from .criterion import InformationCriterion, by_criterion
from .cross_validation import CrossValidation, cross_validate
from .regression import Regression
from .rules import Discrepancy, Rule, Sparsity
from .subset import Subset

AnyRule = Rule | InformationCriterion | CrossValidation
_TOLD_NOTHING = InformationCriterion()


def select_subset(
    A: ArrayLike,
    b: ArrayLike,
    rule: AnyRule = _TOLD_NOTHING,
    *,
    p: float = 0.8,
    intercept: bool = False,
    max_iter: int = MAX_ITER,
    history: bool = True,
    normalize: bool = True,
    on_progress: OnProgress = None,
) -> Subset:
    """Choose a few columns of A that explain a noisy b, and refit them by least squares.

    Repeats x ← W (AW)ᴴ (AW (AW)ᴴ + λI)⁻¹ b with W = diag(|x|^(1 − p/2)), where `rule` picks λ afresh at
    each iteration (Rao, Engan, Cotter, Palmer & Kreutz-Delgado 2003). A may be wide or tall, real or
    complex. The scale of b and of each column does not affect the choice. Only p ≤ 1 gives sparsity.
    b may be m × L, for snapshots that share their columns. The default rule needs no knowledge of the noise.
    Under `Discrepancy`, A may be an operator or a large sparse matrix.

    `intercept` also fits a constant, which is not penalized. Check the result's `status`: it tells of
    a curve with no corner, a target that cannot be reached, and one so loose that nothing is chosen.

    >>> import focuss_core as fc
    >>> from sklearn.datasets import load_diabetes
    >>> A, b = load_diabetes(return_X_y=True, as_frame=True)
    >>> subset = fc.select_subset(A, b, fc.Sparsity(2), intercept=True)
    >>> subset.support_names, subset.predict(A[:2]).round().tolist()
    (['bmi', 's5'], [206.0, 75.0])
    """
    if not as_choice("normalize", normalize, (False, True)):
        raise InputError(
            "select_subset always scales A's columns, so normalize must be True. "
            "To penalize x itself, use focuss(A, b, p, lam=..., normalize=False)."
        )
    settings = Settings(
        p=as_number("p", p, at_least=-10, at_most=2),
        intercept=bool(as_choice("intercept", intercept, (False, True))),
        max_iter=as_count("max_iter", max_iter),
        history=history,
    )
    if isinstance(rule, Discrepancy) and is_operator(A):
        system = ImplicitSystem.by_products(A, b, centre=settings.intercept).condensed()
        return by_discrepancy(system, rule, settings, on_progress)
    subset = _by_rule(*as_system(A, b, snapshots=True), rule, settings, on_progress)
    return replace(subset, columns=column_labels(A))


def _by_rule(A: Matrix, b: Vector, rule: AnyRule, settings: Settings, on_progress: OnProgress) -> Subset:
    if isinstance(rule, InformationCriterion):
        return by_criterion(A, b, settings, on_progress)
    if isinstance(rule, CrossValidation):
        return cross_validate(A, b, rule, settings, on_progress)
    if not isinstance(rule, Rule):
        raise InputError(
            f"rule must be a rule such as InformationCriterion() or Discrepancy(noise_std), not {rule!r}."
        )
    if isinstance(rule, Sparsity) and rule.n_nonzero > A.shape[1]:
        raise InputError(f"{rule.n_nonzero} columns were asked for, but A has only {A.shape[1]}.")
    return search(Regression.of(A, b, settings.intercept), rule, settings, on_progress)
