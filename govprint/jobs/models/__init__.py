from govprint.jobs.models.devices import OutputDevice
from govprint.jobs.models.events import Event, Notification, Subscription
from govprint.jobs.models.jobs import Document, Job, Stage, StoredFile

__all__ = [
    "Document",
    "Event",
    "Job",
    "Notification",
    "OutputDevice",
    "Stage",
    "StoredFile",
    "Subscription",
]
