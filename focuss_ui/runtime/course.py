"""The pages, in the order of the course."""

import importlib
from dataclasses import dataclass
from types import ModuleType


@dataclass(frozen=True)
class Page:
    """`name` is the page's path in a URL, its script in pages/ and its package in lessons/."""

    name: str
    title: str
    lesson: str


# The method, why it works, noise and its uses, all with a given A; then A itself is learned; then the evidence.
PAGES = (
    Page("start", "Start", "What sparsity is, in one picture."),
    Page("solver", "Solver playground", "Slide p and watch sparsity emerge."),
    Page("measures", "Measure explorer", "Which functions measure concentration, and why."),
    Page("subsets", "Subset selection", "In noise, λ trades fit against size."),
    Page("applications", "Where it is used", "The same few lines find brain sources, bearings and a scan."),
    Page("dictionaries", "Dictionary learning", "The atoms themselves can be found from data."),
    Page("images", "Image coding", "Complete against 2× overcomplete, on your photo."),
    Page("papers", "The papers, rerun", "Each published claim beside our measurement."),
)


def lesson_of(page: str) -> ModuleType:
    """Import a page's package in lessons/."""
    return importlib.import_module(f"focuss_ui.lessons.{page}")
