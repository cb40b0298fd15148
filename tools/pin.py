"""Write requirements.txt: the installed version of each dependency that pyproject.toml names."""

import re
import tomllib
from importlib.metadata import version
from pathlib import Path


def main() -> None:
    root = Path(__file__).resolve().parent.parent
    project = tomllib.loads((root / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    names = [re.split(r"[^\w.-]", dependency)[0] for dependency in project["dependencies"]]
    lines = [
        "# The tested versions, written by `python -m tools.pin`.",
        *(f"{name}=={version(name)}" for name in names),
    ]
    (root / "requirements.txt").write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
