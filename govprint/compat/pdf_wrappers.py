"""Released names of the sandbox. They are apart from `wrappers.py`, which needs Django."""

from collections.abc import Collection
from typing import Any

from govprint.documents.sandboxed.pdf.color import color_pages
from govprint.documents.scratch import Scratch


def color_form_pages(file: Scratch, numbers: Collection[int]) -> frozenset[int]:
    """Returns those of these pages that have colour. A form is judged as any other page is."""
    return color_pages(file).intersection(numbers)


def form_pages(pdf: Any) -> list[int]:
    """Returns the numbers of the pages that have form fields."""
    return [number for number, page in enumerate(pdf.pages, 1) if _has_field(page)]


def _has_field(page: Any) -> bool:
    try:
        return any(
            each is not None and each.get("/Subtype") == "/Widget"
            for each in page.get("/Annots", ())
        )
    except (AttributeError, TypeError, ValueError):  # Its list of annotations is malformed.
        return False
