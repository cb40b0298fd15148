import pytest
from streamlit import config
from support import truth


@pytest.fixture(autouse=True)
def _show_tracebacks():
    config.set_option("client.showErrorDetails", "full")


@pytest.fixture(autouse=True)
def _note_what_is_drawn(monkeypatch):
    truth.record(monkeypatch)
