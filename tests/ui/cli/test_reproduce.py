import json
import re
from urllib.parse import parse_qsl

import pytest
from support.pages import lesson_of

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
    # A quick search of the table tries fewer values, so it links to others.
    varying = r"&[npq]=[\d.]+" if key == "1997-table" else "$^"
    links = [[re.sub(varying, "", row.link) for row in it.outcome.findings] for it in (fresh, shipped)]
    assert links[0] == links[1]
    assert all(row.subject["topic"] for row in fresh.outcome.findings)
    assert fresh.outcome.data.keys() == shipped.outcome.data.keys()


@pytest.mark.parametrize("key", KEYS)
def test_each_finding_links_to_a_section_that_exists(key):
    for finding in store.load(key).outcome.findings:
        page, _, query = finding.link.partition("?")
        assert dict(parse_qsl(query))["section"] in [section.key for section in lesson_of(page).SECTIONS]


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
