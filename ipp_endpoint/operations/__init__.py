"""One handler for each operation, named after it. Importing a family registers it."""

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
