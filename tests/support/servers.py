"""A PostgreSQL and a Redis of the tests' own, which they may stop and empty."""

import os
import shutil
import signal
import subprocess
import tempfile
import uuid
from pathlib import Path

import psycopg

from tests.support.tools import missing, tool
from tests.support.waiting import eventually, free_ports, is_listening

_QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


class Server:
    def __enter__(self):
        self.port = free_ports()
        self.start()
        return self

    def __exit__(self, *error):
        self.stop()


class Redis(Server):
    @property
    def url(self):
        return f"redis://127.0.0.1:{self.port}/0"

    def start(self):
        options = ["--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]
        self._process = subprocess.Popen([tool("redis-server"), *options], **_QUIET)
        eventually(lambda: is_listening(self.port))

    def stop(self):
        self._process.kill()
        self._process.wait()


class PostgreSQL(Server):
    def __init__(self, *settings):
        self._settings = [f"--{each}" for each in settings]

    def __enter__(self):
        found = shutil.which("initdb") or max(
            Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None
        )
        self._programs = (
            Path(found or missing("needs initdb: apt-get install postgresql")).resolve().parent
        )
        self._folder = tempfile.mkdtemp(prefix="govprint-postgres-")
        self._options = {"cwd": self._folder, **_QUIET}
        if os.geteuid() == 0:  # It refuses to run as root.
            shutil.chown(self._folder, "nobody")
            self._options["user"] = "nobody"
        setup = [
            "-D",
            self._folder,
            "-U",
            "govprint",
            "-A",
            "trust",
            "-E",
            "UTF8",
            "--locale=C.UTF-8",
            "--no-sync",
        ]
        subprocess.run([self._programs / "initdb", *setup], check=True, **self._options)
        return super().__enter__()

    def __exit__(self, *error):
        self.stop()
        shutil.rmtree(self._folder)

    def start(self):
        where = ["-D", self._folder, "-h", "127.0.0.1", "-p", str(self.port), "-k", "", "-N", "300"]
        command = [self._programs / "postgres", *where, *self._settings]
        self._process = subprocess.Popen(command, **self._options)
        ready = [
            self._programs / "pg_isready",
            "-h",
            "127.0.0.1",
            "-p",
            str(self.port),
            "-U",
            "govprint",
        ]
        eventually(lambda: subprocess.run(ready, **_QUIET).returncode == 0)

    def stop(self):
        """As a crash would, with no checkpoint."""
        self._process.send_signal(signal.SIGQUIT)
        self._process.wait()

    def new_database(self):
        return new_database(self.url)

    @property
    def url(self):
        return f"postgres://govprint@127.0.0.1:{self.port}/postgres"


def new_database(server_url):
    name = f"govprint_{uuid.uuid4().hex}"
    query(server_url, f"CREATE DATABASE {name}")
    return f"{server_url.rpartition('/')[0]}/{name}"


def query(url, statement):
    with psycopg.connect(url, autocommit=True) as connection:
        cursor = connection.execute(statement)
        return cursor.fetchall() if cursor.description else None
