"""The faults, and the keeper that starts dead processes again."""

import resource
import threading
import time
from collections import Counter
from contextlib import closing, suppress
from functools import partial

from tests.support import wire
from tests.support.pdfs import make_pdf


class Mischief:
    def __init__(self, cluster, services, postgresql, redis, chance):
        self.done = Counter()
        self._cluster, self._chance = cluster, chance
        self._stopping = threading.Event()
        self._keeper = threading.Thread(target=self._keep)
        webs = [process for process in cluster.processes if process.command == "web"]
        self._faults = [
            *((f"kill -9 {each.command}", each.kill) for each in cluster.processes),
            ("restart Redis empty", partial(self._restart, redis)),
            ("restart PostgreSQL", partial(self._restart, postgresql)),
            *(("fill the disk", partial(self._fill_disk, web)) for web in webs),
            *(("drop an upload", partial(self._drop_upload, each)) for each in services),
        ]

    def __enter__(self):
        self._keeper.start()
        return self

    def __exit__(self, *error):
        self._stopping.set()
        self._keeper.join()

    def one_round(self):
        """Every fault once, in a seeded order."""
        for name, fault in self._chance.sample(self._faults, len(self._faults)):
            time.sleep(self._chance.uniform(1, 4))
            fault()
            self.done[name] += 1

    def _keep(self):
        while not self._stopping.wait(0.3):
            for process in self._cluster.processes:
                if not process.is_alive:
                    process.start()

    def _restart(self, server):
        server.stop()
        time.sleep(1)
        server.start()

    def _fill_disk(self, process):
        """No file may grow past one byte, which needs no privilege to arrange."""
        with suppress(ProcessLookupError):
            pid = process.popen.pid
            usual = resource.prlimit(pid, resource.RLIMIT_FSIZE)
            resource.prlimit(pid, resource.RLIMIT_FSIZE, (1, usual[1]))
            time.sleep(2)
            resource.prlimit(pid, resource.RLIMIT_FSIZE, usual)

    def _drop_upload(self, service):
        target = (wire.URI, "printer-uri", service.peer.uri("/ipp/print"))
        body = wire.message(0x02, [target, (wire.NAME, "job-name", "Dropped")])
        body += make_pdf(text="Dropped", padding=bytes(1_000_000))
        headers = {"Content-Type": "application/ipp", "Content-Length": len(body)}
        headers["Authorization"] = service.queue("staff").authorization
        with suppress(OSError), closing(service.peer.connect()) as connection:
            connection.request("POST", "/ipp/print", body[: len(body) // 2], headers)
            time.sleep(0.3)
