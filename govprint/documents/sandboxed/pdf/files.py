"""Opens, renders and saves PDFs in scratch files."""

import io
from collections.abc import Iterable, Iterator, Sequence

import pikepdf
import pypdfium2
from PIL import Image

from govprint.documents.scratch import CHUNK_BYTES, Scratch

# Every PDF is saved as this version, because a header may understate what its file uses, and we
# join files.
VERSION = "1.7"
# PDFium is reopened after about this much of a file, or this many pages, whichever is less.
_CACHED_BYTES = 64 * 1024**2
_CACHED_PAGES = 250


def reader(file: Scratch) -> io.BufferedReader:
    """Returns a buffered reader with its own position. Closing it leaves `file` open."""
    return io.BufferedReader(file.duplicate())


def open_pdf(file: Scratch, password: bytes = b"") -> pikepdf.Pdf:
    """Opens a PDF with pikepdf, to read or change its objects."""
    return pikepdf.open(
        reader(file),
        password=password,
        access_mode=pikepdf.AccessMode.stream,
        inherit_page_attributes=True,
    )


def open_for_rendering(file: Scratch, *, with_forms: bool = False) -> pypdfium2.PdfDocument:
    """Opens a PDF with PDFium. `with_forms` turns on the layer that draws form fields."""
    document = pypdfium2.PdfDocument(reader(file), autoclose=True)
    if with_forms:
        document.init_forms()
    return document


def rendered_pages(
    file: Scratch, numbers: Iterable[int] | None = None, *, with_forms: bool = False
) -> Iterator[tuple[int, pypdfium2.PdfPage]]:
    """Yields the pages with these numbers, or all pages, ready for PDFium to render.

    Each comes with its number, from 1, and is open only until the next is asked for.
    """
    with open_for_rendering(file) as document:
        total = len(document)
    wanted = list(range(1, total + 1) if numbers is None else numbers)
    # PDFium's memory grows with every page until the file is closed, so we reopen it now and then.
    batch = min(max(total * _CACHED_BYTES // file.size, 1), _CACHED_PAGES)
    for start in range(0, len(wanted), batch):
        with open_for_rendering(file, with_forms=with_forms) as document:
            for number in wanted[start : start + batch]:
                page = document[number - 1]
                yield number, page
                page.close()


def picture_of(page: pypdfium2.PdfPage, pixels: float) -> Image.Image:
    """Renders the page as it would print, with this many pixels along its longer side."""
    scale = pixels / max(page.get_size())
    # The bitmap is in RGBX, which Pillow can use without a copy.
    bitmap = page.render(scale=scale, optimize_mode="print", prefer_bgrx=True, rev_byteorder=True)
    picture: Image.Image = bitmap.to_pil()
    bitmap.close()
    return picture


def set_pages(pdf: pikepdf.Pdf, pages: Sequence[pikepdf.Object]) -> None:
    """Replaces the page tree in one step, just before saving. `pdf.pages` is stale afterwards.

    Adding and removing pages one by one takes time in proportion to the square of their number.
    """
    tree = pdf.Root.Pages
    for page in pages:
        page.Parent = tree
    tree.Kids, tree.Count = pikepdf.Array(pages), len(pages)


def save_pdf(pdf: pikepdf.Pdf, file: Scratch, *, compress: bool = False) -> None:
    """Saves the PDF without any password that it had.

    By default its streams are left as they are, which keeps large files quick.
    """
    with io.BufferedWriter(file.duplicate(), CHUNK_BYTES) as writer:
        pdf.save(
            writer,
            force_version=VERSION,
            compress_streams=compress,
            stream_decode_level=pikepdf.StreamDecodeLevel.none,
            fix_metadata_version=False,
        )
