import threading
import time
from functools import partial

import pytest
from streamlit.testing.v1 import AppTest

from focuss_core import InputError, Progress
from focuss_ui.kit import jobs
from focuss_ui.runtime import job_queue
from focuss_ui.runtime.job_queue import JobQueue, QueueFullError


class Endless:
    """Work that reports until it is released or ended."""

    def __init__(self, fraction=1e-6):
        self.fraction, self.starts = fraction, 0
        self.started, self.ended, self.release = threading.Event(), threading.Event(), threading.Event()

    def __call__(self, report):
        self.starts += 1
        self.started.set()
        try:
            while not self.release.wait(0.002):
                report(Progress(fraction=self.fraction))
            return "released"
        finally:
            self.ended.set()


@pytest.fixture
def endless():
    made = []
    yield lambda *fraction: made.append(Endless(*fraction)) or made[-1]
    for work in made:
        work.release.set()


def result_of(job):
    assert job.done.wait(30)
    return job.result


def until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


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


def test_equal_jobs_run_to_their_ends_in_the_order_of_arrival():
    queue, log = JobQueue(slots=1, places=None, turn=0.001), []

    def work(name, report):
        for step in range(1, 5):
            time.sleep(0.002)
            log.append(name)
            report(Progress(fraction=step / 4))

    queued = [queue.watch(str(i), str(i), partial(work, i)) for i in range(40)]
    result_of(queued[-1])
    assert log == [i for i in range(40) for _ in range(4)]


def test_a_kind_that_has_proved_short_passes_others_but_not_the_oldest(endless):
    queue = JobQueue(slots=2, turn=1e9)
    result_of(queue.watch("a", "known", lambda report: 0, kind="short"))
    others = [queue.watch(name, name, endless(), kind="other") for name in "bcde"]
    short = queue.watch("a", "short", endless(), kind="short")
    assert [queue.place(job) for job in [*others, short]] == [0, 0, 2, 3, 1]
    assert queue.seconds_left(short) < queue.seconds_left(others[-1])


def test_the_oldest_job_keeps_its_slot_however_many_are_shorter(endless):
    queue, works = JobQueue(slots=2, turn=0.01), [endless(), endless()]
    oldest, second = (queue.watch(name, name, work) for name, work in zip("ab", works, strict=True))
    for name in "cdefg":
        assert result_of(queue.watch(name, name, lambda report: 42)) == 42
    assert (oldest.is_long, second.is_long) == (False, True)
    assert [work.starts for work in works] == [1, 1]


def test_few_jobs_are_held_half_done_and_the_rest_begin_again(endless):
    queue, works = JobQueue(slots=1, turn=0.01), [endless() for _ in range(4)]
    queued = [queue.watch(str(i), str(i), work) for i, work in enumerate(works)]
    until(lambda: all(work.starts for work in works) and sum(work.ended.is_set() for work in works) >= 2)
    for work in works:
        work.release.set()
    assert [result_of(job) for job in queued] == ["released"] * 4


def test_a_job_lasts_as_long_as_its_connection_and_one_who_reconnects_has_their_place(endless, monkeypatch):
    monkeypatch.setattr(job_queue, "_BLINK", 0.05)
    queue, online = JobQueue(slots=1, turn=1e9), dict.fromkeys("abc", True)

    def watch(name):
        return queue.watch(name, name, endless(), connected=partial(online.get, name))

    first, second, third = map(watch, "abc")
    online["b"] = False
    until(lambda: queue.place(third) == 1)
    online["b"] = True
    second = watch("b")
    assert [queue.place(job) for job in (first, second, third)] == [0, 1, 2]
    online["a"] = False
    until(lambda: second.turn_began)


def test_a_connected_visitor_need_not_poll(endless):
    queue, work = JobQueue(patience=0.01), endless()
    job = queue.watch("hidden tab", "key", work, connected=lambda: True)
    assert not work.ended.wait(0.3)
    work.release.set()
    assert result_of(job) == "released"


def test_work_ahead_of_time_gives_way_at_once_unless_a_visitor_wants_it(endless):
    queue, early, wanted = JobQueue(slots=2, turn=1e9), endless(), endless()
    job = queue.watch("server", "early", early, ahead_of_time=True)
    queue.watch("a", "wanted", wanted)
    until(lambda: not job.turn_began)
    assert queue.watch("b", "early", endless()) is job
    until(lambda: job.turn_began)
    assert early.starts == 1


def test_a_kept_result_outlasts_newer_ones():
    queue = JobQueue(result_bytes=250_000)
    for key in "abcd":
        result_of(queue.watch("a", key, lambda report: bytes(100_000)))
        queue.finished("a", keep=True)
    assert [queue.finished(key) is not None for key in "abcd"] == [True, False, True, True]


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
        with jobs.page_run():
            st.session_state["results"] = [jobs.run(name, wait, name) for name in ("First", "Second")]

    app = AppTest.from_function(page).run().run()
    assert app.session_state["started"] == ["First"]
    assert app.caption[0].value == "Second: it starts after “First”."
    app.session_state["started"].append("go")
    while app.run().get("progress"):
        pass
    assert app.session_state["results"] == ["First", "Second"]


def page_of_two_jobs():
    import time

    import streamlit as st

    from focuss_core.progress import report
    from focuss_ui.kit import jobs

    def work(name, on_progress):
        log.append(name)
        try:
            while name == "endless":
                time.sleep(0.005)
                report(on_progress, 0.5)
        finally:
            log.append("end")
        return bytes(100_000)

    log = st.session_state.setdefault("log", [])
    with jobs.page_run():
        for name in st.session_state["names"]:
            jobs.run(name, work, name, grace=0 if name == "endless" else 30)


def test_a_page_keeps_its_results_when_the_shared_store_has_no_room_for_them(monkeypatch):
    monkeypatch.setattr(jobs, "QUEUE", JobQueue(result_bytes=150_000))
    app = AppTest.from_function(page_of_two_jobs, default_timeout=60)
    app.session_state["names"] = ["first", "second"]
    assert app.run().run().run().session_state["log"] == ["first", "end", "second", "end"]


def test_going_to_a_page_without_a_job_ends_the_last_one(monkeypatch):
    monkeypatch.setattr(jobs, "QUEUE", JobQueue(patience=1e9))
    app = AppTest.from_function(page_of_two_jobs, default_timeout=60)
    app.session_state["names"] = ["endless"]
    assert app.run().get("progress")
    app.session_state["names"] = []
    log = app.run().session_state["log"]
    until(lambda: log == ["endless", "end"])
