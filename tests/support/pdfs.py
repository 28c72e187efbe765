"""Makes PDFs for tests, and reads what came out."""

import io

import pikepdf
import pypdfium2

A4 = (595, 842)


def make_pdf(pages=1, color=(), text="Page", size=A4, padding=b""):
    """Each page says `text` and its number. Pages listed in `color` have a red box."""
    pdf = pikepdf.new()
    font = pdf.make_indirect(
        pikepdf.Dictionary(
            Type=pikepdf.Name.Font, Subtype=pikepdf.Name.Type1, BaseFont=pikepdf.Name.Helvetica
        )
    )
    for number in range(1, pages + 1):
        page = pdf.add_blank_page(page_size=size)
        page.Resources = pikepdf.Dictionary(Font=pikepdf.Dictionary(F1=font))
        box = "q 1 0 0 rg 100 100 200 200 re f Q " if number in color else ""
        words = f"BT /F1 40 Tf 72 {size[1] - 140} Td ({text} {number}) Tj ET"
        page.Contents = pdf.make_stream((box + words).encode())
    if padding:
        _add_picture(pdf, padding)
    return saved(pdf, compress_streams=False)


def _add_picture(pdf, pixels):
    picture = pdf.make_stream(
        pixels,
        Subtype=pikepdf.Name.Image,
        Width=10_000,
        Height=len(pixels) // 10_000,
        ColorSpace=pikepdf.Name.DeviceGray,
        BitsPerComponent=8,
    )
    name = pdf.pages[0].add_resource(picture, pikepdf.Name.XObject)
    pdf.pages[0].contents_add(f" q 400 0 0 400 90 90 cm {name} Do Q".encode())


def opened(data):
    return pikepdf.open(io.BytesIO(data))


def saved(pdf, **options):
    output = io.BytesIO()
    pdf.save(output, **options)
    return output.getvalue()


def page_texts(data):
    return [
        " ".join(p.get_textpage().get_text_bounded().split()) for p in pypdfium2.PdfDocument(data)
    ]


def page_sizes(data):
    return [tuple(map(round, page.get_size())) for page in pypdfium2.PdfDocument(data)]


def rendered(data, page=0, scale=1):
    document = pypdfium2.PdfDocument(data)
    document.init_forms()
    return document[page].render(scale=scale).to_pil().convert("RGB")


def everything_in(data):
    """Every object of a PDF, with its streams expanded, to search for leaks."""
    with opened(data) as pdf:
        return saved(
            pdf,
            compress_streams=False,
            object_stream_mode=pikepdf.ObjectStreamMode.disable,
            stream_decode_level=pikepdf.StreamDecodeLevel.generalized,
        )


def drawing_pdf(drawing, size=A4, **entries):
    """One page of these operators, with Helvetica as /F1 and any other entries given."""
    pdf = opened(make_pdf(size=size))
    pdf.pages[0].Contents = pdf.make_stream(drawing.encode())
    for key, value in entries.items():
        pdf.pages[0].obj[f"/{key}"] = value
    return saved(pdf)


def quartered_pdf(size=A4, origin=(0, 0), **entries):
    """Red and green above, blue and black below, so that any turn or flip shows."""
    width, height = size[0] / 2, size[1] / 2
    cells = (("1 0 0", 0, 1), ("0 1 0", 1, 1), ("0 0 1", 0, 0), ("0 0 0", 1, 0))
    drawing = " ".join(
        f"{color} rg {origin[0] + x * width} {origin[1] + y * height} {width} {height} re f"
        for color, x, y in cells
    )
    return drawing_pdf(drawing, size, **entries)


def joined(*documents):
    pdf = pikepdf.new()
    others = [opened(data) for data in documents]
    for other in others:
        pdf.pages.extend(other.pages)
    return saved(pdf)
