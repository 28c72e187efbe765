import random
import struct
import zlib

import pytest
from PIL import Image, ImageChops, ImageCms, ImageDraw, ImageOps

from govprint.documents.counting import Contents
from govprint.documents.media import A3
from tests.support import pdfs
from tests.support.converting import (
    UPRIGHT,
    WHITE,
    by_poppler,
    corners,
    encoded,
    examine,
    quarters,
    refusal,
)


def centre(pdf):
    image = pdfs.rendered(pdf)
    return image.getpixel((image.width // 2, image.height // 2))


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_photograph_is_turned_as_its_exif_says(orientation):
    image = quarters()
    image.getexif()[0x0112] = orientation
    _, pdf = examine(encoded(image, "JPEG", exif=image.getexif()))
    upright = ImageOps.exif_transpose(image)
    assert corners(pdfs.rendered(pdf)) == corners(upright)
    assert pdfs.page_sizes(pdf) == [(842, 595) if upright.width > upright.height else (595, 842)]


@pytest.mark.parametrize(
    ("kind", "mode", "options"),
    [
        ("JPEG", "RGB", {"progressive": True}),
        ("JPEG", "RGB", {"restart_marker_rows": 1}),
        ("JPEG", "RGB", {"keep_rgb": True}),
        ("JPEG", "CMYK", {}),
        ("PNG", "RGB", {}),
        ("PNG", "P", {}),
        ("PNG", "RGBA", {}),
    ],
)
def test_each_kind_of_picture_keeps_its_colours(kind, mode, options):
    contents, pdf = examine(encoded(quarters().convert(mode), kind, **options))
    assert contents == Contents(1, frozenset({1}), f"image/{kind.lower()}")
    assert corners(pdfs.rendered(pdf)) == corners(by_poppler(pdf)) == UPRIGHT


def test_a_colour_profile_is_kept():
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    _, pdf = examine(encoded(quarters(), "JPEG", icc_profile=profile))
    assert b"/ICCBased" in pdf
    assert corners(pdfs.rendered(pdf)) == UPRIGHT


@pytest.mark.parametrize("kind", ["JPEG", "MPO", "PNG"])
def test_nothing_of_a_pictures_origin_survives(kind):
    exif = Image.Exif()
    exif[0x010F] = "LEAK camera"
    second = {"save_all": True, "append_images": [quarters()]} if kind == "MPO" else {}
    sent = encoded(quarters(), kind, exif=exif, comment="LEAK", xmp=b"LEAK", **second)
    assert b"LEAK" in sent
    assert b"LEAK" not in pdfs.everything_in(examine(sent)[1])


@pytest.mark.parametrize(
    ("image", "options", "shown"),
    [
        (Image.new("RGBA", (9, 9), (255, 0, 0, 0)), {}, WHITE),
        (Image.new("LA", (9, 9), (0, 128)), {}, (127,) * 3),
        (Image.new("P", (9, 9), (255, 0, 0)), {"transparency": 0}, WHITE),
        (Image.new("I;16", (9, 9), 0x4000), {}, (64,) * 3),
        (Image.new("I;16", (9, 9), 0x4000), {"transparency": 0x4000}, WHITE),
        (Image.new("1", (9, 9), 0), {}, (0,) * 3),
    ],
    ids=["clear", "half-clear", "clear-palette", "16-bit", "clear-16-bit", "1-bit"],
)
def test_a_png_is_shown_on_white_paper(image, options, shown):
    contents, pdf = examine(encoded(image, "PNG", **options))
    assert (centre(pdf), contents.color_pages) == (shown, frozenset())


def test_a_picture_fills_the_chosen_paper_inside_a_margin():
    _, pdf = examine(encoded(Image.new("L", (10, 10)), "PNG"), media=A3)
    assert pdfs.page_sizes(pdf) == [(842, 1191)]
    marked = ImageChops.invert(pdfs.rendered(pdf)).getbbox()
    assert marked == pytest.approx((14, 189, 828, 1002), abs=1)


@pytest.mark.parametrize("has_red_line", [False, True])
def test_a_tinted_noisy_scan_is_colour_only_with_a_coloured_mark(has_red_line):
    size = (1240, 1754)
    noise = Image.frombytes("RGB", size, random.Random(1).randbytes(size[0] * size[1] * 3))
    scan = Image.blend(Image.new("RGB", size, (250, 247, 241)), noise, 0.06)
    drawing = ImageDraw.Draw(scan)
    drawing.text((99, 99), "Dear Minister", fill=(30, 32, 38), font_size=30)
    if has_red_line:
        drawing.line((99, 300, 400, 300), fill="red")
    assert bool(examine(encoded(scan, "JPEG"))[0].color_pages) == has_red_line


@pytest.mark.parametrize("kind", ["JPEG", "PNG"])
def test_a_picture_that_is_cut_short_is_refused(kind):
    whole = encoded(quarters(), kind)
    error = refusal(whole[: len(whole) * 2 // 3])
    assert error.reason == "document-format-error"
    assert f"{kind} picture is damaged" in error.message


def test_a_png_of_absurd_size_is_refused_from_its_header():
    small = encoded(quarters(), "PNG")
    header = b"IHDR" + struct.pack(">II", 50_000, 50_000) + small[24:29]
    error = refusal(small[:12] + header + zlib.crc32(header).to_bytes(4) + small[33:])
    assert "50,000 by 50,000 pixels" in error.message
