"""Results that a release stored open whole. Its compressed images are the codec's golden files."""

import json
from dataclasses import asdict

import pytest
from support import release

from focuss_core.experiments import store


@pytest.mark.parametrize(
    "path", [p for folder in release.RELEASES for p in folder.glob("*.json")], ids=lambda p: p.stem
)
def test_stored_results_load_whole_and_can_be_stored_again(path, tmp_path):
    record = store.load(path.stem, path.parent)
    store.save(record, tmp_path)
    assert store.load(path.stem, tmp_path) == record
    stored = json.loads(path.read_text("utf-8"))
    outcome = stored.pop("outcome")
    assert stored.pop("format") == 1
    assert stored.items() <= vars(record).items()
    assert record.outcome.data == outcome["data"]
    for written, finding in zip(outcome["findings"], record.outcome.findings, strict=True):
        assert written.items() <= asdict(finding).items()
