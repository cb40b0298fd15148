import threading

import pytest
from streamlit.testing.v1 import AppTest

from focuss_core import InputError, Progress
from focuss_ui.runtime.job_queue import JobQueue, QueueFullError


class Endless:
    """Work that reports until it is released or ended."""

    def __init__(self):
        self.started, self.ended, self.release = threading.Event(), threading.Event(), threading.Event()

    def __call__(self, report):
        self.started.set()
        try:
            while not self.release.wait(0.002):
                report(Progress(fraction=0.5))
            return "released"
        finally:
            self.ended.set()


@pytest.fixture
def endless():
    made = []
    yield lambda: made.append(Endless()) or made[-1]
    for work in made:
        work.release.set()


def result_of(job):
    assert job.done.wait(30)
    return job.result


def test_visitors_share_a_job_and_one_cannot_cancel_it_for_another(endless):
    queue, work = JobQueue(), endless()
    job = queue.watch("a", "key", work)
    assert queue.watch("b", "key", endless()) is job
    queue.leave("a")
    assert not work.ended.wait(0.1)
    work.release.set()
    assert result_of(job) == "released"
    assert queue.finished("key") is job


@pytest.mark.parametrize("how", ["cancelled", "replaced", "abandoned"])
def test_an_unwanted_job_ends_and_frees_its_place(how, endless):
    queue, work = JobQueue(slots=1, turn=1e9, patience=0.5 if how == "abandoned" else 1e9), endless()
    queue.watch("a", "first", work)
    assert work.started.wait(30)
    if how == "cancelled":
        queue.leave("a")
    if how == "replaced":
        queue.watch("a", "other", lambda report: 0)
    assert work.ended.wait(30)
    assert result_of(queue.watch("b", "second", lambda report: 42)) == 42
    assert queue.finished("first") is None


def test_a_long_job_gives_way_to_a_short_one_and_then_goes_on(endless):
    queue, work = JobQueue(slots=1, turn=0.02), endless()
    long = queue.watch("a", "long", work)
    assert result_of(queue.watch("b", "short", lambda report: 42)) == 42
    work.release.set()
    assert result_of(long) == "released"


def test_the_queue_is_bounded_and_shows_each_place(endless):
    queue = JobQueue(slots=1, places=3, turn=1e9)
    waiting = [queue.watch(name, name, endless()) for name in "abc"]
    assert [queue.place(job) for job in waiting] == [0, 1, 2]
    with pytest.raises(QueueFullError):
        queue.watch("d", "d", endless())
    for name in "abc":
        queue.leave(name)


@pytest.mark.parametrize(
    ("error", "message"),
    [(InputError("too few signals"), "too few signals"), (KeyError("x"), "unexpectedly")],
)
def test_a_failure_frees_its_place_and_can_be_retried(error, message):
    def fail(report):
        raise error

    queue = JobQueue(slots=1, places=1)
    job = queue.watch("a", "key", fail)
    assert result_of(job) is None
    assert message in job.failure
    queue.forget("key")
    assert result_of(queue.watch("a", "key", lambda report: 42)) == 42


def test_results_are_bounded_in_bytes():
    queue = JobQueue(result_bytes=250_000)
    for key in "abc":
        result_of(queue.watch("a", key, lambda report: bytes(100_000)))
    assert [queue.finished(key) is not None for key in "abc"] == [False, True, True]


def test_a_later_job_on_a_page_waits_for_an_earlier_one_and_does_not_end_it():
    def page():
        import time

        import streamlit as st

        from focuss_core.progress import report
        from focuss_ui.kit import jobs

        def wait(name, on_progress):
            started.append(name)
            while "go" not in started:
                time.sleep(0.01)
                report(on_progress, 0.5)
            return name

        started = st.session_state.setdefault("started", [])
        jobs.begin_run()
        st.session_state["results"] = [jobs.run(name, wait, name) for name in ("First", "Second")]

    app = AppTest.from_function(page).run().run()
    assert app.session_state["started"] == ["First"]
    assert app.caption[0].value == "Second: it starts after “First”."
    app.session_state["started"].append("go")
    while app.run().get("progress"):
        pass
    assert app.session_state["results"] == ["First", "Second"]
