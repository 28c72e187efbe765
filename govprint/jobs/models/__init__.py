"""The tables of jobs and documents, stored files, events and proxies' output devices.

Start with `jobs.py`. Other modules import the models from here.
"""

from govprint.jobs.models.devices import OutputDevice
from govprint.jobs.models.events import Event, Notification, Subscription
from govprint.jobs.models.files import ErasureHold, Preview, StoredFile
from govprint.jobs.models.jobs import Audience, Document, Job, Protection, Stage

__all__ = [
    "Audience",
    "Document",
    "ErasureHold",
    "Event",
    "Job",
    "Notification",
    "OutputDevice",
    "Preview",
    "Protection",
    "Stage",
    "StoredFile",
    "Subscription",
]
