"""Finds the pages that need coloured ink, by rendering them.

Each page is drawn at a low resolution. It has colour if the red, green and blue of any pixel differ
by more than `_NEUTRAL_SPREAD`. So a page is judged by how it looks, whatever colour spaces it uses.
"""

import pypdfium2
from PIL import ImageChops

from govprint.documents.sandboxed.pdf.files import picture_of, rendered_pages
from govprint.documents.scratch import Scratch

# This is 72 dpi on A4, at which one red line of a 600 dpi picture still shows.
_SAMPLE_PIXELS = 842
# Black made of CMYK, and scanned grey, stray this far from neutral without looking coloured.
_NEUTRAL_SPREAD = 20


def color_pages(file: Scratch) -> frozenset[int]:
    """Returns the numbers, from 1, of the pages that have colour."""
    return frozenset(number for number, page in rendered_pages(file) if _has_color(page))


def _has_color(page: pypdfium2.PdfPage) -> bool:
    picture = picture_of(page, _SAMPLE_PIXELS)
    # A page of pure greys is settled by this quicker test.
    if picture.tobytes("raw", "R") == picture.tobytes("raw", "G") == picture.tobytes("raw", "B"):
        return False
    red, green, blue, *_ = picture.split()
    return any(
        any(ImageChops.difference(one, other).histogram()[_NEUTRAL_SPREAD + 1 :])
        for one, other in ((red, green), (green, blue), (red, blue))
    )
