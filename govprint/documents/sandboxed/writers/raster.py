"""Turns a PDF into PWG Raster, a page at a time.

PDFium draws each page on a bitmap the size of the paper. The back of a two-sided sheet is mirrored
or turned as the printer asks. The bitmap is then compressed in two ways: identical lines are
written once with a count, and the pixels within a line are run-length encoded. Further copies
repeat the bytes already written, so each page is rendered only once.
"""

import io
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

import pypdfium2
from PIL import Image, TgaImagePlugin

from govprint.documents.media import size_of
from govprint.documents.raster_options import RasterOptions
from govprint.documents.sandboxed.pdf.files import open_pdf, reader, rendered_pages
from govprint.documents.sandboxed.pdf.geometry import Dimensions, shown_size
from govprint.documents.sandboxed.raster_header import SYNC_WORD, ColorSpace, PageHeader
from govprint.documents.scratch import CHUNK_BYTES, Scratch
from govprint.documents.ticket import ONE_SIDED

_TYPES = {
    "black_1": (ColorSpace.BLACK, 1),
    "sgray_8": (ColorSpace.SGRAY, 8),
    "srgb_8": (ColorSpace.SRGB, 8),
}
_LONG_EDGE, _SHORT_EDGE = "two-sided-long-edge", "two-sided-short-edge"
# The cross-feed and feed transforms of a back side. Any other pair leaves it as a front is.
_BACKS = {
    ("flipped", _LONG_EDGE): (1, -1),
    ("flipped", _SHORT_EDGE): (-1, 1),
    ("rotated", _LONG_EDGE): (-1, -1),
    ("manual-tumble", _SHORT_EDGE): (-1, -1),
}
# These are PDFium's quarter turns clockwise. IPP's landscape is a quarter turn anticlockwise.
_UPRIGHT, _LANDSCAPE = 0, 3
# A line's count of repeats is one byte.
_MOST_REPEATS = 256
# Naming the plugin spares Pillow from loading all the others to find it.
_TGA = TgaImagePlugin.TgaImageFile.format
_TGA_HEADER_BYTES = 18


def rasterize(source: Scratch, options: RasterOptions, output: Scratch) -> None:
    with open_pdf(source) as pdf:
        sizes = [shown_size(page) for page in pdf.pages]
    # A two-sided copy with an odd number of pages needs a blank back before the next copy.
    needs_blank = options.sides != ONE_SIDED and len(sizes) % 2 == 1
    total = len(sizes) * options.copies + needs_blank * (options.copies - 1)
    front = _front_header(options, total)
    cross_feed, feed = _BACKS.get((options.sheet_back, options.sides), (1, 1))
    back = replace(front, cross_feed_transform=cross_feed, feed_transform=feed)

    output.write(SYNC_WORD)
    for number, page in rendered_pages(source):
        header = front if number % 2 else back
        output.write(header.pack(options.media))
        output.write(_compressed(_render(page, sizes[number - 1], header), header))
    end = output.size
    for _ in range(options.copies - 1):
        if needs_blank:
            white = ColorSpace(back.color_space).white * back.bytes_per_line * back.height
            output.write(back.pack(options.media) + _compressed(white, back))
        _repeat(output, len(SYNC_WORD), end)


def _front_header(options: RasterOptions, total_pages: int) -> PageHeader:
    space, bits = _TYPES[options.type]
    paper = size_of(options.media)
    width, height = (side * options.resolution // 2540 for side in paper)
    return PageHeader(
        width=width,
        height=height,
        across_dpi=options.resolution,
        down_dpi=options.resolution,
        color_space=space,
        bits_per_color=bits,
        bits_per_pixel=bits * space.colors,
        bytes_per_line=(width * bits * space.colors + 7) // 8,
        colors=space.colors,
        width_points=int(paper.points[0]),
        height_points=int(paper.points[1]),
        duplex=options.sides != ONE_SIDED,
        tumble=options.sides == _SHORT_EDGE,
        total_pages=total_pages,
    )


def _render(page: pypdfium2.PdfPage, size: Dimensions, header: PageHeader) -> bytes:
    """Returns the page's pixels, centred on the paper and shrunk if it would not fit."""
    turns = _LANDSCAPE if size[0] > size[1] else _UPRIGHT
    short, long = sorted(size)
    scale = min(header.across_dpi / 72, header.width / short, header.height / long)
    width, height = max(round(short * scale), 1), max(round(long * scale), 1)
    left, top = (header.width - width) // 2, (header.height - height) // 2

    raw = pypdfium2.raw
    is_color = header.colors == 3
    bitmap = pypdfium2.PdfBitmap.new_native(
        header.width, header.height, raw.FPDFBitmap_BGR if is_color else raw.FPDFBitmap_Gray
    )
    bitmap.fill_rect((255, 255, 255, 255), 0, 0, header.width, header.height)
    raw.FPDF_RenderPageBitmap(bitmap, page, left, top, width, height, turns, raw.FPDF_PRINTING)
    image: Image.Image = bitmap.to_pil()
    if header.cross_feed_transform == -1:
        image = image.transpose(Image.Transpose.FLIP_LEFT_RIGHT)
    if header.feed_transform == -1:
        image = image.transpose(Image.Transpose.FLIP_TOP_BOTTOM)
    pixels = (
        image.convert("1").tobytes("raw", "1;I") if header.bits_per_pixel == 1 else image.tobytes()
    )
    bitmap.close()
    return pixels


def _compressed(pixels: bytes, header: PageHeader) -> bytearray:
    """Compresses a page, so that each line follows a count of its repeats.

    PWG 5102.4, section 4.4, gives the format.
    """
    length = header.bytes_per_line
    lines, counts = [], []
    for line, same in groupby(pixels[at : at + length] for at in range(0, len(pixels), length)):
        for repeats in _at_most(sum(1 for _ in same), _MOST_REPEATS):
            lines.append(line)
            counts.append(repeats - 1)
    output = bytearray()
    for count, runs in zip(counts, _runs(lines, header.unit_bytes), strict=True):
        output.append(count)
        output += runs
    return output


def _at_most(total: int, most: int) -> Iterator[int]:
    """Splits `total` into parts that are no larger than `most`."""
    return (min(most, total - done) for done in range(0, total, most))


def _runs(lines: list[bytes], unit: int) -> Iterator[bytearray]:
    """Yields each line in PWG Raster's run-length encoding.

    TGA has the same runs under other codes. So Pillow saves the lines as a TGA picture, which finds
    the runs far faster than Python could, and only the codes are rewritten here.
    """
    mode, stored_as = ("RGB", "BGR") if unit == 3 else ("L", "L")
    width = len(lines[0]) // unit
    picture = Image.frombytes(mode, (width, len(lines)), b"".join(lines), "raw", stored_as)
    file = io.BytesIO()
    picture.save(file, _TGA, rle=True, orientation=1)
    runs = bytearray(file.getbuffer()[_TGA_HEADER_BYTES:])
    # For each of TGA's codes: PWG's, the bytes that the run takes, and the pixels that it makes.
    codes = [(-extra % 256, 1 + unit * (extra + 1), extra + 1) for extra in range(128)]
    codes += [(extra, 1 + unit, extra + 1) for extra in range(128)]
    at = 0
    for _ in lines:
        start, remaining = at, width
        while remaining:
            runs[at], size, pixels = codes[runs[at]]
            at += size
            remaining -= pixels
        yield runs[start:at]


def _repeat(file: Scratch, start: int, end: int) -> None:
    """Appends to the file a copy of its own bytes from `start` to `end`."""
    with reader(file) as earlier:
        earlier.seek(start)
        for size in _at_most(end - start, CHUNK_BYTES):
            file.write(earlier.read(size))
