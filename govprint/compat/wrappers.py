"""Released names that have no direct successor, rebuilt on today's code."""

from collections.abc import Callable
from operator import attrgetter
from typing import Any

from govprint.jobs import states
from govprint.jobs.models import Job, Stage
from govprint.printers.models import Queue
from govprint.workflow.owed_work import Step
from ipp_endpoint.parsing.jobs import NewJobRequest
from ipp_endpoint.targets import queue_on, route_of

# These paths are now built by `reverse()`, from `ipp_endpoint/urls.py`.
QUEUE_PATHS = {Queue.Kind.PULL: "/ipp/print", Queue.Kind.INFRASTRUCTURE: "/ipp/int_print"}
DIRECT_PREFIX = "/ipp/printers/"
QUEUE_URL_PREFIX = "/ipp/personal/"

doorway = property(attrgetter("accept_loop"))
keeping = property(attrgetter("save"))
quiet_waits = property(attrgetter("shared.recheck_cache"))
recent_answers = property(attrgetter("shared.attributes_cache"))
waiters = property(attrgetter("shared.waiters"))


def queue_at(path: str) -> Queue | None:
    """Returns the queue at exactly this path. A route would also match one of its jobs."""
    route = route_of(path)
    queue = queue_on(route) if route else None
    return queue if queue and queue.path == path else None


def on_reaching(*stages: Stage) -> Callable[[Step], Step]:
    """Has a function called, after our own steps, whenever a job reaches one of these stages."""

    def follow(follower: Step) -> Step:
        def listen(job: Job, stage: Stage) -> None:
            if stage in stages:
                follower(job)

        states.stage_listeners.append(listen)
        return follower

    return follow


def on_progress(follower: Step) -> Step:
    """Has a function called whenever there is news of a job that stays at its stage."""
    states.progress_listeners.append(follower)
    return follower


class JobRequest(NewJobRequest):
    """Takes `save` under its released name, `keeping`."""

    def __init__(
        self, owner: Any, name: str, template: Any, hold: bool, keeping: Any, joining: Any
    ) -> None:
        super().__init__(owner, name, template, hold, keeping, joining)
