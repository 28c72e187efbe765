"""The health checks, the Prometheus metrics, and the log line of each request.

`/health/live` succeeds whenever the process can answer. `/health/ready` also tries the database and
the document store. `/metrics` needs GOVPRINT_METRICS_KEY as a bearer token. All three skip Django's
handler, since a probe may come with no host name that we know, or without TLS.
"""

import json
import logging
from collections.abc import Iterator
from functools import cache
from http import HTTPStatus

from django.conf import settings
from django.db import Error
from django.db.models import Count, Min
from django.utils import timezone
from django.utils.crypto import constant_time_compare
from prometheus_client import (
    CONTENT_TYPE_LATEST,
    CollectorRegistry,
    Histogram,
    ProcessCollector,
    generate_latest,
)
from prometheus_client.core import GaugeMetricFamily, Metric

from govprint.accounting.models import Delivery
from govprint.backends.threads import in_thread
from govprint.guest.models import FetchedJob
from govprint.http import asgi
from govprint.http.authorization import bearer_token
from govprint.jobs.models import Job
from govprint.jobs.storage.backends import storage_backend
from govprint.printers.models import Printer
from govprint.work.durable import is_ready
from govprint.work.models import Work

logger = logging.getLogger("govprint.requests")

PATHS = ("/health/live", "/health/ready", "/metrics")
_BUCKETS = (0.005, 0.025, 0.1, 0.5, 2.5, 10, 60)
# How the names of the routes that clients poll begin. Like a GET, they are logged only at DEBUG.
_POLLS = ("Get-", "oauth-token")


class Monitor:
    """The ASGI handler for PATHS. It is also the Prometheus collector of the service's gauges."""

    def __init__(self) -> None:
        self._registry = CollectorRegistry()
        self._registry.register(self)
        ProcessCollector(registry=self._registry)
        self._requests = Histogram(
            "govprint_request_seconds",
            "Requests to this web process",
            ["route", "status"],
            buckets=_BUCKETS,
            registry=self._registry,
        )
        self._histogram_of = cache(self._requests.labels)  # The look-up costs more than a count.

    def note(self, scope: asgi.Scope, status: int, seconds: float) -> None:
        """Records a finished request in the histogram of timings, and in the log."""
        route = scope.get(asgi.ROUTE, "other")
        self._histogram_of(route, status).observe(seconds)
        only_reads = scope["method"] == "GET" or route.startswith(_POLLS)
        level = logging.DEBUG if only_reads else logging.INFO
        if logger.isEnabledFor(level):
            fields = {"route": route, "status": status, "ms": round(seconds * 1000)}
            logger.log(level, "%s %s %d", scope["method"], route, status, extra={"fields": fields})

    async def __call__(self, scope: asgi.Scope, receive: asgi.Receive, send: asgi.Send) -> None:
        path = scope[asgi.ROUTE] = scope["path"].rstrip("/")
        if path == "/metrics":
            await self._metrics(scope, send)
            return
        failing = await in_thread(_failing_parts) if path == "/health/ready" else []
        status = HTTPStatus.SERVICE_UNAVAILABLE if failing else HTTPStatus.OK
        await asgi.respond(
            send, status, "application/json", json.dumps({"failing": failing}).encode()
        )

    def collect(self) -> Iterator[Metric]:
        """Yields the gauges, from the database. Prometheus's registry calls it at each scrape."""
        jobs = GaugeMetricFamily("govprint_jobs", "Jobs that have not ended", labels=["stage"])
        unfinished = Job.objects.filter(completed_at=None)
        for stage, count in unfinished.values_list("stage").annotate(Count("pk")):
            jobs.add_metric([stage], count)
        yield jobs
        oldest = Work.objects.filter(is_ready()).aggregate(
            due=Min("due_at", default=timezone.now())
        )
        for name, (meaning, value) in {
            "work_delay_seconds": (
                "How long the oldest task has been due",
                (timezone.now() - oldest["due"]).total_seconds(),
            ),
            "work_failing": (
                "Tasks that are being retried",
                Work.objects.exclude(failures=0).count(),
            ),
            "printers_stopped": (
                "Active printers with a problem",
                Printer.objects.filter(is_active=True, device_state="stopped").count(),
            ),
            "reports_owed": (
                "Visitors' jobs not yet reported home",
                FetchedJob.objects.filter(reported_at=None).count(),
            ),
            "webhooks_owed": (
                "Messages not yet delivered",
                Delivery.objects.exclude(due_at=None).count(),
            ),
        }.items():
            yield GaugeMetricFamily(f"govprint_{name}", meaning, value)

    async def _metrics(self, scope: asgi.Scope, send: asgi.Send) -> None:
        given = bearer_token(asgi.header(scope, b"authorization")) or ""
        if settings.METRICS_KEY and constant_time_compare(given, settings.METRICS_KEY):
            await asgi.respond(
                send,
                HTTPStatus.OK,
                CONTENT_TYPE_LATEST,
                await in_thread(lambda: generate_latest(self._registry)),
            )
        else:
            advice = b"Send GOVPRINT_METRICS_KEY as a bearer token.\n"
            await asgi.respond(
                send,
                HTTPStatus.UNAUTHORIZED,
                "text/plain",
                advice,
                [("www-authenticate", "Bearer")],
            )


def _failing_parts() -> list[str]:
    """Returns which of the database and the document store cannot be used.

    Redis is not checked, because without it jobs are still taken, and wait.
    """
    failing = []
    for part, check in (("database", Work.objects.exists), ("documents", storage_backend().check)):
        try:
            check()
        except (Error, OSError):
            failing.append(part)
    return failing
