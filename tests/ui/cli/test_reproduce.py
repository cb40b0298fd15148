import json
import shutil
from dataclasses import replace

import pytest

from focuss_core import InputError
from focuss_core.papers import catalogue, store
from focuss_ui.cli.launcher import main

KEYS = [experiment.key for experiment in catalogue.experiments()]


@pytest.mark.parametrize("key", KEYS)
def test_an_experiment_runs_and_its_stored_results_are_of_the_same_claims(key, tmp_path):
    main(["reproduce", "--quick", "--only", key, "--seed", "3", "--output", str(tmp_path)])
    fresh, shipped = store.load(key, tmp_path), store.load(key)
    assert (fresh.seed, fresh.quick, shipped.quick) == (3, True, False)
    assert "numpy" in shipped.versions
    assert fresh.outcome.findings
    assert [row.claim for row in fresh.outcome.findings] == [row.claim for row in shipped.outcome.findings]
    assert [row.link for row in fresh.outcome.findings] == [row.link for row in shipped.outcome.findings]
    assert fresh.outcome.data.keys() == shipped.outcome.data.keys()


def test_rejudging_restores_the_shipped_verdicts_from_the_stored_numbers(tmp_path):
    shutil.copytree(store.RESULTS, tmp_path, dirs_exist_ok=True)
    slow = [experiment.key for experiment in catalogue.experiments() if experiment.findings_from]
    for key in slow:
        record = store.load(key)
        store.save(replace(record, outcome=replace(record.outcome, findings=[])), tmp_path)
    main(["reproduce", "--rejudge", "--output", str(tmp_path)])
    assert len(slow) == 5
    assert [store.load(key, tmp_path) for key in KEYS] == [store.load(key) for key in KEYS]


def test_rejudging_results_that_lack_the_numbers_says_to_run_them(tmp_path):
    record = store.load("images")
    store.save(replace(record, outcome=replace(record.outcome, data={"points": []})), tmp_path)
    with pytest.raises(SystemExit, match=r"lack numbers.*--only images"):
        main(["reproduce", "--rejudge", "--only", "images", "--output", str(tmp_path)])


def test_an_interrupted_run_keeps_its_finished_experiments_and_resumes(tmp_path, monkeypatch):
    first, second = KEYS[:2]
    command = ["reproduce", "--quick", "--resume", "--only", first, second, "--output", str(tmp_path)]
    run, started = store.run, []

    def interrupted_once(key, **options):
        started.append(key)
        if started == [first, second]:
            raise KeyboardInterrupt
        return run(key, **options)

    monkeypatch.setattr(store, "run", interrupted_once)
    with pytest.raises(SystemExit, match="--resume"):
        main(command)
    assert [path.stem for path in tmp_path.iterdir()] == [first]
    main(command)
    assert started == [first, second, second]
    assert store.load(second, tmp_path).key == second


@pytest.mark.parametrize(
    ("flags", "message"), [(["--only", "nope"], "No experiment"), (["--quick"], "--output")]
)
def test_a_bad_command_says_why(flags, message):
    with pytest.raises(SystemExit, match=message):
        main(["reproduce", *flags])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "No results"),
        ("{", "damaged"),
        ("[]", "damaged"),
        (json.dumps({"format": 99}), "later release"),
    ],
)
def test_unreadable_results_say_why(content, message, tmp_path):
    if content:
        (tmp_path / "key.json").write_text(content)
    with pytest.raises(InputError, match=message):
        store.load("key", tmp_path)
