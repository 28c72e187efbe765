"""The jobs that the kit offers a guest. Each sets a trap that a real home might set by accident."""

from govprint.conformance.attributes import A3, A4, Ticket
from govprint.conformance.checks import Level
from govprint.conformance.guest.evidence import Document, Evidence, Job
from govprint.conformance.samples import Sample

UNKNOWN_FORMAT = "application/vnd.govprint.unprintable"
# Table 12: the option that needs each feature, and what a printer without the feature gives.
TRANSLATIONS: dict[str, tuple[str, object, object]] = {
    "colour": ("print-color-mode", "color", "monochrome"),
    "duplex": ("sides", "two-sided-long-edge", "one-sided"),
    "staple": ("finishings", ["staple"], []),
    "punch": ("finishings", ["punch"], []),
    "a3": ("media", A3, A4),
}


def main_jobs(evidence: Evidence, level: Level) -> list[Job]:
    """Returns a job whose two documents differ, and one whose document is sent in chunks."""
    lacks = evidence.set_up.lacks
    plain: Ticket = {"sides": "one-sided", "media": A4}
    first = Sample("First document", 2, {"copies": 3, **plain, **_using({"duplex", "a3"} - lacks)})
    second = Sample("Second document", 2, {"copies": 2, **plain})
    finished = {"number-up": 2, **_using({"staple"} - lacks)} if level == Level.V1 else {}
    third = Sample("Third document", 4 if finished else 1, finished)
    return [
        Job(evidence.new_id(), [Document(1, first), Document(2, second)], says_how_many=False),
        Job(evidence.new_id(), [Document(1, third)], is_chunked=True),
    ]


def demanding_job(evidence: Evidence) -> Job:
    """Returns a job that needs everything which the lesser printer lacks."""
    sample = Sample("Demanding document", 2, _using(evidence.set_up.lesser_lacks))
    return Job(evidence.new_id(), [Document(1, sample)])


def unprintable_job(evidence: Evidence) -> Job:
    return Job(evidence.new_id(), [Document(1, Sample("Unprintable", 1), UNKNOWN_FORMAT)])


def _using(features: set[str] | frozenset[str]) -> Ticket:
    ticket: Ticket = {}
    for feature, (name, value, _) in TRANSLATIONS.items():
        if feature in features:
            ticket[name] = [*ticket.get(name, ()), *value] if isinstance(value, list) else value
    return ticket
