"""Reads a CSV file or a workbook, as spreadsheets and directories really save them.

Nothing is taken from the file's name. Its first bytes tell a workbook from text, and a byte-order
mark or the bytes themselves give the encoding. The header may lie under a title, so it is whichever
of the first rows the caller scores highest. The separator is the one that gives the best header.
`records.py` gives the cells their meaning.
"""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from python_calamine import CalamineError, CalamineWorkbook

from govprint.refusals import Refusal

# The signatures of a ZIP archive, such as XLSX, and of an OLE compound file, such as XLS.
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# Byte-order marks. UTF-32 comes first, because its little-endian mark starts with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
    codecs.BOM_UTF8: "UTF-8",
}
_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
# A byte-order mark, zero-width and direction marks, and the end-of-file character of DOS.
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\x1a]")
_TITLE_ROWS = 50  # The header is looked for in this many rows.

Row = tuple[int, list[str]]
"""A row's number, as a spreadsheet shows it, and its cells."""


@dataclass(frozen=True)
class Table:
    """A header and the rows under it. `read_as` tells a person which sheet or encoding was used."""

    header: list[str]
    rows: list[Row]
    read_as: str


class Unreadable(Refusal):
    def __init__(self, problem: str) -> None:
        super().__init__("unreadable", problem)


def read_table(data: bytes, score: Callable[[list[str]], int]) -> Table:
    """Returns the one table in a file, or raises Unreadable.

    `score` says how much a row looks like the header. It gives 0 to a row that cannot be.
    """
    if data.startswith(_WORKBOOK_STARTS):
        return _from_workbook(data, score)
    text, encoding = _decoded(data)
    scores = {
        separator: _find_header(_start_of(text, separator), score)[0] for separator in _SEPARATORS
    }
    separator = max(scores, key=scores.__getitem__)
    rows = list(_csv_rows(text, separator))
    table = _table(rows, score, f"{encoding} text with {_SEPARATORS[separator]}")
    if table is None:
        raise _no_header()
    return table


def _from_workbook(data: bytes, score: Callable[[list[str]], int]) -> Table:
    tables = []
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for name in workbook.sheet_names:
            cells = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            rows = [(number, [*map(_tidy, row)]) for number, row in enumerate(cells, start=1)]
            if table := _table(rows, score, f"the sheet “{name}”"):
                tables.append(table)
    except CalamineError as error:
        raise Unreadable(f"The workbook is damaged or has a password ({error}).") from error
    if len(tables) > 1:
        both = " and ".join(table.read_as for table in tables)
        raise Unreadable(f"There are people in {both}. Save each as a file of its own.")
    if not tables:
        raise _no_header()
    return tables[0]


def _table(rows: list[Row], score: Callable[[list[str]], int], read_as: str) -> Table | None:
    """Returns the rows under the header, less blanks and repeats of it. None means no header."""
    best, at = _find_header(rows[:_TITLE_ROWS], score)
    if not best:
        return None
    header = rows[at][1]
    return Table(
        header, [row for row in rows[at + 1 :] if any(row[1]) and row[1] != header], read_as
    )


def _find_header(rows: list[Row], score: Callable[[list[str]], int]) -> tuple[int, int]:
    """Returns the best score, and the index of the first row that has it."""
    scores = [score(cells) for _, cells in rows]
    return (max(scores), scores.index(max(scores))) if scores else (0, 0)


def _decoded(data: bytes) -> tuple[str, str]:
    """Returns a file's text, and the name of the encoding in which it was read."""
    marked = [name for mark, name in _MARKS.items() if data.startswith(mark)][:1]
    # UTF-16 with no mark has a zero byte in each ASCII character, whose place gives the byte order.
    if not marked and b"\0" in data[:100]:
        even, odd = (data[start:200:2].count(0) for start in (0, 1))
        marked = ["UTF-16BE" if even > odd else "UTF-16LE"]
    encoding = marked[0] if marked else "UTF-8"
    try:
        return data.decode(encoding), encoding
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
    # Windows-1252 is tried last, and only if nothing but ASCII reads as UTF-8. A file with some
    # good UTF-8 in it is a mixture, and no one reading of it is right.
    if not marked and data.decode(errors="ignore").isascii():
        try:
            return data.decode("cp1252"), "Windows-1252"
        except UnicodeDecodeError as error:
            line = data[: error.start].count(b"\n") + 1
    raise Unreadable(f"Row {line} is not in the file's encoding. Save it as “CSV UTF-8”.")


def _start_of(text: str, separator: str) -> list[Row]:
    """Splits the first lines roughly, which is enough to try out a separator."""
    lines = re.split(r"\r\n|\r|\n", text[:20_000])[:_TITLE_ROWS]
    return [(0, [_tidy(cell).strip('"') for cell in line.split(separator)]) for line in lines]


def _csv_rows(text: str, separator: str) -> Iterator[Row]:
    lines = io.StringIO(_INVISIBLE.sub("", text), newline="")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    number = 0
    try:
        for number, cells in enumerate(reader, start=1):
            yield number, [*map(_tidy, cells)]
    except csv.Error as error:
        raise Unreadable(f"Row {number + 1} cannot be read ({error}). Check its quotes.") from error


def _tidy(cell: object) -> str:
    """Returns a cell as trimmed text in NFC. A workbook's 200.0 becomes "200"."""
    text = str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", text).replace("\xa0", " ")).strip()


def _no_header() -> Unreadable:
    return Unreadable(
        "No header row was found. It needs a column called “upn” or “email”, or else “group”."
    )
