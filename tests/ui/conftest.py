import threading

import pytest
from streamlit import config
from support import truth

from focuss_ui.runtime import cache, worker, workers


@pytest.fixture(autouse=True)
def _show_tracebacks():
    config.set_option("client.showErrorDetails", "full")


@pytest.fixture(autouse=True)
def _note_what_is_drawn(monkeypatch):
    truth.record(monkeypatch)


@pytest.fixture(autouse=True)
def _pickle_what_a_worker_would(monkeypatch):
    """Without a server a job runs in a thread. It fails here if it could not have gone to a worker and back."""
    call, put, in_job = workers.WorkerCall.__call__, cache.shelf.put, threading.local()

    def checked_call(self, report):
        def noted_report(progress):
            last_report[:] = [progress]
            report(progress)

        in_job.cached, last_report = [], []
        result = call(self, noted_report)
        if self._call[0].__module__.startswith("focuss"):
            worker.pack((self._call, last_report, result, in_job.cached))
        return result

    def noted_put(key, value):
        getattr(in_job, "cached", []).append(value)
        put(key, value)

    monkeypatch.setattr(workers.WorkerCall, "__call__", checked_call)
    monkeypatch.setattr(cache.shelf, "put", noted_put)
