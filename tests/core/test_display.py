"""How results show themselves."""

import dataclasses
import inspect
import typing
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest
from support.public import exports

import focuss_core as fc
from focuss_core import learning, measures, solvers
from focuss_core.display import Result, Summary
from focuss_core.experiments.recovery import phase_transition
from focuss_core.experiments.subset_trials import Setting, against_omp
from focuss_core.imaging.comparison import code
from focuss_core.selection.held_out import held_out

NAME = "<b>$x$&\x1b[2J\n"
# The codec's own structures, which an `Anatomy` holds.
INTERNAL = "focuss_core.imaging.codec.format"


def make_results():
    problem = fc.problems.gaussian(30, 40, 12, snr_db=40)
    A, b = pd.DataFrame(problem.A, columns=[f"{NAME}{'long ' * 30}{j}" for j in range(40)]), problem.b
    hidden, reports = learning.hidden_dictionary(10, 40, 300, 2), []
    learned = fc.learn_dictionary(hidden.Y, 40, n_nonzero=2, batches=2, on_progress=reports.append)
    pixels = np.random.default_rng(0).integers(256, size=(16, 24, 3), dtype=np.uint8)
    coded, measure = code(pixels, "dct", 4), fc.diversity_measure("lp")
    small = fc.problems.gaussian(8, 12, 2)
    return [
        problem,
        fc.problems.sensor_array(),
        fc.focuss(A, b),
        fc.focuss(A, 0 * b),
        fc.focuss(A, np.column_stack([b, -b])),
        fc.recover(small.A, small.b),
        fc.select_subset(A, b),
        fc.select_subset(A, b, fc.Sparsity(12)),
        fc.select_subset(small.A, small.b, fc.LCurve()),
        fc.select_subset(small.A, small.b, fc.CrossValidation(2)),
        held_out(small.A, small.b, fc.Sparsity(2)),
        solvers.minimize_entropy(small.A, small.b),
        solvers.describe_matrix(A),
        solvers.diagnose(small.A, small.b, fc.focuss(small.A, small.b), 0.5),
        fc.read_table(
            A.set_axis([name.replace("\n", "").replace("\x1b", "") for name in A], axis=1)
            .to_csv(index=False)
            .encode()
        ),
        hidden,
        learned,
        reports[0],
        fc.load_dictionary(b"atom 0\n1\n"),
        learning.match_atoms(hidden.atoms, learned.atoms),
        dataclasses.replace(measure, label=NAME, formula=NAME),
        fc.check_schur_concavity(max, 3),
        measures.derivative_test(measure, b),
        coded,
        anatomy := fc.Anatomy.of(coded.data),
        anatomy.build_up(0, 0),
        fc.approximate(pixels, atoms_per_patch=2),
        fc.applications.antenna_array([0, 9]),
        fc.applications.brain_sources([[0, 0, 0]]),
        fc.applications.fourier_scan(),
        fc.demos.swing(method="online"),
        fc.demos.compare([3, 1], [2, 2]),
        fc.demos.fill_in(20, 2, seed=0),
        fc.papers.load("1999-shannon"),
        phase_transition(n=8, cells=2, trials=1),
        against_omp(Setting(), 1),
    ]


def with_parts(value):
    """Yield a result, and every result that it holds."""
    if isinstance(value, Result):
        yield value
        for field in dataclasses.fields(value):
            yield from with_parts(getattr(value, field.name))
    elif isinstance(value, list | tuple):
        for item in value[:2]:
            yield from with_parts(item)


@pytest.fixture(scope="module")
def results():
    return [part for result in make_results() for part in with_parts(result)]


def dataclasses_in(hint):
    """Yield the dataclasses that a value of this type can be, or can hold in its public fields."""
    if dataclasses.is_dataclass(hint) and not hint.__module__.startswith(INTERNAL):
        yield hint
        for field in dataclasses.fields(hint):
            if not field.name.startswith("_"):
                yield from dataclasses_in(field.type)
    for part in typing.get_args(hint):
        yield from dataclasses_in(part)


def test_every_kind_of_result_that_a_public_function_returns_is_tried_here(results):
    returns = [value.__annotations__.get("return") for value in exports() if inspect.isfunction(value)]
    kinds = {kind for hint in returns for kind in dataclasses_in(hint)}
    assert {fc.Subset, fc.LearnedDictionary, learning.Step} <= kinds
    assert {kind for kind in kinds if not any(isinstance(result, kind) for result in results)} == set()


class Markup(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.open, self.text = set(), [], ""
        self.feed(html)

    def handle_starttag(self, tag, _):
        self.tags.add(tag)
        self.open.append(tag)

    def handle_endtag(self, tag):
        assert self.open.pop() == tag

    def handle_data(self, data):
        self.text += data


def test_every_result_is_a_few_lines_and_a_small_table_in_which_names_stay_text(results):
    named = set()
    for result in results:
        text, html = repr(result), result._repr_html_()
        lines, markup = text.splitlines(), Markup(html)
        assert text.startswith(type(result).__name__)
        assert len(lines) <= 10, text
        assert all(line.isprintable() for line in lines), text
        assert max(map(len, lines)) <= 100, text
        assert len(html) < 100_000
        assert markup.tags <= {"div", "p", "strong", "code", "table", "thead", "tbody", "tr", "th", "td"}
        assert not markup.open
        if "<b>$x$&" in markup.text:
            named.add(type(result))
    assert {fc.Solution, fc.Subset, fc.Table, fc.Measure} <= named


def test_a_view_gives_small_values_whole_and_counts_what_it_leaves_out():
    @dataclasses.dataclass
    class Example(Result):
        def _summary(self):
            facts = {"small": np.array([1.5, 2]), "large": np.zeros((30, 40)), "error": np.float32(1 / 3)}
            return Summary("Done.", facts, {"name": ["a", "bb"] * 50, "x": np.arange(100) * 5})

    assert repr(Example()).splitlines() == [
        "Example: Done.",
        "  small=[1.5, 2], large=<30×40 array>, error=0.33333",
        "  name   x",
        "  a      0",
        "  bb     5",
        "  a     10",
        "  bb    15",
        "  … 96 more rows",
    ]
    assert Example()._repr_html_().count("<td") == 2 * 29
    assert Markup(Example()._repr_html_()).text.endswith("a140… 71 more rows")
