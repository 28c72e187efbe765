"""The kit's test documents. Each is a small PDF, with a ticket of its own."""

import re
import secrets
import zlib
from contextlib import suppress
from dataclasses import dataclass, field
from math import ceil

from govprint.conformance.attributes import A3, A4, Ticket

PDF = "application/pdf"
_POINTS = {A3: (842, 1191), A4: (595, 842)}
_PAGE_MARK = re.compile(rb"\(([0-9a-f]{8}), page (\d{1,4}) of")
_MOST_STREAMS, _MOST_INFLATED = 200, 2**18
_WORDS = {
    A3: "on A3",
    A4: "on A4",
    "one-sided": "one-sided",
    "two-sided-long-edge": "two-sided",
    "color": "in colour",
    "monochrome": "in black and white",
}


@dataclass(frozen=True, eq=False)
class Sample:
    title: str
    pages: int
    ticket: Ticket = field(default_factory=dict)
    mark: str = field(default_factory=lambda: secrets.token_hex(4))
    """Printed on every page, and part of the name, so that either can be recognised."""

    @property
    def name(self) -> str:
        return f"{self.title}-{self.mark}.pdf".lower().replace(" ", "-")

    @property
    def copies(self) -> int:
        return int(self.ticket.get("copies", 1))

    @property
    def impressions_per_copy(self) -> int:
        return ceil(self.pages / int(self.ticket.get("number-up", 1)))

    @property
    def impressions(self) -> int:
        return self.impressions_per_copy * self.copies

    @property
    def sheets(self) -> int:
        sides = 1 if self.ticket.get("sides", "one-sided") == "one-sided" else 2
        return ceil(self.impressions_per_copy / sides) * self.copies

    def pdf(self) -> bytes:
        width, height = _POINTS.get(self.ticket.get("media", A4), _POINTS[A4])
        kids = " ".join(f"{4 + 2 * index} 0 R" for index in range(self.pages))
        objects = [
            "<< /Type /Catalog /Pages 2 0 R >>",
            f"<< /Type /Pages /Kids [{kids}] /Count {self.pages} >>",
            "<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica >>",
        ]
        for page in range(1, self.pages + 1):
            content = self._page(page, width, height)
            objects += [
                f"<< /Type /Page /Parent 2 0 R /MediaBox [0 0 {width} {height}] "
                f"/Resources << /Font << /F1 3 0 R >> >> /Contents {len(objects) + 2} 0 R >>",
                f"<< /Length {len(content)} >>\nstream\n{content}\nendstream",
            ]
        return _assembled(objects)

    def page_mark(self, page: int) -> str:
        return f"{self.mark}, page {page} of {self.pages}"

    def _page(self, page: int, width: int, height: int) -> str:
        """Draws a frame, which shows whether the page was cropped, and the page's name."""
        ink = "0.8 0 0" if self.ticket.get("print-color-mode") == "color" else "0 0 0"
        return (
            f"{ink} RG 4 w 36 36 {width - 72} {height - 72} re S\n"
            f"BT /F1 32 Tf 72 {height - 120} Td ({self.title}) Tj\n"
            f"/F1 18 Tf 0 -40 Td ({self.page_mark(page)}) Tj\n"
            "0 -30 Td (A test page from the govprint conformance kit) Tj ET"
        )


def marked_pages(pdf: bytes) -> set[tuple[str, int]] | None:
    """Returns the mark and number of each of the kit's pages in a PDF, or None if it has no page.

    It only searches, as a peer's PDF could crash a parser. A page that has been drawn afresh has
    no mark that can be found in this way.
    """
    parts = [pdf]
    for stream in pdf.split(b"endstream", _MOST_STREAMS)[:-1]:
        with suppress(zlib.error):
            packed = stream.partition(b"stream")[2].lstrip(b"\r\n")
            parts.append(zlib.decompressobj().decompress(packed, _MOST_INFLATED))
    if not any(b"/Page" in part for part in parts):
        return None
    found = (each for part in parts for each in _PAGE_MARK.findall(part))
    return {(mark.decode(), int(page)) for mark, page in found}


def in_words(name: str, value: object) -> str:
    """Returns one option of a ticket as a person would say it."""
    if name == "copies":
        return "as 1 copy" if value == 1 else f"as {value} copies"
    if name == "number-up":
        return f"with {value} pages on each side"
    if isinstance(value, list):
        return " and ".join({"staple": "stapled", "punch": "punched"}[each] for each in value)
    return _WORDS.get(str(value), f"with {name} {value}")


def _assembled(objects: list[str]) -> bytes:
    body, offsets = "%PDF-1.4\n", []
    for number, content in enumerate(objects, start=1):
        offsets.append(len(body))
        body += f"{number} 0 obj\n{content}\nendobj\n"
    table = "".join(f"{offset:010} 00000 n \n" for offset in offsets)
    size = len(objects) + 1
    return (
        f"{body}xref\n0 {size}\n0000000000 65535 f \n{table}"
        f"trailer\n<< /Size {size} /Root 1 0 R >>\nstartxref\n{len(body)}\n%%EOF\n"
    ).encode("ascii")
