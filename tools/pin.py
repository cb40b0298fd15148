"""Write requirements.txt: the installed version of each dependency that pyproject.toml names."""

import tomllib
from importlib.metadata import version
from pathlib import Path

from packaging.requirements import Requirement


def pinned(dependencies: list[str]) -> list[str]:
    """Pin what this platform installs. A line that is for other platforms keeps its range."""
    requirements = [Requirement(dependency) for dependency in dependencies]
    markers = {each.name: each.marker for each in requirements if not each.marker or each.marker.evaluate()}
    lines = []
    for each in requirements:
        if each.name not in markers or each.marker != markers[each.name]:
            lines.append(str(each))
            continue
        # An older Numba brings the older NumPy that it needs.
        marker = markers["numba" if each.name == "numpy" else each.name]
        lines.append(f"{each.name}=={version(each.name)}" + (f"; {marker}" if marker else ""))
    return lines


def main() -> None:
    root = Path(__file__).resolve().parent.parent
    project = tomllib.loads((root / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    lines = ["# The tested versions, written by `python -m tools.pin`.", *pinned(project["dependencies"])]
    (root / "requirements.txt").write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
