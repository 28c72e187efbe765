"""Documents of a given size or length."""

import os
from pathlib import Path

import pikepdf

from tests.support.pdfs import make_pdf, opened, saved

_WORDS = "The committee noted the report and agreed to return to the matter in the spring"


def of_size(size: int) -> bytes:
    """One page, with a picture that cannot be compressed."""
    return bytes(make_pdf(padding=os.urandom(size)))


def write_gigabyte(path: Path) -> None:
    whole, parts = pikepdf.new(), [opened(of_size(10_000_000)) for _ in range(100)]
    for part in parts:
        whole.pages.extend(part.pages)
    whole.save(path, compress_streams=False)


def of_text(pages: int) -> bytes:
    """Each page has 45 lines of its own."""
    pdf = opened(make_pdf(pages))
    for number, page in enumerate(pdf.pages):
        lines = "".join(f"({number}.{line} {_WORDS}) '" for line in range(45))
        page.Contents = pdf.make_stream(f"BT /F1 11 Tf 16 TL 60 790 Td {lines} ET".encode())
    return bytes(saved(pdf))
