"""Writing the views, an index and the files that they share to a folder."""

import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl

from focuss_core.errors import InputError
from focuss_core.progress import OnProgress, report, stage
from focuss_core.writing import write_whole

from ..kit.lesson import Section
from ..kit.offline import document
from ..kit.transcript import Transcript
from ..runtime import startup
from ..runtime.course import PAGES, Page, lesson_of
from . import views
from .views import CourseView

_TITLE = "Sparse recovery: an interactive course"


def export(
    folder: Path, scripts: Path, pages: Sequence[Page] = PAGES, on_progress: OnProgress = None
) -> dict[str, int]:
    """Write the site, and return each file's size. `scripts` is the folder of the pages' scripts.

    Of what is in `folder` already, only an earlier export's files are replaced.
    """
    _prepare(folder)
    files = _Site(pages, scripts, on_progress).files()
    for name in files:
        _refuse_to_replace(folder / name)
    for name, content in files.items():
        write_whole(folder / name, content)
    return {name: len(content) for name, content in files.items()}


def _prepare(folder: Path) -> None:
    """Find what would stop the writing before the minutes of computing, where that can be known."""
    if folder.is_file():
        raise InputError(f"{folder} is a file. Name a folder for the site.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"Cannot write in {folder}: {error.strerror}.") from None
    _refuse_to_replace(folder / "index.html")


def _refuse_to_replace(path: Path) -> None:
    if path.suffix == ".html" and path.is_file() and document.GENERATOR.encode() not in path.read_bytes():
        raise InputError(f"{path} is not from an export, and would be replaced. Name another folder.")


class _Site:
    """Every section at its defaults, its presets, and whatever is one click from the defaults."""

    def __init__(self, pages: Sequence[Page], scripts: Path, on_progress: OnProgress) -> None:
        self._pages, self._scripts = {page.name: page for page in pages}, scripts
        self._drawn: dict[CourseView, Transcript] = {}
        # Otherwise a race would count the loading of a solver in its time.
        for page, function in startup.STAGES:
            if page in self._pages:
                startup.warm((page, function))
        plain = [CourseView(page, each.key) for page in self._pages for each in lesson_of(page).SECTIONS]
        self._run(plain, stage(on_progress, 0, 2))
        presets = [
            CourseView.of_preset(page, each) for page in self._pages for each in lesson_of(page).PRESETS
        ]
        near = [other for view in plain for other in views.reached_from(view, self._drawn[view])]
        near = [self._shortest(view) for view in near if view.page in self._pages]
        self._run(presets + near, stage(on_progress, 1, 2))

    def _run(self, wanted: Sequence[CourseView], on_progress: OnProgress) -> None:
        for done, view in enumerate(wanted):
            report(on_progress, done / len(wanted), view.file)
            if view not in self._drawn:
                self._drawn[view] = views.run(view, self._scripts)

    def _shortest(self, view: CourseView) -> CourseView:
        return view if view in self._drawn else views.without_defaults(view, self._drawn[view.plain])

    def files(self) -> dict[str, bytes]:
        """Return the files by name. The index is last, so that it never leads to a page that is not written."""
        chapters = [
            {"page": page, "sections": [self._entry(name, each) for each in lesson_of(name).SECTIONS]}
            for name, page in self._pages.items()
        ]
        index = document.fill("index.html", title=_TITLE, chapters=chapters)
        return (
            document.shared_files()
            | {view.file: self._page(view) for view in self._drawn}
            | {"index.html": index}
        )

    def _page(self, view: CourseView) -> bytes:
        heading = next(each.heading for each in lesson_of(view.page).SECTIONS if each.key == view.section)
        return document.in_site(
            self._drawn[view],
            partial(self._resolve, view),
            title=heading,
            link=view.link,
            page=self._pages[view.page],
            is_live=self._drawn[view].is_live,
            presets=self._presets(view.plain),
        )

    def _resolve(self, here: CourseView, target: str) -> str | None:
        """A link whose settings were not exported leads to its section's defaults. Such a button leads nowhere."""
        is_button = target.startswith("?")
        view = here.changed(dict(parse_qsl(target[1:]))) if is_button else CourseView.of(target)
        if view.page not in self._pages:
            return None
        if (view := self._shortest(view)) in self._drawn:
            return view.file
        return None if is_button and not target.startswith("?section=") else view.plain.file

    def _presets(self, plain: CourseView) -> list[tuple[str, str]]:
        presets = [
            (each.label, CourseView.of_preset(plain.page, each)) for each in lesson_of(plain.page).PRESETS
        ]
        return [(label, view.file) for label, view in presets if view.plain == plain]

    def _entry(self, page: str, section: Section) -> dict[str, Any]:
        view = CourseView(page, section.key)
        verdicts = self._drawn[view].elements("markdown", within="verdict") if page == "papers" else []
        return {
            "file": view.file,
            "tab": section.tab,
            "heading": section.heading,
            "is_live": self._drawn[view].is_live,
            "verdict": verdicts[0].body if verdicts else "",
            "presets": self._presets(view),
        }
