"""Draws annotations and form fields into their pages, so that they survive any layout."""

import io
from collections.abc import Iterator
from typing import Any

import pikepdf

from govprint.documents.sandboxed.files import open_for_rendering, open_pdf, save_pdf
from govprint.documents.scratch import Scratch

_TOKEN_PIXELS = 16


def has_marks(pdf: pikepdf.Pdf) -> bool:
    return any(item.get("/Subtype") != pikepdf.Name.Link for item in _annotations(pdf))


def flatten(pdf: pikepdf.Pdf, file: Scratch) -> pikepdf.Pdf:
    """A flattened copy, kept in `file`. What is marked as not for printing is left out."""
    for annotation in _annotations(pdf):
        if "/AP" not in annotation:
            _enclose_marks(annotation)
    with Scratch.create() as repaired:
        save_pdf(pdf, repaired)
        with open_for_rendering(repaired) as document:
            document.init_forms()
            for page in document:
                # Rendering makes PDFium write the appearances that the file lacks.
                page.render(scale=_TOKEN_PIXELS / max(page.get_size()))
                page.close()
            with io.BufferedWriter(file.duplicate()) as writer:
                document.save(writer)
    drawn = open_pdf(file)
    if "/AcroForm" in drawn.Root:
        drawn.Root.AcroForm.NeedAppearances = False
    drawn.flatten_annotations("print")
    return drawn


def _annotations(pdf: pikepdf.Pdf) -> Iterator[pikepdf.Object]:
    for page in pdf.pages:
        listed = page.obj.get("/Annots")
        if isinstance(listed, pikepdf.Array):
            yield from (item for item in listed if isinstance(item, pikepdf.Dictionary))


def _enclose_marks(annotation: pikepdf.Object) -> None:
    """Viewers draw highlights and ink at their points, even when the rectangle is elsewhere."""
    strokes: list[Any] = [annotation.get("/QuadPoints", []), *annotation.get("/InkList", [])]
    points = [float(number) for stroke in strokes for number in stroke]
    if len(points) >= 4:
        across, down = points[::2], points[1::2]
        annotation.Rect = pikepdf.Array([min(across), min(down), max(across), max(down)])
