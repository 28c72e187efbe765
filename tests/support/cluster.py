"""The demo's two departments as separate processes, on PostgreSQL and Redis, with any settings."""

import json
import subprocess
from contextlib import contextmanager
from dataclasses import dataclass, field

import httpx

from govprint.demo.command import set_up
from govprint.demo.departments import Department
from tests.support.demo import GOVPRINT, Service
from tests.support.tools import CHECKOUT
from tests.support.waiting import eventually, free_ports


@dataclass(frozen=True)
class Member(Department):
    settings: dict = field(default_factory=dict)
    printer: str | None = None

    @property
    def environment(self):
        ours = {f"GOVPRINT_{name}": str(value) for name, value in self.settings.items()}
        return super().environment | {"PYTHONPATH": str(CHECKOUT)} | ours

    def seed(self, order):
        return super().seed(order | {"printer": self.printer})


class Process:
    """One that its keeper starts again whenever it has died."""

    def __init__(self, member, command, name, **settings):
        self.member, self.command = member, command
        self.log = member.root / f"{member.slug}-{name}.log"
        own = {f"GOVPRINT_{name}": str(value) for name, value in settings.items()}
        self._environment = member.environment | own
        self.start()

    def start(self):
        with self.log.open("a") as log:
            self.popen = subprocess.Popen(
                [*GOVPRINT, self.command], env=self._environment, stdout=log, stderr=log
            )

    def kill(self):
        self.popen.kill()
        self.popen.wait()

    @property
    def is_alive(self):
        return self.popen.poll() is None


class Cluster:
    def __init__(self, root, postgresql, redis):
        self.root, self.port, self.processes = root, free_ports(10), []
        self._servers = postgresql, redis

    def member(self, slug, printer=None, **settings):
        postgresql, redis = self._servers
        servers = {"DATABASE_URL": postgresql.new_database(), "REDIS_URL": redis.url}
        port = self.port + ("alpha", "beta").index(slug)
        return Member(slug, port, self.root, servers | settings, printer)

    def pair(self, alpha, beta):
        self.root.mkdir(exist_ok=True)
        described = set_up(self.root, [alpha, beta], None)
        self.ca_file = described["ca_file"]
        return [Service(described["services"][slug], self.ca_file) for slug in ("alpha", "beta")]

    def run(self, member, command, name=None, **settings):
        self.processes.append(Process(member, command, name or command, **settings))
        return self.processes[-1]

    def client_certificate(self, slug):
        return json.loads((self.root / "credentials.json").read_text())[slug]["certificate"][0]


@contextmanager
def cluster(root, postgresql, redis):
    made = Cluster(root, postgresql, redis)
    try:
        yield made
    finally:
        for process in made.processes:
            process.kill()
            print(process.log.name, process.log.read_text()[-3000:])


def wait_until_ready(*services):
    def is_ready(service):
        try:
            return service.http.get("/health/ready").is_success
        except httpx.TransportError:
            return False

    eventually(lambda: all(map(is_ready, services)), 90)
