"""Draws the document that is waiting when the demo starts."""

import io

import pikepdf

A4_POINTS = (595, 842)
# PDF operators that fill a purple band across the top of the page.
_BANNER = b"q 0.24 0.2 0.55 rg 0 760 595 82 re f Q\n"


def sample_pdf(department: str) -> bytes:
    """Returns a PDF of two pages, the first with some colour."""
    pages = [
        (_BANNER, "Sample briefing", f"This waited, encrypted, at {department}."),
        (b"", "Page two", "It printed where you chose, and you needed no guest account."),
    ]
    font = pikepdf.Dictionary(
        Type=pikepdf.Name.Font, Subtype=pikepdf.Name.Type1, BaseFont=pikepdf.Name.Helvetica
    )
    pdf = pikepdf.new()
    for decoration, heading, sentence in pages:
        page = pdf.add_blank_page(page_size=A4_POINTS)
        page.obj.Resources = pikepdf.Dictionary(Font=pikepdf.Dictionary(F1=font))
        text = _line(heading, 28, 680) + _line(sentence, 14, 640)
        page.obj.Contents = pdf.make_stream(decoration + text)
    output = io.BytesIO()
    pdf.save(output)
    return output.getvalue()


def _line(text: str, size: int, height: int) -> bytes:
    """Returns the PDF operators that draw a line of text, `height` points above the page's foot."""
    return b"BT /F1 %d Tf 72 %d Td %b Tj ET\n" % (size, height, pikepdf.String(text).unparse())
