"""Turns what was sent into a plain PDF, and counts it."""

import pikepdf
import pypdfium2
from PIL import ImageChops

from govprint.documents.counting import Contents
from govprint.documents.errors import Unprintable
from govprint.documents.sandboxed.files import open_for_rendering, open_pdf, save_pdf
from govprint.documents.sandboxed.flattening import flatten, has_marks
from govprint.documents.sandboxed.stripping import strip
from govprint.documents.scratch import Scratch

_HEADER_WINDOW = 1024
_SAMPLE_PIXELS = 600
# Black made of CMYK, and scanned grey, stray this far from neutral without looking coloured.
_NEUTRAL_SPREAD = 20


def examine(source: Scratch, output: Scratch, max_pages: int) -> Contents:
    with _open_checked(source, max_pages) as pdf:
        if has_marks(pdf):
            with Scratch.create() as flat, flatten(pdf, flat) as flattened:
                strip(flattened)
                save_pdf(flattened, output)
        else:
            strip(pdf)
            save_pdf(pdf, output)
        pages = len(pdf.pages)
    with open_for_rendering(output) as rendered:
        if len(rendered) != pages:
            raise ValueError("the page tree is inconsistent")
        colored = (number for number in range(1, pages + 1) if _has_color(rendered[number - 1]))
        return Contents(pages, frozenset(colored))


def _open_checked(source: Scratch, max_pages: int) -> pikepdf.Pdf:
    if b"%PDF-" not in source.read(_HEADER_WINDOW):
        raise Unprintable(
            "unsupported-document-format", "The file is not a PDF. Save it as a PDF and resend it."
        )
    try:
        pdf = open_pdf(source)
    except pikepdf.PasswordError:
        raise Unprintable(
            "document-password-error", "The PDF needs a password. Send a copy without one."
        ) from None
    if not pdf.pages:
        raise Unprintable("document-format-error", "The PDF has no pages. Export it again.")
    if len(pdf.pages) > max_pages:
        raise Unprintable(
            "document-unprintable-error",
            f"The PDF has {len(pdf.pages):,} pages and the limit is {max_pages:,}. "
            "Print it in parts.",
        )
    return pdf


def _has_color(page: pypdfium2.PdfPage) -> bool:
    picture = page.render(scale=_SAMPLE_PIXELS / max(page.get_size())).to_pil()
    page.close()
    red, green, blue = picture.split()[:3]
    return any(
        any(ImageChops.difference(one, other).histogram()[_NEUTRAL_SPREAD + 1 :])
        for one, other in ((red, green), (green, blue), (red, blue))
    )
