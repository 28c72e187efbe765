import pytest

from tests.support import browser
from tests.support.demo import running_demo


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    with running_demo(tmp_path_factory.mktemp("shared") / "demo") as started:
        yield started
    assert "Traceback" not in started.log.read_text()


@pytest.fixture
def open_screen():
    with browser.screens() as opener:
        yield opener
