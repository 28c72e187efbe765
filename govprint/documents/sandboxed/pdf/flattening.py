"""Draws annotations and form fields into their pages, so that they survive any layout.

It takes two passes. qpdf can flatten only an annotation that has an *appearance*, which is a stored
drawing of itself, and many have none. So `draw_appearances` first has PDFium write the missing
ones, and `flatten` then has qpdf move them into the pages. A *mark* here is any annotation but a
link without an appearance.
"""

import io
from collections.abc import Iterable, Iterator
from typing import Any

import pikepdf

from govprint.documents.sandboxed.pdf.files import open_for_rendering, open_pdf, save_pdf
from govprint.documents.scratch import Scratch

# The size of a rendering that is made only for its side effect, and then thrown away.
_TOKEN_PIXELS = 16


def marked_pages(pdf: pikepdf.Pdf) -> list[int]:
    """Returns the numbers of the pages that have something to flatten."""
    return [number for number, item in _each_page(pdf) if any(map(_is_mark, item))]


def draw_appearances(pdf: pikepdf.Pdf, pages: Iterable[int], output: Scratch) -> None:
    """Writes a copy in which PDFium has added the appearances missing from these pages."""
    for _, annotations in _each_page(pdf):
        for annotation in annotations:
            if "/AP" not in annotation:
                _enclose_marks(annotation)
    with Scratch.create() as repaired:
        save_pdf(pdf, repaired)
        with open_for_rendering(repaired, with_forms=True) as document:
            for number in pages:
                # Rendering makes PDFium write the appearances that the file lacks.
                page = document[number - 1]
                page.render(scale=_TOKEN_PIXELS / max(page.get_size()))
                page.close()
            with io.BufferedWriter(output.duplicate()) as writer:
                document.save(writer)


def flatten(drawn: Scratch) -> pikepdf.Pdf:
    """Opens the copy from `draw_appearances`, and returns it with its marks drawn into the pages.

    What is marked as not for printing is left out.
    """
    pdf = open_pdf(drawn)
    if isinstance(pdf.Root.get("/AcroForm"), pikepdf.Dictionary):
        pdf.Root.AcroForm.NeedAppearances = False
    for _, annotations in _each_page(pdf):
        for annotation in annotations:
            _keep_in_layer(annotation)
    pdf.flatten_annotations("print")
    return pdf


def _each_page(pdf: pikepdf.Pdf) -> Iterator[tuple[int, list[pikepdf.Dictionary]]]:
    """Yields the number and the annotations of each page that has a list of them."""
    for number, page in enumerate(pdf.pages, 1):
        listed = page.obj.get("/Annots")
        if isinstance(listed, pikepdf.Array):
            yield number, [item for item in listed if isinstance(item, pikepdf.Dictionary)]


def _is_mark(annotation: pikepdf.Object) -> bool:
    return annotation.get("/Subtype") != pikepdf.Name.Link or "/AP" in annotation


def _enclose_marks(annotation: pikepdf.Object) -> None:
    """Sets the rectangle of a highlight or an ink annotation to enclose its points.

    Viewers draw them at their points, even when the rectangle is elsewhere.
    """
    try:
        strokes: list[Any] = [annotation.get("/QuadPoints", []), *annotation.get("/InkList", [])]
        points = [float(number) for stroke in strokes for number in stroke]
    except (TypeError, ValueError):
        return  # One malformed note does not spoil the document.
    if len(points) >= 4:
        across, down = points[::2], points[1::2]
        annotation.Rect = pikepdf.Array([min(across), min(down), max(across), max(down)])


def _keep_in_layer(annotation: pikepdf.Object) -> None:
    """Puts an annotation's appearance in the same layer as the annotation.

    Flattening keeps only the appearance, which would bring a hidden layer's marks into view.
    """
    layer, appearances = annotation.get("/OC"), annotation.get("/AP")
    if layer is not None and isinstance(appearances, pikepdf.Dictionary):
        normal = appearances.get("/N")
        if isinstance(normal, pikepdf.Dictionary):
            normal = normal.get(str(annotation.get("/AS", "/Off")))
        if isinstance(normal, pikepdf.Stream):
            normal.OC = layer
