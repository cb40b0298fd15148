import re
from urllib.parse import parse_qsl

import pytest
from support.pages import lesson_of

import focuss_core
from tools.browser import ROOT

DOCS = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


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


def test_the_lessons_links_lead_to_sections_that_exist():
    links = re.findall(
        r"\(http://127.0.0.1:8501/(\w*)\?([^)]*)\)", (ROOT / "docs/lecture.md").read_text("utf-8")
    )
    assert links
    for page, query in links:
        keys = [section.key for section in lesson_of(page or "start").SECTIONS]
        assert dict(parse_qsl(query)).get("section", keys[0]) in keys


def test_the_api_page_names_everything_that_is_exported():
    page = (ROOT / "docs/api.md").read_text("utf-8")
    assert [name for name in focuss_core.__all__ if f"`{name}" not in page] == []
