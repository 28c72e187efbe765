import pikepdf
import pytest
from PIL import ImageChops

from govprint.documents import sandbox
from govprint.documents.counting import Contents
from govprint.documents.errors import Unprintable
from govprint.documents.sandbox import Limits
from govprint.documents.scratch import Scratch
from govprint.documents.ticket import Ticket
from tests.support import pdfs
from tests.support.pdfs import make_pdf, page_sizes, page_texts
from tests.support.tools import shared_data


def examine(data, **limits):
    with Scratch.create() as output:
        return sandbox.examine([data], output, Limits(**limits)), b"".join(output.chunks())


def lay_out(*documents, **ticket):
    with Scratch.create() as output:
        sandbox.lay_out([[data] for data in documents], Ticket(**ticket), output, Limits())
        return b"".join(output.chunks())


def test_pages_and_colour_pages_are_counted():
    assert examine(make_pdf(4, color=[1, 3]))[0] == Contents(4, frozenset({1, 3}))


def test_nothing_but_the_pages_is_kept():
    pdf = pdfs.opened(make_pdf())
    pdf.docinfo.Title = "LEAK title"
    with pdf.open_metadata(update_docinfo=False) as xmp:
        xmp["dc:title"] = "LEAK xmp"
    pdf.attachments["LEAK.txt"] = b"LEAK attachment"
    script = pikepdf.Dictionary(S=pikepdf.Name.JavaScript, JS="LEAK()")
    pdf.Root.OpenAction = script
    page = pdf.pages[0]
    page.AA = pikepdf.Dictionary(O=script)
    page.Resources.Font.F1.Metadata = pdf.make_stream(b"LEAK font", Type=pikepdf.Name.Metadata)
    page.Annots = [pikepdf.Dictionary(Subtype=pikepdf.Name.Link, Rect=[0, 0, 9, 9], A=script)]
    sent = pdfs.saved(pdf, min_version="2.0")
    assert pdfs.everything_in(sent).count(b"LEAK") >= 6

    _, kept = examine(sent)
    assert b"LEAK" not in pdfs.everything_in(kept)
    assert kept.startswith(b"%PDF-1.7")
    assert page_texts(kept) == ["Page 1"]


@pytest.mark.parametrize("name", ["annotated_pdf.pdf", "libreoffice-form.pdf"])
def test_annotations_and_filled_fields_still_print(name):
    sent = shared_data(f"pdf/{name}").read_bytes()
    before, after = (pdfs.rendered(data).convert("L") for data in (sent, examine(sent)[1]))
    bare = pdfs.opened(sent)
    del bare.pages[0].obj["/Annots"]

    def distance(picture):
        return sum(ImageChops.difference(before, picture).histogram()[16:])

    assert distance(after) < distance(pdfs.rendered(pdfs.saved(bare)).convert("L")) / 2


@pytest.mark.parametrize(
    ("data", "reason", "cause"),
    [
        (b"Dear Minister", "unsupported-document-format", "not a PDF"),
        (b"%PDF-1.4 and then nothing", "document-format-error", "damaged"),
        (pdfs.saved(pikepdf.new()), "document-format-error", "no pages"),
        (make_pdf(4), "document-unprintable-error", "4 pages and the limit is 3"),
        (
            pdfs.saved(pdfs.opened(make_pdf()), encryption=pikepdf.Encryption(user="x", owner="y")),
            "document-password-error",
            "needs a password",
        ),
    ],
    ids=["text", "damaged", "empty", "long", "locked"],
)
def test_what_cannot_print_is_refused_with_its_cause(data, reason, cause):
    with pytest.raises(Unprintable, match=cause) as refusal:
        examine(data, pages=3)
    assert refusal.value.reason == reason


def test_page_ranges_and_number_up_are_applied():
    pdf = lay_out(make_pdf(6), page_ranges=((2, 4),), number_up=2)
    assert page_texts(pdf) == ["Page 2 Page 3", "Page 4"]
    assert page_sizes(pdf) == [(842, 595)] * 2


def test_a3_is_scaled_to_a4_without_losing_an_edge():
    pdf = lay_out(make_pdf(size=(842, 1191)))
    assert (page_sizes(pdf), page_texts(pdf)) == ([(595, 842)], ["Page 1"])


def test_each_document_of_a_two_sided_job_starts_a_sheet():
    pdf = lay_out(make_pdf(1, text="A"), make_pdf(2, text="B"), sides="two-sided-long-edge")
    assert page_texts(pdf) == ["A 1", "", "B 1", "B 2"]
