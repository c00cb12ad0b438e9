"""What all tests share: strict viper on CPython, the recordings, the rig, and no skips in CI."""

import importlib.util
import os
import sys
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import settings

ROOT = Path(__file__).parent.parent
DATA = Path(os.environ.get("CHAIRPOD_DATA", ROOT.parent / "shared" / "data"))

os.environ["CHAIRPOD_STRICT_VIPER"] = "1"
# Loaded by path, because Blinka installs a `micropython` module of its own.
for _name in ("micropython", "vfs"):
    _path = ROOT / "boards" / "virtual" / "standins" / f"{_name}.py"
    _spec = importlib.util.spec_from_file_location(_name, _path)
    sys.modules[_name] = importlib.util.module_from_spec(_spec)
    _spec.loader.exec_module(sys.modules[_name])

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption(
        "--pod", metavar="PORT", help="run tests/device on this pod, not on the emulated one"
    )


@pytest.fixture(scope="session")
def data():
    """The folder of public recordings."""
    if not DATA.is_dir():
        pytest.skip(f"the public recordings are not in {DATA}; set CHAIRPOD_DATA")
    return DATA


@pytest.fixture(scope="session")
def rig():
    """Real 32-bit MicroPython and the emulated cores are there."""
    from chairpod.runtime import missing_runtimes

    if missing := missing_runtimes():
        pytest.skip(f"no rig for {', '.join(missing)}; run `make rig`")


class Ran(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def cli(capsys):
    """Runs a command in this process. An exception that would be a traceback fails the test."""
    from chairpod.cli import main

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        return Ran(stopped.value.code or 0, *capsys.readouterr())

    return run


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"A skip fails in CI: {report.longrepr}"
    return report
