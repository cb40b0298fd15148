"""Running an experiment, and keeping its outcome as JSON with the seed and versions that gave it."""

import json
import os
import platform
import time
from concurrent.futures import Executor
from dataclasses import asdict, dataclass, replace
from importlib import metadata
from pathlib import Path

from ..display import Result, Summary
from ..errors import InputError
from ..experiments.trials import Run
from ..progress import OnProgress
from ..resources import ASSETS
from ..validation import as_count
from ..writing import write_whole
from .catalogue import find
from .findings import Finding, Outcome

RESULTS = ASSETS / "results"
FORMAT = 1
_PACKAGES = ("focuss-explorer", "numpy", "scipy", "numba", "scikit-learn", "pillow")


@dataclass(frozen=True, kw_only=True)
class Record(Result):
    """An outcome and how it was made."""

    key: str
    seed: int
    quick: bool
    seconds: float
    versions: dict[str, str]
    outcome: Outcome

    def _summary(self) -> Summary:
        return replace(self.outcome._summary(), facts=self._facts("key", "seed", "quick", "seconds"))


def run(
    key: str,
    *,
    seed: int,
    quick: bool = False,
    executor: Executor | None = None,
    on_progress: OnProgress = None,
) -> Record:
    """Run the experiment with this key.

    >>> import focuss_core as fc
    >>> record = fc.papers.run("1999-shannon", seed=0, quick=True)
    >>> record.quick, len(record.outcome.findings) == len(fc.papers.load("1999-shannon").outcome.findings)
    (True, True)
    """
    how = Run(
        seed=as_count("seed", seed, at_least=0), quick=quick, executor=executor, on_progress=on_progress
    )
    start = time.perf_counter()
    outcome = find(key).run(how)
    seconds = round(time.perf_counter() - start, 1)
    return Record(key=key, seed=seed, quick=quick, seconds=seconds, versions=_versions(), outcome=outcome)


def rejudged(record: Record) -> Record:
    """Return a record whose findings are judged afresh from its data, if its experiment keeps enough there."""
    findings_from, data = find(record.key).findings_from, record.outcome.data
    if findings_from is None:
        return record
    try:
        return replace(record, outcome=Outcome(findings=findings_from(data), data=data))
    except KeyError:
        raise InputError(
            f"The stored results for {record.key} lack numbers that the verdicts need. "
            f"Run: focuss-explorer reproduce --only {record.key}"
        ) from None


def save(record: Record, folder: Path = RESULTS) -> None:
    """Write a record, whole or not at all."""
    fields = {"format": FORMAT, **asdict(record)}
    # Beside the findings, and not in them, where the first release's reader would refuse them.
    fields["outcome"]["subjects"] = [finding.pop("subject") for finding in fields["outcome"]["findings"]]
    text = json.dumps(fields, ensure_ascii=False, indent=1)
    write_whole(folder / f"{record.key}.json", f"{text}\n".encode())


def load(key: str, folder: Path = RESULTS) -> Record:
    """Read a stored record.

    >>> import focuss_core as fc
    >>> record = fc.papers.load("1999-shannon")
    >>> record.quick, "reproduced" in [finding.verdict for finding in record.outcome.findings]
    (False, True)
    """
    remedy = f"Run: focuss-explorer reproduce --only {key}"
    try:
        fields = json.loads((folder / f"{key}.json").read_text(encoding="utf-8"))
        if fields.pop("format") == FORMAT:
            stored = fields.pop("outcome")
            subjects = stored.get("subjects", [{} for _ in stored["findings"]])
            pairs = zip(stored["findings"], subjects, strict=True)
            findings = [Finding(**finding, subject=subject) for finding, subject in pairs]
            return Record(**fields, outcome=Outcome(findings=findings, data=stored["data"]))
    except FileNotFoundError:
        raise InputError(f"No results are stored for {key}. {remedy}") from None
    except (ValueError, KeyError, TypeError, AttributeError):
        raise InputError(f"The stored results for {key} are damaged. {remedy}") from None
    raise InputError(f"The stored results for {key} come from a later release. {remedy}")


def is_stored(key: str, seed: int, quick: bool, folder: Path) -> bool:
    """Whether the folder has this experiment's results, at this seed and size."""
    try:
        record = load(key, folder)
    except InputError:
        return False
    return (record.seed, record.quick) == (seed, quick)


def check_writable(folder: Path) -> None:
    """Make the folder if need be, and refuse one that cannot be written before any time is spent."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {folder}: {error.strerror}.") from None
    if not os.access(folder, os.W_OK):
        raise InputError(f"Cannot write to {folder}. Choose another folder with --output.")


def _versions() -> dict[str, str]:
    installed = {name: found.version for name in _PACKAGES for found in metadata.distributions(name=name)}
    return {"python": platform.python_version(), **installed}
