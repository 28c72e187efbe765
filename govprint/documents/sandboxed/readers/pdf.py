"""Opens a PDF that someone has sent, or says why it cannot be printed."""

import unicodedata
from contextlib import suppress
from functools import partial

import pikepdf

from govprint.documents.errors import Unprintable
from govprint.documents.limits import Limits
from govprint.documents.sandboxed.pdf.expansion import (
    check_expansion,
    check_warnings,
    limit_decoders,
)
from govprint.documents.sandboxed.pdf.files import open_pdf
from govprint.documents.sandboxed.readers.detection import pdf_offset
from govprint.documents.scratch import CHUNK_BYTES, Scratch
from govprint.i18n import say


def open_checked(
    source: Scratch, password: str, limits: Limits, *, counted_all: bool
) -> pikepdf.Pdf:
    """Opens the PDF, and checks it against the limits on pages and expansion. Raises Unprintable.

    `counted_all` is false for a converted file, whose converter may have stopped before the end.
    """
    limit_decoders()
    if offset := pdf_offset(source):
        source.seek(offset)
        with Scratch.create(iter(partial(source.read, CHUNK_BYTES), b"")) as trimmed:
            pdf = _unlock(trimmed, password)
    else:
        pdf = _unlock(source, password)
    limits.check_pages(len(pdf.pages), counted_all=counted_all)
    check_expansion(pdf, source.size)
    if not pdf.pages:
        raise Unprintable(
            "document-format-error", say("The document has no pages. Export it again.")
        )
    if pdf.Root.get("/NeedsRendering", False):
        # Its one ordinary page only says to open it in Adobe Reader.
        raise Unprintable(
            "document-unprintable-error",
            say(
                "The PDF is a dynamic (XFA) form. Print it from Adobe Reader instead of sending it."
            ),
        )
    return pdf


def _unlock(source: Scratch, password: str) -> pikepdf.Pdf:
    """Opens the PDF with whichever spelling of the password works."""
    for spelling in _spellings(password):
        try:
            return open_pdf(source, spelling)
        except pikepdf.PasswordError:
            continue
        except pikepdf.PdfError as error:
            check_warnings([error])
            if "unsupported encryption" not in str(error).lower():
                raise
            raise Unprintable(
                "document-permission-error",
                say(
                    "The PDF is locked by a certificate or rights management. "
                    "Send an unlocked copy."
                ),
            ) from None
    raise Unprintable(
        "document-password-error",
        say("The password does not open the PDF. Check it and try again.")
        if password
        else say("The PDF needs a password. Give its password, or send a copy without one."),
    )


def _spellings(password: str) -> list[bytes]:
    """Returns the byte strings to try as the password.

    The empty one comes first, because it opens a PDF that has only an owner's password. The rest
    are in several encodings, because older PDFs do not use UTF-8.
    """
    spellings = [b""]
    for text in (password, unicodedata.normalize("NFKC", password)):
        for encoding in ("utf-8", "pdfdoc", "cp1252"):
            with suppress(UnicodeError):
                spellings.append(text.encode(encoding))
    return list(dict.fromkeys(spellings))
