import io
import random
import struct

import pikepdf
import pytest
from PIL import Image, ImageOps

from govprint.documents import sandbox
from govprint.documents.media import A4
from govprint.documents.raster_options import RasterOptions
from govprint.documents.sandbox import Limits
from tests.support import pdfs
from tests.support.converting import (
    BLACK,
    BLUE,
    GREEN,
    RED,
    UPRIGHT,
    corners,
    cups_filter,
    encoded,
    examine,
    ghostscript,
    looks_like,
    refusal,
    written,
)
from tests.support.pdfs import make_pdf, quartered_pdf

pytestmark = pytest.mark.slow

LONG, SHORT = "two-sided-long-edge", "two-sided-short-edge"
TWO_PAGES = pdfs.joined(quartered_pdf(), make_pdf())


def rasterize(pdf, kind="srgb_8", sides="one-sided", back="normal", dpi=150, copies=1):
    options = RasterOptions(A4, sides, dpi, kind, back, copies)
    return written(lambda output: sandbox.rasterize([pdf], options, output, Limits()))


def decoded_by_cups(raster):
    return cups_filter("rastertopdf", raster, CONTENT_TYPE="image/pwg-raster")


def headers(raster):
    return [b"PwgRaster" + rest[:1787] for rest in raster.split(b"PwgRaster")[1:]]


def numbers(header, offset, count=1):
    return struct.unpack_from(f">{count}i", header, offset)


def apple(lines, width=4, height=2, bits=8, space=0, pages=1, declared=0):
    header = struct.pack(">BB10xIII8x", bits, space, width, height, 1)
    return b"UNIRAST\0" + declared.to_bytes(4) + (header + lines) * pages


def assert_same_pages(expected, found, mode="RGB"):
    assert len(pdfs.page_sizes(found)) == len(pdfs.page_sizes(expected))
    for page in range(len(pdfs.page_sizes(expected))):
        assert looks_like(*(pdfs.rendered(pdf, page).convert(mode) for pdf in (expected, found)))


@pytest.mark.parametrize(("kind", "mode"), [("srgb_8", "RGB"), ("sgray_8", "L"), ("black_1", "L")])
def test_cups_reads_our_raster_as_the_same_pages(kind, mode):
    assert_same_pages(TWO_PAGES, decoded_by_cups(rasterize(TWO_PAGES, kind)), mode)


def test_cups_and_we_read_the_same_pixels_from_runs_of_every_length():
    chance = random.Random(1)
    lengths = (1, 1, 1, 2, 127, 128, 129, 257)
    pixels = b"".join(
        chance.choice([chance.randbytes(3) * length, chance.randbytes(3 * length)])
        for length in chance.choices(lengths, k=8000)
    )
    picture = Image.frombytes("RGB", (555, 801), pixels)
    raster = rasterize(examine(encoded(picture, "PNG"))[1], dpi=72)

    def samples(data):
        with pikepdf.open(io.BytesIO(data)) as pdf:
            (image,) = pdf.pages[0].Resources.XObject.values()
            return image.read_bytes()

    assert samples(decoded_by_cups(raster)) == samples(examine(raster)[1])


def test_the_header_describes_the_page():
    raster = rasterize(make_pdf(2), "black_1", SHORT, dpi=300)
    header = headers(raster)[0]
    assert raster.startswith(b"RaS2PwgRaster\0")
    assert numbers(header, 272, 3) == (1, 300, 300)
    assert numbers(header, 340, 5) == (1, 0, 0, 595, 841)
    assert numbers(header, 368, 9) == (1, 2480, 3507, 0, 1, 1, 310, 0, 3)
    assert numbers(header, 420) + numbers(header, 452, 3) == (1, 2, 1, 1)
    assert header[1732:].rstrip(b"\0") == A4.encode()


def test_a_landscape_page_is_turned_anticlockwise_onto_portrait_paper():
    page = pdfs.rendered(decoded_by_cups(rasterize(quartered_pdf((842, 595)))))
    assert page.width < page.height
    assert corners(page) == [GREEN, BLACK, RED, BLUE]


@pytest.mark.parametrize(
    ("back", "sides", "transforms"),
    [
        ("normal", LONG, (1, 1)),
        ("flipped", LONG, (1, -1)),
        ("flipped", SHORT, (-1, 1)),
        ("rotated", LONG, (-1, -1)),
        ("rotated", SHORT, (1, 1)),
        ("manual-tumble", LONG, (1, 1)),
        ("manual-tumble", SHORT, (-1, -1)),
        ("rotated", "one-sided", (1, 1)),
    ],
)
def test_backs_are_sent_as_the_printer_needs_and_read_upright(back, sides, transforms):
    raster = rasterize(pdfs.joined(*[quartered_pdf()] * 2), sides=sides, back=back, dpi=36)
    assert [numbers(header, 456, 2) for header in headers(raster)] == [(1, 1), transforms]
    stored = pdfs.rendered(decoded_by_cups(raster), 1)
    stored = ImageOps.mirror(stored) if transforms[0] == -1 else stored
    stored = ImageOps.flip(stored) if transforms[1] == -1 else stored
    assert corners(stored) == corners(pdfs.rendered(examine(raster)[1], 1)) == UPRIGHT


def test_copies_repeat_the_pages_and_each_starts_a_sheet():
    raster = rasterize(make_pdf(), "sgray_8", LONG, copies=2)
    assert [numbers(h, 340) + numbers(h, 452) for h in headers(raster)] == [(1, 3)] * 3
    expected = pdfs.joined(make_pdf(), pdfs.drawing_pdf(""), make_pdf())
    assert_same_pages(expected, decoded_by_cups(raster))


@pytest.mark.parametrize(
    ("space", "bits"),
    [(3, 1), (3, 8), (18, 1), (18, 8), (18, 16), (19, 8), (19, 16), (1, 8), (6, 8)],
)
def test_ghostscripts_raster_is_read_as_the_same_pages(space, bits):
    is_color = space in (1, 6, 19)
    # Ghostscript has its own idea of how red looks in grey, or in CMYK.
    sent = TWO_PAGES if space in (1, 19) else make_pdf(2)
    options = [f"-dcupsColorSpace={space}", f"-dcupsBitsPerColor={bits}", "-r300x150"]
    contents, pdf = examine(ghostscript("pwgraster", sent, *options))
    assert contents.media_type == "image/pwg-raster"
    assert contents.color_pages == ({1} if is_color and space != 6 else set())
    assert_same_pages(sent, pdf)


@pytest.mark.parametrize(
    ("space", "sent"), [(18, make_pdf(2)), (19, TWO_PAGES)], ids=["grey", "rgb"]
)
def test_ghostscripts_apple_raster_is_read_as_the_same_pages(space, sent):
    options = [f"-dcupsColorSpace={space}", "-dcupsBitsPerColor=8", "-r150"]
    contents, pdf = examine(ghostscript("appleraster", sent, *options))
    assert contents.media_type == "image/urf"
    assert_same_pages(sent, pdf)


def test_a_line_may_end_early_in_white():
    page = pdfs.rendered(examine(apple(b"\x01\x01\x00\x80"))[1]).convert("L")
    assert (page.getpixel((20, 70)), page.getpixel((270, 70))) == (0, 255)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (apple(b"\x00\x03\x00"), "damaged"),
        (apple(b"\x01\xfd\x00"), "damaged"),
        (apple(b"", width=0), "damaged"),
        (b"RaS2PwgRaster", "damaged"),
        (b"RaS2", "no pages"),
        (apple(b"", space=2, bits=24), "colour space"),
        (apple(b"\xff\x80" * 400, width=90_000, height=90_000), "too large"),
        (apple(b"\x01\x80", declared=4), "4 pages and the limit is 3"),
        (apple(b"\x01\x80", pages=4), "too many pages and the limit is 3"),
    ],
    ids=["lines", "run", "width", "header", "empty", "lab", "huge", "declared", "long"],
)
def test_a_bad_raster_is_refused_with_its_cause(data, cause):
    assert cause in refusal(data, pages=3).message
