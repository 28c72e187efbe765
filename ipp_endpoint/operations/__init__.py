"""One handler for each IPP operation, named after it. Importing a module registers its handlers.

A handler takes a `Call` that `dispatch.py` has already checked, and returns a `Reply`, or a
`Receiver` if it wants a document. Its `handles` decorator says who may call it.

A job that roams meets these modules in order:

1. `submission.py` takes the job from its owner, and it is held until they release it.
2. `notifications.py` tells the partner, which has subscribed, that a job is fetchable.
3. `jobs.py` lists the released jobs for the partner, and `fetch.py` hands them over.
4. `reporting.py` takes the partner's report of what came out.

The partner's side of steps 2 to 4 is in `govprint/guest/`.
"""

from ipp_endpoint.operations import (
    devices,
    documents,
    fetch,
    jobs,
    notifications,
    printer,
    reporting,
    submission,
    subscriptions,
)

__all__ = [
    "devices",
    "documents",
    "fetch",
    "jobs",
    "notifications",
    "printer",
    "reporting",
    "submission",
    "subscriptions",
]
