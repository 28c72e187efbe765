"""The work that each stage of a job calls for."""

from govprint.jobs import previews
from govprint.jobs.tasks import arriving, printing, upkeep

__all__ = ["arriving", "previews", "printing", "upkeep"]
