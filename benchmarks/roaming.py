"""Jobs on their way to another department."""

import time
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import uvloop

from benchmarks import pdfs
from benchmarks.client import Connection, once
from benchmarks.figures import growth_of, seconds_for, show
from benchmarks.services import departments, target_of
from tests.support import wire
from tests.support.faulty_printer import faulty_printer
from tests.support.other_supplier import GuestService

TAPS = 100


def measure_taps(folder: Path) -> None:
    for name, on_servers in (("SQLite, embedded broker", False), ("PostgreSQL, Redis", True)):
        with (
            faulty_printer() as printer,
            departments(folder / name[0], "--printer", printer.uri, on_servers=on_servers) as demo,
        ):
            phone, pdf = demo.alpha.pages("staff"), pdfs.of_text(10)
            times = [_tap(demo, phone, printer, pdf) for _ in range(TAPS)]
        show(f"Tap to printer, {name}", f"median {median(times):.2f} s, worst {max(times):.2f} s")


def _tap(demo: Any, phone: Any, printer: Any, pdf: bytes) -> float:
    job, visit = demo.alpha.upload("staff", pdf), demo.beta.start_visit("network", "alpha")
    path = f"/release/?code={visit['user_code']}"
    form = {"job": job["id"], "csrfmiddlewaretoken": phone.find(path, r'token" value="(\w+)')}
    arrivals: list[float] = []
    printer.fault = lambda name, _: (
        arrivals.append(time.perf_counter()) if name == "Print-Job" else None
    )
    time.sleep(0.3)  # Nobody taps sooner than this after a page appears.
    tapped = time.perf_counter()
    if phone.http.post(path, data=form).status_code != 302:
        raise RuntimeError("The release was refused.")
    while not arrivals:  # Without asking the services, which would slow them.
        if time.perf_counter() - tapped > 60:
            raise RuntimeError("Nothing reached the printer.")
        time.sleep(0.02)
    demo.alpha.charge("staff", job["id"])
    return arrivals[0] - tapped


def measure_gigabyte(folder: Path) -> None:
    pdfs.write_gigabyte(path := folder / "large.pdf")
    with departments(folder / "demo") as demo, path.open("rb") as file:
        alpha = demo.alpha
        queue = target_of(alpha, alpha.queue("staff").authorization)
        request = queue.request("Print-Job", more=path.stat().st_size)
        with growth_of(alpha.process("web")) as growth:
            started = time.perf_counter()
            answer = uvloop.run(once(queue, request, iter(partial(file.read, 2**20), b"")))
        show(
            "1 GB in", f"{time.perf_counter() - started:.1f} s, web process grew {growth():.0f} MB"
        )

        job = alpha.counted("staff", wire.Answer(answer)["job-id"])
        guest = GuestService(alpha.peer, **alpha.spare_partners[0])
        codes = guest.ask_for_code()
        alpha.release("staff", job["id"], user_code=codes["user_code"])
        token = guest.wait_for_token(codes)
        home = target_of(alpha, f"Bearer {token}", "/ipp/int_print")
        named = [
            (wire.INTEGER, "job-id", *guest.fetchable(token)),
            (wire.INTEGER, "document-number", 1),
        ]

        async def fetch() -> None:
            connection = await Connection.to(home)
            await connection.ask(home.request("Fetch-Document", *named))
            if connection.received < 10**9:
                raise RuntimeError(f"Only {connection.received:,} bytes came.")
            connection.transport.abort()

        with growth_of(alpha.process("web")) as growth:
            taken = seconds_for(lambda: uvloop.run(fetch()))
        show("1 GB out", f"{taken:.1f} s, web process grew {growth():.0f} MB")
