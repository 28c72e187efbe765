"""The package works when it is installed outside the checkout."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.support.demo import roam, running_demo
from tests.support.tools import CHECKOUT, tool

CLEAN = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
PIP = [sys.executable, "-m", "pip", "--quiet"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]


def run(*command, cwd=None):
    result = subprocess.run(command, cwd=cwd, env=CLEAN, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr


def wheel(source):
    run(*PIP, "wheel", *OFFLINE, "--wheel-dir", source.parent, source)
    return next(source.parent.glob("*.whl"))


def git_url(source):
    git = [tool("git"), "-c", "user.name=Test", "-c", "user.email=test@example.org"]
    for arguments in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Test"]):
        run(*git, *arguments, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("package", [wheel, git_url])
def test_an_installed_govprint_runs_the_demo(tmp_path, package):
    source, home = tmp_path / "source", tmp_path / "venv"
    shutil.copytree(CHECKOUT, source, ignore=shutil.ignore_patterns(".*", "govprint-demo"))
    # It borrows this environment's dependencies, so that the test needs no network.
    venv.create(home)
    packages = Path(sysconfig.get_path("purelib", vars={"base": home}))
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    run(home / "bin" / "python", *PIP[1:], "install", *OFFLINE, package(source))
    shutil.rmtree(source)

    options = {"command": [home / "bin" / "govprint"], "env": CLEAN, "cwd": tmp_path}
    with running_demo(tmp_path / "demo", **options) as demo:
        assert "Sign in to print" in demo.alpha.http.get("/sign-in/").text
        assert demo.alpha.http.get("/static/portal/govprint.css").status_code == 200
        assert roam(demo.alpha, demo.beta, "alpha", "staff", 1)["impressions"] == 2
