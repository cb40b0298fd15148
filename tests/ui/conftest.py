import pytest
from streamlit import config


@pytest.fixture(autouse=True)
def _show_tracebacks():
    config.set_option("client.showErrorDetails", "full")
