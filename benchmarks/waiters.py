"""Many clients waiting in Get-Notifications at once."""

import asyncio
import resource
import time
from collections.abc import Awaitable, Callable
from functools import partial
from pathlib import Path
from statistics import mean, median
from typing import Any

import uvloop

from benchmarks.client import Connection, Target, rate
from benchmarks.figures import percentile, show
from benchmarks.services import departments, target_of
from tests.support import wire

WAITERS, EVENTS = 2000, 200
_TEMPLATE = [(wire.SUBSCRIPTION, [(wire.KEYWORD, "notify-events", "job-config-changed")])]


def measure(folder: Path) -> None:
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))
    with departments(folder / "demo") as demo:
        uvloop.run(_measure(demo.alpha, demo.beta))


async def _measure(service: Any, twin: Any) -> None:
    """Each waiter follows a job of its own, so that an event is for one of them."""
    target, web = (
        target_of(service, service.queue("colleague").authorization),
        service.process("web"),
    )
    control = await Connection.to(target)
    create = target.request("Create-Job", groups=_TEMPLATE)
    jobs = [wire.Answer(await control.ask(create)) for _ in range(WAITERS)]
    others = [_other_requests(service), _other_requests(twin)]
    for warm_up in others:
        await warm_up()
    before = web.memory_info().rss

    waiting = []
    for job in jobs:
        waiting.append(asyncio.create_task(_wait(await Connection.to(target), target, job)))
    await asyncio.sleep(5)
    each = (web.memory_info().rss - before) / WAITERS / 1000
    # In turns with a twin that has none, for long enough that every waiter times out and returns.
    rounds = [[await run() for run in others] for _ in range(15)]
    crowded, alone = map(mean, zip(*rounds, strict=True))
    delays, control = [], await Connection.to(target)
    for job, waiter in list(zip(jobs, waiting, strict=True))[:: WAITERS // EVENTS]:
        started = time.perf_counter()
        await control.ask(target.request("Hold-Job", (wire.INTEGER, "job-id", job["job-id"])))
        delays.append(await waiter - started)
        await asyncio.sleep(0.02)
    if sum(not waiter.done() for waiter in waiting) != WAITERS - EVENTS:
        raise RuntimeError("Some waiters stopped waiting.")
    for waiter in waiting:
        waiter.cancel()
    usual, slow = median(delays) * 1000, percentile(delays, 0.99) * 1000
    show(f"An event, with {WAITERS:,} waiting", f"median {usual:.0f} ms, 99% {slow:.0f} ms")
    show("  memory for each waiter", f"{each:.0f} kB")
    show(
        "  Get-Job-Attributes meanwhile",
        f"{crowded:,.0f}/s, alone {alone:,.0f}/s, ratio {crowded / alone:.2f}",
    )


def _other_requests(service: Any) -> Callable[[], Awaitable[float]]:
    """Asks about the sample job for 2 seconds, and gives the rate."""
    target = target_of(service, service.queue("staff").authorization)
    request = target.request("Get-Job-Attributes", (wire.INTEGER, "job-id", 1))
    return partial(rate, target, request, 2)


async def _wait(connection: Connection, target: Target, job: Any) -> float:
    subscription = (wire.INTEGER, "notify-subscription-ids", job["notify-subscription-id"])
    request = target.request("Get-Notifications", subscription, (wire.BOOLEAN, "notify-wait", True))
    try:
        while b"notify-subscribed-event" not in await connection.ask(request):
            pass
        return time.perf_counter()
    finally:
        connection.transport.abort()
