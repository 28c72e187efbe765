"""The package works when it is installed outside the checkout."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

from tests.support.demo import files_in, roam, running_demo
from tests.support.tools import CHECKOUT, tool

CLEAN = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
PIP = [sys.executable, "-m", "pip", "--quiet"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]
RECORDS_OF_ORIGIN = {"RECORD", "direct_url.json"}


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


def install(package, folder):
    """Returns the new environment, and the files that pip put in its packages."""
    source, home = folder / "source", folder / "venv"
    shutil.copytree(CHECKOUT, source, ignore=shutil.ignore_patterns(".*", "govprint-demo"))
    # It borrows this environment's dependencies, so that the test needs no network.
    venv.create(home)
    packages = Path(sysconfig.get_path("purelib", vars={"base": home}))
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    run(home / "bin" / "python", *PIP[1:], "install", "--no-compile", *OFFLINE, package(source))
    shutil.rmtree(source)
    return home, {
        path.relative_to(packages): data
        for path, data in files_in(packages).items()
        if path.name not in RECORDS_OF_ORIGIN
    }


def test_a_wheel_and_a_git_url_install_the_same_govprint_which_runs_the_demo(tmp_path):
    _, from_wheel = install(wheel, tmp_path / "wheel")
    home, from_git = install(git_url, tmp_path / "git")
    assert from_wheel == from_git

    options = {"command": [home / "bin" / "govprint"], "env": CLEAN, "cwd": tmp_path}
    with running_demo(tmp_path / "demo", **options) as demo:
        assert "Sign in to print" in demo.alpha.http.get("/sign-in/").text
        assert demo.alpha.http.get("/static/portal/govprint.css").status_code == 200
        assert roam(demo.alpha, demo.beta, "alpha", "staff", 1)["impressions"] == 2
