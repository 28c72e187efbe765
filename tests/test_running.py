"""What a run of the tests leaves out, and what it says of that."""

import os
import re
import subprocess
import sys

import pytest

from tests.support.tools import CHECKOUT

pytestmark = pytest.mark.slow


def run_tests(*arguments, **variables):
    inherited = {key: value for key, value in os.environ.items() if "TEST_" not in key}
    command = [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", *arguments]
    environment = inherited | variables
    return subprocess.run(command, cwd=CHECKOUT, env=environment, capture_output=True, text=True)


def test_the_summary_counts_the_tests_that_skip_for_want_of_the_reference_data(tmp_path):
    finished = run_tests("tests/ipp/test_registry.py", TEST_SHARED_DIR=str(tmp_path))
    *_, notice, totals = finished.stdout.splitlines()
    count = totals.split(" skipped")[0].split()[-1]
    assert notice.startswith(f"Skipped for want of the reference data in ../shared: {count}.")


def test_the_quick_tier_leaves_out_only_slow_tests():
    files = ["tests/system/test_serve.py", "tests/test_running.py", "tests/jobs/test_states.py"]
    listed = run_tests("--quick", "--collect-only", "-q", *files).stdout.splitlines()
    assert {line.split("::")[0] for line in listed if "::" in line} == {files[-1]}


@pytest.mark.parametrize(("flags", "workers"), [([], 3), (["-s"], 0)])
def test_every_core_is_used_unless_the_output_is_wanted(flags, workers):
    """The variable tells pytest how many cores to believe that there are."""
    said = run_tests("tests/ipp/test_text.py", *flags, PYTEST_XDIST_AUTO_NUM_WORKERS="3").stdout
    assert " passed" in said
    assert int((re.findall(r"(\d+) workers? \[", said) or [0])[0]) == workers
