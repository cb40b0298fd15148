import os
import time
from unittest import mock

import psutil
import pytest
from support import chores

from focuss_core import InputError
from focuss_ui.runtime import workers
from focuss_ui.runtime.workers import Pool, WorkerCall

pytestmark = pytest.mark.xdist_group("workers")


class CancelledError(Exception):
    pass


@pytest.fixture(scope="module")
def pool():
    pool = Pool(1, warm=False, budget=150 * 10**6)
    with mock.patch.dict(os.environ):
        pool.start()
    assert pool.is_started
    yield pool
    pool.stop()


def run(pool, function, *args, report=lambda progress: None):
    return WorkerCall(pool, function, *args)(report)


def test_a_worker_is_another_process_that_shares_the_servers_cache(pool):
    chores.first_process_to_see("the server's")
    worker, seen_by = run(pool, chores.ask_the_cache, "the server's")
    assert worker != os.getpid() == seen_by
    assert run(pool, chores.ask_the_cache, "the worker's") == (worker, worker)
    assert chores.first_process_to_see("the worker's") == worker


def test_a_failure_keeps_its_words_and_its_worker(pool):
    before, _ = run(pool, chores.ask_the_cache, "")
    with pytest.raises(InputError, match=r"^too few signals$"):
        run(pool, chores.fail, InputError("too few signals"))
    with pytest.raises(RuntimeError, match=r"(?s)chores\.py.*KeyError: 'x'"):
        run(pool, chores.fail, KeyError("x"))
    assert run(pool, chores.ask_the_cache, "")[0] == before


def test_a_paused_job_stands_still(pool):
    steps = []

    def report(progress):
        if progress.partial is not None and progress.partial not in steps:
            steps.append(progress.partial)
            if len(steps) == 1:
                with call.paused():
                    time.sleep(0.1)
                    switches = process.num_ctx_switches().voluntary
                    time.sleep(0.3)
                    assert process.num_ctx_switches().voluntary - switches < 10
            elif len(steps) == 3:
                raise CancelledError

    process = psutil.Process(run(pool, chores.ask_the_cache, "")[0])
    call = WorkerCall(pool, chores.count)
    with pytest.raises(CancelledError):
        call(report)
    assert steps == sorted(steps)


def test_a_job_that_never_reports_again_is_ended_all_the_same(pool):
    heard = []

    def report(progress):
        heard.extend([progress] * (progress.note == "busy"))
        if len(heard) == 3:
            raise CancelledError

    with pytest.raises(CancelledError):
        run(pool, chores.hold_the_interpreter, report=report)
    deadline = time.monotonic() + 30
    while psutil.pid_exists(heard[0].partial):
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.mark.parametrize(
    ("call", "message"),
    [((chores.crash,), "ended from outside"), ((chores.hoard, 200 * 10**6), "the 150 MB")],
)
def test_a_job_that_crashes_or_hoards_takes_only_its_worker_down(pool, call, message):
    with pytest.raises(InputError, match=message):
        run(pool, *call)


def test_where_no_process_starts_jobs_run_in_threads(monkeypatch, caplog):
    monkeypatch.setattr(workers, "_Worker", mock.Mock(side_effect=PermissionError))
    pool = Pool(2)
    with mock.patch.dict(os.environ):
        pool.start()
    assert run(pool, chores.ask_the_cache, "")[0] == os.getpid()
    assert "run in threads" in caplog.text


@pytest.mark.parametrize("asked", ["0", "-1", "two"])
def test_a_bad_count_of_workers_is_named(asked, monkeypatch):
    monkeypatch.setenv("FOCUSS_WORKERS", asked)
    with pytest.raises(SystemExit, match="FOCUSS_WORKERS"):
        workers.usual_count()
