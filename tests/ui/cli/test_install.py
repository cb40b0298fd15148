"""The app as it is installed: from a wheel, away from the checkout."""

import subprocess
import sys
import tomllib
import zipfile

import psutil
import pytest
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


@pytest.mark.parametrize(
    ("platform", "machine", "numba", "has_heic"),
    [
        ("linux", "x86_64", "0.68", True),
        ("darwin", "arm64", "0.68", True),
        ("darwin", "x86_64", "0.62", True),
        ("win32", "AMD64", "0.68", True),
        ("win32", "ARM64", "0.68", False),
    ],
)
def test_requirements_pin_what_a_platform_has_wheels_for(platform, machine, numba, has_heic):
    def wanted(lines):
        where = {"sys_platform": platform, "platform_machine": machine}
        chosen = [each for each in map(Requirement, lines) if not each.marker or each.marker.evaluate(where)]
        ranges = {canonicalize_name(each.name): each.specifier for each in chosen}
        assert len(ranges) == len(chosen)
        return ranges

    ranges = wanted(tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"])
    pins = wanted((ROOT / "requirements.txt").read_text().splitlines()[1:])
    assert numba in ranges["numba"]
    assert ("pi-heif" in ranges) == has_heic
    if numba == "0.62":
        assert "0.63" not in ranges["numba"]
        assert pins.pop("numba") == ranges.pop("numba")
        del ranges["numpy"]
    assert pins.keys() == ranges.keys()
    assert all(str(pins[name]).removeprefix("==") in ranges[name] for name in ranges)


def test_importing_the_engine_loads_nothing_heavy():
    code = "import sys, focuss_core; print({'numba', 'scipy', 'pandas', 'PIL', 'sklearn'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).strip() == "set()"
