"""govprint passes the conformance kit in both roles, and again on the same demo."""

import os
import subprocess
from xml.etree import ElementTree

import pytest

from tests.support.demo import GOVPRINT, running_demo
from tests.support.tools import CHECKOUT


@pytest.fixture(scope="module")
def own_demo(tmp_path_factory):
    """The kit adds a home, a print server and charges, which other tests must not meet."""
    with running_demo(tmp_path_factory.mktemp("kit") / "demo") as started:
        yield started
    assert "Traceback" not in started.log.read_text()


@pytest.mark.parametrize("level", ["mvp", "v1"])
@pytest.mark.parametrize(("role", "untested"), [("home", ["2.9c"]), ("guest", [])])
def test_govprint_will_roam(own_demo, tmp_path, role, untested, level):
    junit = tmp_path / "report.xml"
    options = ["--demo", own_demo.folder, "--level", level, "--junit", junit, "--timeout", "60"]
    ended = subprocess.run(
        [*GOVPRINT, "conformance", role, *options, "--verbose"],
        env=os.environ | {"PYTHONPATH": str(CHECKOUT)},
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert ended.returncode == 0, (
        ended.stderr + ended.stdout.rpartition("What to change")[2][-9000:]
    )
    skipped = {
        case.get("name").split()[0]: case.find("skipped").get("message")
        for case in ElementTree.parse(junit).findall(".//testcase[skipped]")
    }
    assert [key for key, why in skipped.items() if "Only the V1 level" not in why] == untested
    assert own_demo.alpha.spare_partners[-1]["client_secret"] not in ended.stdout
