import subprocess
import sys

import pytest

from tests.support.tools import CHECKOUT


@pytest.mark.parametrize("target", ["ipp", "pwg", "apple"])
def test_a_short_seeded_run_finds_nothing(target, tmp_path):
    pytest.importorskip("atheris", reason="atheris has no wheel for this machine")
    options = ["-seed=1", "-runs=3000", "-max_total_time=8", f"-artifact_prefix={tmp_path}/"]
    command = [sys.executable, "-m", "tests.fuzz", target, *options]
    result = subprocess.run(command, cwd=CHECKOUT, capture_output=True, text=True, errors="replace")
    assert (result.returncode, "Done" in result.stderr) == (0, True), (
        result.stdout + result.stderr[-2000:]
    )
