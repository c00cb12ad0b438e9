"""chairpod installed outside its source, with the libraries that the tests already have."""

import json
import shutil
import subprocess
import sys
import sysconfig

import pytest
from uv import find_uv_bin

from tests.conftest import ROOT


def call(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def built_wheel(folder):
    call(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder, cwd=ROOT)
    return next(folder.glob("*.whl"))


def git_url(folder):
    """A repository of the work tree, so that changes are tested before they are committed."""
    for name in call("git", "ls-files", "-co", "--exclude-standard", cwd=ROOT).splitlines():
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    author = ("-c", "user.name=test", "-c", "user.email=test@example.org")
    for step in (("init", "-q"), ("add", "."), (*author, "commit", "-qm", "The work tree")):
        call("git", *step, cwd=folder)
    return f"git+{folder.as_uri()}"


@pytest.mark.parametrize("source", [built_wheel, git_url])
def test_demo_and_replay_work(source, tmp_path):
    call(sys.executable, "-m", "venv", "--without-pip", tmp_path / "env")
    (packages,) = tmp_path.glob("env/lib/*/site-packages")
    # A folder that a .pth file names has its own .pth files, and so the checkout, left out.
    (packages / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    python, chairpod = tmp_path / "env/bin/python", tmp_path / "env/bin/chairpod"
    install = (find_uv_bin(), "pip", "install", "--python", python, "--no-cache", "--no-deps")
    call(*install, "--no-build-isolation", source(tmp_path / "source"))
    where = call(python, "-c", "import chairpod, podref; print(podref.__file__)", cwd=tmp_path)
    assert where.startswith(str(packages))

    assert "report.html" in call(chairpod, "demo", "--out", "demo", cwd=tmp_path)
    call(chairpod, "replay", "demo/wheel.csv", "--role", "wheel", "-o", "again.pod", cwd=tmp_path)
    summary = json.loads(call(chairpod, "summary", "again.pod", "--json", cwd=tmp_path))
    assert summary["wheel"]["distance_m"] > 100
