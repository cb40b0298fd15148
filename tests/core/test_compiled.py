"""Under NUMBA_DISABLE_JIT, each kernel gives the same result or refuses."""

import json
import os
import re
import subprocess
import sys

import pytest
from numba.core.cpu import CPUTargetOptions
from numpy.testing import assert_allclose
from support import kernel_tour

from tools.browser import ROOT

pytestmark = pytest.mark.xdist_group("uncompiled")


@pytest.fixture(scope="module")
def uncompiled():
    command = [sys.executable, "-W", "error::RuntimeWarning", kernel_tour.__file__]
    return json.loads(subprocess.check_output(command, env={**os.environ, "NUMBA_DISABLE_JIT": "1"}))


def test_the_solvers_give_the_same_results(uncompiled):
    for compiled, plain in zip(kernel_tour.results(), uncompiled["results"], strict=True):
        assert_allclose(plain, compiled, atol=1e-7)


def test_the_codec_refuses_and_names_the_variable(uncompiled):
    assert ["NUMBA_DISABLE_JIT" in message for message in uncompiled["refusals"]] == [True] * 4


def test_every_kernel_that_does_not_refuse_was_run(uncompiled):
    kernels = {
        f"{path.stem}.{name}"
        for path in (ROOT / "focuss_core").rglob("*.py")
        for options, name in re.findall(r"^@kernel(.*)\ndef (\w+)", path.read_text("utf-8"), re.MULTILINE)
        if "integer=True" not in options and path.stem != "retired"
    }
    assert len(kernels) > 20
    assert kernels - set(uncompiled["ran"]) == set()


def test_numba_still_has_the_undocumented_option_that_stops_reference_counting():
    assert hasattr(CPUTargetOptions, "_nrt")
