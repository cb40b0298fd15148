"""The app as it is installed: from a wheel, away from the checkout."""

import subprocess
import sys
import tomllib
import zipfile

import psutil
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from focuss_core import __version__
from tools.browser import ROOT, Visitor, serve


def test_the_wheel_serves_the_app_from_any_folder_on_loopback_only(browser, tmp_path, monkeypatch):
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob(f"*-{__version__}-*.whl"))) as wheel:
        wheel.extractall(site := tmp_path / "site")
    for folder, place in [
        ("assets", "focuss_core/assets"),
        ("focuss_core", "focuss_core"),
        ("focuss_ui", "focuss_ui"),
    ]:
        for file in (ROOT / folder).rglob("*.*"):
            assert "__pycache__" in file.parts or (site / place / file.relative_to(ROOT / folder)).exists()
    monkeypatch.setenv("PYTHONPATH", str(site))
    command = f"import focuss_ui.cli.launcher as it; assert it.APP.is_relative_to({str(site)!r}); it.main()"
    with serve([sys.executable, "-c", command], cwd=tmp_path) as server:
        # A deep link to a cold server.
        visitor = Visitor(browser, server).open("papers")
        assert "reproduced" in visitor.text()
        assert visitor.click("Start").traces()
        assert not visitor.problems()
        visitor.page.close()
        sockets = psutil.Process(server.pid).net_connections()
        assert {socket.laddr.ip for socket in sockets if socket.status == "LISTEN"} == {"127.0.0.1"}
        assert server.url in server.log.read_text()


def test_requirements_pin_every_dependency_within_its_range():
    lines = [
        line for line in (ROOT / "requirements.txt").read_text().splitlines() if not line.startswith("#")
    ]
    pins = {canonicalize_name(name): version for name, version in (line.split("==") for line in lines)}
    for dependency in tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]:
        requirement = Requirement(dependency)
        assert pins[canonicalize_name(requirement.name)] in requirement.specifier


def test_importing_the_engine_loads_nothing_heavy():
    code = "import sys, focuss_core; print({'numba', 'scipy', 'pandas', 'PIL', 'sklearn'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).strip() == "set()"
