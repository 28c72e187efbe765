"""Draws one page for a screen."""

import io

from govprint.documents.sandboxed.pdf.files import picture_of, rendered_pages
from govprint.documents.scratch import Scratch


def draw_page(source: Scratch, number: int, pixels: int, output: Scratch) -> None:
    """Writes a WebP picture of a page, counted from 1, with `pixels` along its longer side."""
    for _, page in rendered_pages(source, [number]):
        picture = io.BytesIO()
        picture_of(page, pixels).save(picture, "WEBP", quality=75, method=2)
        output.write(picture.getvalue())
