"""The real settings, with a throw-away data folder and a free port."""

import atexit
import os
import shutil
import tempfile
from contextlib import ExitStack
from pathlib import Path

from tests.support.servers import PostgreSQL, Redis
from tests.support.waiting import free_ports

for name in [name for name in os.environ if name.startswith("GOVPRINT_")]:
    del os.environ[name]
_folder = Path(tempfile.mkdtemp(prefix="govprint-tests-"))
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
if os.environ.get("TEST_ON_SERVERS"):
    _servers = ExitStack()
    atexit.register(_servers.close)
    _database = _servers.enter_context(PostgreSQL("fsync=off", "autovacuum=off"))
    os.environ["TEST_DATABASE_URL"] = _database.url
    os.environ["TEST_REDIS_URL"] = _servers.enter_context(Redis()).url
_port = free_ports(2, keep=True)
_environment = {
    "GOVPRINT_DATA_DIR": str(_folder),
    "GOVPRINT_SLUG": "alpha",
    "GOVPRINT_NAME": "Alpha Department",
    "GOVPRINT_URL": f"https://localhost:{_port}",
    "GOVPRINT_MTLS_URL": f"https://localhost:{_port + 1}",
    "GOVPRINT_DATABASE_URL": os.environ.get("TEST_DATABASE_URL", ""),
    "GOVPRINT_REDIS_URL": os.environ.get("TEST_REDIS_URL", ""),
}
os.environ.update(_environment)

from govprint.server import data_folder  # noqa: E402

data_folder.prepare(_folder)

from govprint.settings import *  # noqa: E402, F403
from govprint.settings import DATABASES  # noqa: E402

# The processes that tests start must not inherit this service.
for name in _environment:
    del os.environ[name]

if "sqlite" in DATABASES["default"]["ENGINE"]:
    # A file, because the server's threads have their own connections.
    DATABASES["default"]["TEST"] = {"NAME": _folder / "test.sqlite3"}
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
