"""The bytes of the documents that wait at home."""

import io
import struct
import zipfile
from functools import cache

from PIL import Image

from tests.support.pdfs import make_pdf

PDF, JPEG, PWG_RASTER, OPEN_XPS = (
    "application/pdf", "image/jpeg", "image/pwg-raster", "application/oxps",
)  # fmt: skip
DAMAGED_PDF, HALF_A_PDF, PCL = "a damaged PDF", "half a PDF", "application/vnd.hp-pcl"


@cache
def contents(kind, label, pages):
    """A PDF's pages say its label and their number. Any other format has one dark page."""
    if kind == PDF:
        return make_pdf(pages, text=label)
    makers = {
        JPEG: _jpeg,
        PWG_RASTER: _pwg_raster,
        OPEN_XPS: _open_xps,
        DAMAGED_PDF: lambda: b"%PDF-1.7\n" + bytes(range(256)) + b"\n%%EOF\n",
        HALF_A_PDF: lambda: (whole := make_pdf(pages, text=label))[: len(whole) * 2 // 3],
        PCL: lambda: b"\x1bE\x1b&l26A\x1b*c900a900b0P\x0c\x1bE",
    }
    return makers[kind]()


def _jpeg():
    file = io.BytesIO()
    Image.new("L", (210, 297), 40).save(file, "JPEG")
    return file.getvalue()


def _pwg_raster():
    """An A4 page in 8-bit grey at 72 dots to the inch (PWG 5102.4)."""
    width, height = 595, 842
    header = bytearray(b"PwgRaster".ljust(1796, b"\0"))
    fields = {
        276: (72, 72),
        352: (width, height),
        372: (width, height, 0, 8, 8, width, 0, 18),
        420: (1,),
        452: (1, 1, 1),
    }
    for offset, numbers in fields.items():
        struct.pack_into(f">{len(numbers)}I", header, offset, *numbers)
    line = bytes([0, *[118, 40] * 5])  # Five runs of 119 pixels.
    return b"RaS2" + header + line * height


def _open_xps():
    xps = "http://schemas.openxps.org/oxps/v1.0"
    packaging = "http://schemas.openxmlformats.org/package/2006"
    parts = {
        "[Content_Types].xml": f'<Types xmlns="{packaging}/content-types"/>',
        "_rels/.rels": f'<Relationships xmlns="{packaging}/relationships"><Relationship Id="R" '
        f'Target="/s.fdseq" Type="{xps}/fixedrepresentation"/></Relationships>',
        "s.fdseq": f'<FixedDocumentSequence xmlns="{xps}"><DocumentReference Source="/d.fdoc"/>'
        "</FixedDocumentSequence>",
        "d.fdoc": f'<FixedDocument xmlns="{xps}"><PageContent Source="/p.fpage"/></FixedDocument>',
        "p.fpage": f'<FixedPage xmlns="{xps}" Width="793.7" Height="1122.5" xml:lang="en">'
        '<Path Fill="#282828" Data="M 50,50 L 740,50 740,1070 50,1070 Z"/></FixedPage>',
    }
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return file.getvalue()
