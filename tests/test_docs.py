import ast
import inspect
import re
from collections import Counter
from operator import attrgetter

import pytest

import focuss_core
from focuss_core import learning, measures
from tools.browser import ROOT

DOCS = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BENCHMARKS = [path for path in DOCS if path.parent.name == "benchmarks"]


def name(path):
    return str(path.relative_to(ROOT))


def examples(path):
    return re.findall(r"^```python\n(.*?)^```", path.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("path", [path for path in DOCS if examples(path)], ids=name)
def test_the_examples_run(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__main__"}
    for example in examples(path):
        exec(compile(example, name(path), "exec"), namespace)


@pytest.mark.parametrize("path", DOCS, ids=name)
def test_links_to_files_lead_somewhere(path):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", path.read_text(encoding="utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", prose)
    assert [target for target in targets if not (path.parent / target).exists()] == []


def test_the_api_page_names_everything_that_is_exported():
    page = (ROOT / "docs/api.md").read_text("utf-8")
    assert [name for name in focuss_core.__all__ if f"`{name}" not in page] == []


def signatures(path):
    """Yield each public name that a page's prose shows with parameters, its object and those parameters."""
    for called, inside in re.findall(r"`(?:fc\.)?([\w.]+)\(([^`]*)\)`", path.read_text("utf-8")):
        for package in (focuss_core, learning, measures):
            if called.split(".")[0] in package.__all__:
                try:
                    (definition,) = ast.parse(f"def shown({inside}): pass").body
                except SyntaxError:  # An example of a call.
                    break
                exec(
                    ast.unparse(definition),
                    namespace := {"InformationCriterion": focuss_core.InformationCriterion},
                )
                yield called, attrgetter(called)(package), inspect.signature(namespace["shown"]).parameters
                break


def test_each_signature_stands_once():
    counts = Counter(called for path in DOCS for called, _, _ in signatures(path))
    assert {"focuss", "Discrepancy", "match_atoms"} <= set(counts)
    assert [called for called, count in counts.items() if count > 1] == []


@pytest.mark.parametrize("path", [path for path in DOCS if list(signatures(path))], ids=name)
def test_the_signatures_agree_with_the_code(path):
    for called, function, shown in signatures(path):
        real = inspect.signature(function).parameters
        assert list(shown) == [key for key in real if key in shown], called
        for key, parameter in real.items():
            if key in shown:
                assert shown[key].kind == parameter.kind, (called, key)
                assert shown[key].default in (parameter.default, parameter.empty), (called, key)
            else:
                assert parameter.default is not parameter.empty, (called, key)
        if path.name == "api.md":
            defaults = {
                key: it.default for key, it in real.items() if key not in ("normalize", "on_progress")
            }
            assert {key: it.default for key, it in shown.items()} == defaults, called


def test_the_benchmarks_state_figures_and_not_goals():
    goal = re.compile(r"\b(targets?|aims?|aimed|goals?|must|met|missed)\b", re.IGNORECASE)
    found = [
        (name(path), line)
        for path in [*BENCHMARKS, *(ROOT / "benchmarks").rglob("*.py")]
        for line in path.read_text("utf-8").splitlines()
        # scikit-learn calls a data set's response its target, and a thread has one.
        if goal.search(re.sub(r"\w\.target\b|\btarget=", "", line))
    ]
    assert found == []


def numbers(text):
    return re.findall(r"\d+(?:\.\d+)?", re.sub(r"(?<=\d),(?=\d{3})", "", text))


def section_of(link):
    """Return the text under a link's ## heading, with its subsections."""
    page, _, anchor = link.partition("#")
    for part in re.split(r"^(?=## )", (ROOT / page).read_text("utf-8"), flags=re.MULTILINE):
        if re.sub(r"[^\w -]", "", part.splitlines()[0].lower()).strip().replace(" ", "-") == anchor:
            return part
    raise AssertionError(f"{link} leads to no heading.")


def test_each_figure_in_the_readmes_table_stands_in_the_benchmark_that_it_links():
    table = section_of("README.md#against-the-peers")
    rows = re.findall(r"^\| \[[^]]*\]\((docs/benchmarks/[^)]*)\)[^|]*\|(.*)", table, re.MULTILINE)
    assert len(rows) == table.count("\n| ") - table.count("\n|---") > 0
    for link, cells in rows:
        measured = set(numbers(section_of(link)))
        assert [figure for figure in numbers(cells) if figure not in measured] == [], link
