"""CSV downloads, in which no cell can run as a formula.

People choose much of the text that is exported, and a spreadsheet runs a cell that starts with `=`,
`+`, `-` or `@`. Each such cell is given a leading apostrophe, which makes it plain text.
"""

import csv
import io
import re
from collections.abc import AsyncIterator, Iterable, Sequence
from datetime import datetime
from itertools import chain
from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, StreamingHttpResponse
from django.utils.http import content_disposition_header

from govprint.audit.models import Action
from govprint.audit.trail import record
from govprint.documents.scratch import Scratch

# Matches the start of a cell that opens with a formula's sign, in its ASCII or full-width form. A
# spreadsheet set to another separator starts a cell after a semicolon or a tab as well.
_FORMULA_START = re.compile(r'(^|[;\t\r\n])(?=[\s"]*[=+\-@\uff1d\uff0b\uff0d\uff20])')


def download(
    request: HttpRequest, name: str, header: Sequence[str], rows: Iterable[Sequence[object]]
) -> StreamingHttpResponse:
    """Returns the rows as a CSV file called `name`, and records the export in the audit trail.

    The file is first written whole to an encrypted temporary file, and is sent from there.
    """
    record(Action.EXPORT, request.user, name)
    file = Scratch.create()
    # The byte-order mark is how Excel knows UTF-8.
    with io.TextIOWrapper(io.BufferedWriter(file.duplicate()), "utf-8-sig", newline="") as text:
        csv.writer(text).writerows([_cell(each) for each in row] for row in chain([header], rows))
    disposition = content_disposition_header(True, name) or ""
    return StreamingHttpResponse(
        _sent(file), "text/csv; charset=utf-8", headers={"Content-Disposition": disposition}
    )


class Exportable(admin.ModelAdmin[Any]):
    """An admin page with an `export` action, which downloads the ticked rows as CSV."""

    exported: dict[str, str]
    """Maps the heading of each column to the field that fills it."""

    @admin.action(description="Download as CSV", permissions=["view"])
    def export(self, request: HttpRequest, rows: QuerySet[Any]) -> StreamingHttpResponse:
        values = rows.values_list(*self.exported.values()).iterator()
        return download(request, f"{self.opts.verbose_name_plural}.csv", [*self.exported], values)


def _cell(value: object) -> object:
    if isinstance(value, datetime):
        return value.isoformat(timespec="seconds")
    return _FORMULA_START.sub(r"\1'", value) if isinstance(value, str) else value


async def _sent(file: Scratch) -> AsyncIterator[bytes]:
    with file:
        for chunk in file.chunks():
            yield chunk
