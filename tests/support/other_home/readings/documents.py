"""Fair readings of how many documents a job has, when they come, and in what format."""

from tests.support import wire
from tests.support.other_home.contents import JPEG, OPEN_XPS, PWG_RASTER
from tests.support.other_home.jobs import Document, Job
from tests.support.other_home.readings.protocol import TWO_DOCUMENTS
from tests.support.other_home.readings.reading import CANCELLED, PICTURE, Printout, pages, reading
from tests.support.other_home.switches import BUSY, QUERIES

OCTET_STREAM = "application/octet-stream"
UNCOUNTED = {"count_in": [], **TWO_DOCUMENTS}
GROWING = TWO_DOCUMENTS | {"jobs": [Job(Document("A"), Document("B", arrives_after=15))]}
LATE = [Job(Document("A", fetchable_after=5))]


def holding(kind):
    return {"jobs": [Job(Document(PICTURE, 1, kind=kind))], "paper": [Printout([PICTURE])]}


READINGS = [
    # How many.
    reading("two-documents", **TWO_DOCUMENTS),
    reading("no-count-of-documents", **UNCOUNTED),
    reading("no-count-and-no-queries", **UNCOUNTED, unsupported=QUERIES),
    *(
        reading(
            f"no-count-and-{name}-past-the-last",
            **UNCOUNTED,
            unsupported=QUERIES,
            past_last_document=status,
        )
        for name, status in [("bad-request", wire.BAD_REQUEST), ("not-possible", wire.NOT_POSSIBLE)]
    ),
    reading(
        "no-count-but-get-documents-and-not-fetchable-past-the-last",
        **UNCOUNTED,
        past_last_document=wire.NOT_FETCHABLE,
    ),
    reading(
        "no-count-but-last-document-and-not-fetchable-past-the-last",
        **UNCOUNTED,
        unsupported=QUERIES,
        marks_last_document=True,
        past_last_document=wire.NOT_FETCHABLE,
    ),
    reading(
        "count-only-in-the-listing",
        **TWO_DOCUMENTS,
        count_in=["Get-Jobs"],
        unsupported=QUERIES,
        past_last_document=wire.NOT_FETCHABLE,
    ),
    reading("fetch-job-repeats-the-creation-request", repeats_creation_request=True),
    reading(
        "middle-document-was-cancelled",
        jobs=[Job(Document("A"), Document(CANCELLED, state=wire.CANCELED), Document("B"))],
        paper=TWO_DOCUMENTS["paper"],
    ),
    # When.
    reading("document-5-seconds-after-its-job", jobs=LATE),
    reading("late-document-is-not-found", jobs=LATE, early_document=wire.NOT_FOUND),
    reading("late-document-is-not-possible", jobs=LATE, early_document=wire.NOT_POSSIBLE),
    reading("late-document-and-an-empty-list-is-not-found", jobs=LATE, empty_list=wire.NOT_FOUND),
    reading("late-document-is-busy", jobs=LATE, early_document=BUSY),
    reading(
        "document-2-minutes-after-its-job",
        jobs=[Job(Document("A", fetchable_after=120))],
        within=200,
    ),
    reading(
        "second-document-late-with-no-count",
        count_in=[],
        unsupported=QUERIES,
        in_order=True,
        jobs=[Job(Document("A"), Document("B", fetchable_after=5))],
        paper=TWO_DOCUMENTS["paper"],
    ),
    reading(
        "job-still-incoming",
        jobs=[Job(Document("A"), Document("B", arrives_after=8))],
        paper=TWO_DOCUMENTS["paper"],
    ),
    reading("job-still-incoming-and-no-queries", **GROWING, unsupported=QUERIES, in_order=True),
    reading("job-data-insufficient", **GROWING, incoming_reason="job-data-insufficient"),
    reading("job-incoming-with-no-document-yet", jobs=[Job(Document("A", arrives_after=8))]),
    reading(
        "document-is-cut-short-and-has-no-length",
        framing="until close",
        loses_answer_to=["Fetch-Document"],
        jobs=[Job(Document("A", 30))],
        paper=[Printout([f"A {number}" for number in range(1, 31)])],
    ),
    # In what format.
    reading("holds-jpeg", **holding(JPEG)),
    reading("holds-pwg-raster", **holding(PWG_RASTER)),
    reading("holds-openxps", **holding(OPEN_XPS)),
    reading(
        "holds-jpeg-and-reads-the-devices-formats",
        **holding(JPEG),
        formats_from="device",
        unknown_device=wire.NOT_FOUND,
    ),
    reading(
        "holds-pdf-and-jpeg-in-one-job",
        jobs=[Job(Document("A"), Document(PICTURE, 1, kind=JPEG))],
        paper=[Printout([*pages("A"), PICTURE])],
    ),
    reading("pdf-labelled-octet-stream", format_label=OCTET_STREAM),
    reading("jpeg-labelled-octet-stream", **holding(JPEG), format_label=OCTET_STREAM),
    reading("octet-stream-must-be-accepted", format_label=OCTET_STREAM, formats_from="label"),
    reading("format-not-labelled", format_label=None),
    reading("gzip-if-accepted", compression="gzip", compresses_if_accepted=True),
    reading("holds-gzip", compression="gzip"),
    reading("holds-deflate", compression="deflate"),
]
