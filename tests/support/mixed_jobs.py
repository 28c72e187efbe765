"""Jobs whose documents have tickets of their own."""

from govprint.documents.media import A3
from govprint.jobs.models import Job
from tests.support import wire
from tests.support.pdfs import make_pdf, page_texts
from tests.support.service import paper, run_work
from tests.support.wire import BOOLEAN, DOCUMENT, INTEGER, JOB, KEYWORD

DUPLEX = (KEYWORD, "sides", "two-sided-long-edge")
GREY = (KEYWORD, "print-color-mode", "monochrome")
POSTER = [(INTEGER, "copies", 3), DUPLEX, (KEYWORD, "media", A3)]


def send_job(queue, *tickets, of_job=(), color=()):
    """A job with a document of two pages for each ticket. They say "A", "B" and so on."""
    job = queue("Create-Job", groups=[(JOB, of_job)]).ok()["job-id"]
    for letter, ticket in zip("ABCD", tickets, strict=False):
        more, data = (BOOLEAN, "last-document", False), make_pdf(2, color=color, text=letter)
        sent = queue("Send-Document", more, job=job, groups=[(DOCUMENT, ticket)], data=data)
        assert sent.status in (wire.OK, wire.SUBSTITUTED)
    queue("Close-Job", job=job).ok()
    run_work()
    return Job.objects.get(pk=job)


def came_out(printer):
    return [
        (
            "".join(text[:1] for text in page_texts(pdf)),
            each["copies"],
            each["sides"],
            each["media"],
        )
        for pdf, each in paper(printer)
    ]
