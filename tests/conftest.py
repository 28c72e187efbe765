import gc
import logging
import shutil
import threading
from contextlib import nullcontext
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
import time_machine
from django.conf import settings
from django.test import TransactionTestCase
from django.utils import timezone
from hypothesis import HealthCheck
from hypothesis import settings as hypothesis_settings

from govprint.backends.redis import redis_key, shared_redis
from govprint.crypto import certificates
from govprint.crypto.own_authority import own_authority
from govprint.documents import ram_folder
from govprint.documents.media import A3, A4
from govprint.jobs.storage import store
from govprint.printers.models import Printer
from govprint.server.web import WebServer
from ipp_endpoint import attributes_cache
from tests.support import service, wire
from tests.support.emptying import empty_tables
from tests.support.tools import WANTS_SHARED
from tests.support.waiting import eventually

hypothesis_settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    # A busy machine is no fault.
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
hypothesis_settings.load_profile("seeded")
attributes_cache.FRESH_SECONDS = 0  # Tests change the database behind the server's back.
# Or the server would renew its certificate while a test is years ahead.
certificates.CERTIFICATE_LIFE = certificates.AUTHORITY_LIFE
TransactionTestCase._fixture_teardown = empty_tables


@pytest.fixture(autouse=True, scope="session")
def _own_ram_folder():
    """Or a test that skips ahead would remove another process's live folders as expired."""
    shared = ram_folder.ROOT
    with (
        TemporaryDirectory(dir=shared) if ram_folder.is_available() else nullcontext(shared) as own
    ):
        ram_folder.ROOT = Path(own)
        yield


@pytest.fixture(autouse=True)
def _empty_folders():
    yield
    for folder in (store.folder(), settings.FOLDER_PRINTERS_DIR, settings.DATA_DIR / "broker"):
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
    if redis := shared_redis():
        for key in redis.scan_iter(redis_key("guesses:*")):
            redis.delete(key)


@pytest.fixture(autouse=True)
def _no_unexpected_errors(caplog, request):
    """A task that crashes is only logged and tried again, which must not pass unseen."""
    yield
    crashes = [
        record
        for record in caplog.get_records("call")
        if record.exc_info and record.exc_info[0] and record.levelno >= logging.WARNING
    ]
    assert not crashes or request.node.get_closest_marker("logs_a_crash")


@pytest.fixture(scope="session")
def web_server(django_db_setup, django_db_blocker):
    django_db_blocker.unblock()  # The server reads partners' certificates between tests too.
    server = WebServer()
    thread = threading.Thread(
        target=server.run,
    )
    thread.start()
    eventually(lambda: server.started)
    yield server
    server.should_exit = True
    thread.join()


@pytest.fixture
def database(transactional_db):
    """Real commits, because files are erased and messages sent only after one."""


@pytest.fixture
def site(database, web_server):
    """The real web server, over TLS."""
    return wire.Peer(settings.SERVICE_URL, own_authority().certificate_file)


@pytest.fixture
def owner(database):
    return service.make_person("owner")


@pytest.fixture
def colleague(database):
    return service.make_person("colleague")


@pytest.fixture
def lobby(database):
    return Printer.objects.create(
        name="Lobby",
        slug="lobby",
        driver="folder",
        color=True,
        duplex=True,
        media=[A4, A3],
        finishings=["staple", "punch"],
    )


@pytest.fixture
def basic(database):
    return Printer.objects.create(name="Basic", slug="basic", driver="folder")


@pytest.fixture
def pull(site, owner):
    """The pull queue, as its owner's print client sees it."""
    return site.queue("/ipp/print", service.print_credentials(owner))


@pytest.fixture
def guest(site):
    return service.make_guest_service(site, "beta")


@pytest.fixture
def outsider(site):
    """Another partner."""
    return service.make_guest_service(site, "gamma")


@pytest.fixture
def skip_ahead():
    with time_machine.travel(timezone.now()) as clock:
        yield lambda **span: clock.shift(timedelta(**span))


@pytest.fixture
def administrator(database):
    return service.make_person("admin", is_superuser=True)


@pytest.fixture
def admin_pages(client, administrator):
    client.force_login(administrator)
    return client


@pytest.fixture
def direct(site, owner, lobby):
    """The lobby printer's own queue, as the owner's print client sees it."""
    return site.queue("/ipp/printers/lobby", service.print_credentials(owner))


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="leave out the tests marked slow")
    parser.addoption("--long", action="store_true", help="run the fault harness at length")
    parser.addoption("--fault-seed", type=int, default=1)


@pytest.hookimpl(tryfirst=True)
def pytest_xdist_auto_num_workers(config):
    """Runs the tests in this process under -s, because what a worker prints is never shown."""
    return 0 if config.getoption("capture") == "no" else None


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """Marks the tests of LibreOffice, the kit and whole services as slow, and applies --quick."""
    for item in items:
        is_of_the_whole = item.path.parent.name in ("faults", "fuzz", "system")
        runs_the_kit = item.path.parent.parent.name == "conformance"
        if is_of_the_whole or runs_the_kit or {"office", "opened"} & set(item.fixturenames):
            item.add_marker("slow")
    if config.getoption("quick"):
        config.hook.pytest_deselected(items=[i for i in items if i.get_closest_marker("slow")])
        items[:] = [item for item in items if not item.get_closest_marker("slow")]


@pytest.hookimpl(tryfirst=True, wrapper=True)
def pytest_terminal_summary(terminalreporter, config):
    """Says what was not run, since a green summary would otherwise hide it."""
    result = yield
    skipped = terminalreporter.stats.get("skipped", [])
    if count := sum(WANTS_SHARED in str(report.longrepr) for report in skipped):
        terminalreporter.write_line(
            f"Skipped for want of the reference data in ../shared: {count}. CONTRIBUTING.md says "
            "what it holds.",
            yellow=True,
        )
    if config.getoption("quick"):
        terminalreporter.write_line("This was the quick tier. Leave out --quick to run every test.")
    return result


def pytest_collection_finish():
    gc.freeze()  # Or every collection would look through all that has been imported.
