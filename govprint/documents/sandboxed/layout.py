"""Applies page ranges, number-up and paper size, so that paper matches the count."""

from collections.abc import Sequence
from contextlib import ExitStack

import pikepdf

from govprint.documents.media import Size, size_of
from govprint.documents.sandboxed.files import open_pdf, save_pdf
from govprint.documents.scratch import Scratch
from govprint.documents.ticket import Ticket

Dimensions = tuple[float, float]

# Cells along the sheet's short edge and its long edge.
_GRIDS = {1: (1, 1), 2: (1, 2), 4: (2, 2), 6: (2, 3), 9: (3, 3), 16: (4, 4)}


def select_pages(source: Scratch, ticket: Ticket, output: Scratch) -> None:
    with open_pdf(source) as pdf:
        chosen = set(ticket.chosen_pages(len(pdf.pages)))
        for number in range(len(pdf.pages), 0, -1):
            if number not in chosen:
                del pdf.pages[number - 1]
        # Pages often share one resource dictionary, which would keep the others' pictures.
        pdf.remove_unreferenced_resources()
        save_pdf(pdf, output)


def lay_out(sources: Sequence[Scratch], ticket: Ticket, output: Scratch) -> None:
    paper = size_of(ticket.media)
    with ExitStack() as stack:
        # Building inside the first document keeps its layers' visibility and colour profile.
        first, *others = (stack.enter_context(open_pdf(source)) for source in sources)
        lengths = [len(pdf.pages) for pdf in (first, *others)]
        for other in others:
            first.pages.extend(other.pages)
            _adopt_hidden_layers(first, other)
        originals = list(first.pages)
        del first.pages[:]
        for length in lengths:
            pages, originals = originals[:length], originals[length:]
            sides = ticket.sides_of(length)
            if sides and ticket.is_two_sided and len(first.pages) % 2:
                first.add_blank_page(page_size=paper.points)
            for side in sides:
                _add_side(first, [pages[number - 1] for number in side], ticket.number_up, paper)
        save_pdf(first, output)


def _adopt_hidden_layers(pdf: pikepdf.Pdf, other: pikepdf.Pdf) -> None:
    if "/OCProperties" not in other.Root:
        return
    theirs = pdf.copy_foreign(other.make_indirect(other.Root.OCProperties))
    if "/OCProperties" not in pdf.Root:
        pdf.Root.OCProperties = theirs
        return
    ours = pdf.Root.OCProperties
    ours.OCGs.extend(theirs.OCGs)
    ours.D.OFF = pikepdf.Array([*ours.D.get("/OFF", []), *theirs.D.get("/OFF", [])])


def _add_side(pdf: pikepdf.Pdf, pages: list[pikepdf.Page], number_up: int, paper: Size) -> None:
    width, height = _shown_size(pages[0])
    if number_up == 1 and paper.matches(Size(round(width / 72 * 2540), round(height / 72 * 2540))):
        pdf.pages.append(pages[0])
        return
    (sheet_width, sheet_height), columns, rows = _best_grid((width, height), number_up, paper)
    sheet = pdf.add_blank_page(page_size=(sheet_width, sheet_height))
    cell_width, cell_height = sheet_width / columns, sheet_height / rows
    drawing = []
    for index, page in enumerate(pages):
        row, column = divmod(index, columns)
        left, top = column * cell_width, sheet_height - row * cell_height
        cell = pikepdf.Rectangle(left, top - cell_height, left + cell_width, top)
        form = page.as_form_xobject()
        name = sheet.add_resource(form, pikepdf.Name.XObject, pikepdf.Name(f"/Page{index}"))
        drawing.append(
            sheet.calc_form_xobject_placement(
                form, name, cell, invert_transformations=True, allow_shrink=True, allow_expand=False
            )
        )
    sheet.obj.Contents = pdf.make_stream(b"".join(drawing))


def _shown_size(page: pikepdf.Page) -> Dimensions:
    left, bottom, right, top = (float(edge) for edge in page.cropbox)
    unit = float(page.obj.get("/UserUnit", 1))
    width, height = abs(right - left) * unit, abs(top - bottom) * unit
    return (height, width) if int(page.obj.get("/Rotate", 0)) % 180 else (width, height)


def _best_grid(page: Dimensions, number_up: int, paper: Size) -> tuple[Dimensions, int, int]:
    """The sheet, columns and rows, whichever way up shows the page larger."""
    short, long = paper.points
    few, many = _GRIDS[number_up]
    return max(
        [((short, long), few, many), ((long, short), many, few)],
        key=lambda grid: min(grid[0][0] / grid[1] / page[0], grid[0][1] / grid[2] / page[1]),
    )
