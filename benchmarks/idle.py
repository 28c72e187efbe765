"""A service with nothing to do."""

import os
import time
from pathlib import Path

import psutil

from benchmarks.figures import show
from benchmarks.services import quietly
from tests.support import wire
from tests.support.demo import running
from tests.support.tools import CHECKOUT
from tests.support.waiting import eventually, free_ports

WATCH_SECONDS = 20


def measure(folder: Path) -> None:
    url, log = f"https://localhost:{free_ports()}", folder / "serve.log"
    environment = os.environ | {"GOVPRINT_DATA_DIR": str(folder / "data"), "GOVPRINT_URL": url}
    for start in ("first start", "later start"):
        started = time.perf_counter()
        with quietly(running([CHECKOUT / "run", "serve"], log, env=environment)) as process:
            eventually(lambda: "is running" in log.read_text(), 60)
            wire.Peer(url, folder / "data" / "tls" / "ca.pem").queue("/ipp/print")(
                "Get-Printer-Attributes"
            ).ok()
            show(f"Ready, {start}", f"{time.perf_counter() - started:.1f} s")
            if start == "later start":
                _watch(psutil.Process(process.pid))


def _watch(supervisor: psutil.Process) -> None:
    time.sleep(5)
    processes = [supervisor, *supervisor.children(recursive=True)]
    before = sum(sum(each.cpu_times()[:2]) for each in processes)
    time.sleep(WATCH_SECONDS)
    used = sum(sum(each.cpu_times()[:2]) for each in processes) - before
    memory = sum(each.memory_info().rss for each in processes) / 1e6
    show("Idle", f"{memory:.0f} MB resident, {used / WATCH_SECONDS:.1%} of a core")
