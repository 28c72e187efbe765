"""Removes from a PDF all that does not make marks on paper.

The trailer, the catalogue, the pages and the layers keep only the keys that are listed here. Every
object that can still be reached is then visited, to remove the keys known to hold private data or
scripts, to empty embedded PostScript, and to take the metadata out of JPEGs. Annotations are
dropped, so `flattening.py` must draw them into the pages first.
"""

import pikepdf

from govprint.documents.sandboxed.pdf import jpeg
from govprint.documents.sandboxed.pdf.expansion import filters_of, unwrap

# These list what stays, so that a feature that we have not heard of goes too.
_TRAILER_KEYS = {"/Root", "/Size"}
_CATALOG_KEYS = {"/Type", "/Pages", "/OCProperties", "/OutputIntents"}
_PAGE_KEYS = {
    *("/Type", "/Parent", "/Contents", "/Resources", "/Group"),
    *("/MediaBox", "/CropBox", "/Rotate", "/UserUnit"),
}
_KEYS_BY_TYPE = {
    "/Pages": {"/Type", "/Parent", "/Kids", "/Count"},
    "/Page": _PAGE_KEYS,
    "/OCG": {"/Type", "/Name", "/Intent", "/Usage"},
}
# These are removed wherever they are, since any image, font, form or layer may have them.
_PRIVATE_KEYS = {
    *("/Metadata", "/PieceInfo", "/LastModified", "/Creator", "/CreatorInfo", "/User", "/Configs"),
    *("/AF", "/EF", "/Ref", "/OPI", "/Alternates", "/AA", "/JS", "/PS"),
    *("/PTEX.FileName", "/PTEX.InfoDict", "/PTEX.PageNumber"),
}
# In these dictionaries the author chooses the keys, so a font, pattern or glyph can be called AA or
# EF. Their keys are therefore left alone.
_NAME_TABLES = {
    *("/Font", "/XObject", "/ExtGState", "/ColorSpace", "/Pattern", "/Shading", "/Properties"),
    *("/CharProcs", "/Colorants"),
}
_CONTAINERS = (pikepdf.Array, pikepdf.Dictionary, pikepdf.Stream)


def strip(pdf: pikepdf.Pdf) -> None:
    """Drops metadata, attachments, scripts and annotations, in place.

    It removes the references to them, and saving then omits what is unreachable.
    """
    _keep_only(pdf.trailer, _TRAILER_KEYS)
    _keep_only(pdf.Root, _CATALOG_KEYS)
    for page in pdf.pages:
        _keep_only(page.obj, _PAGE_KEYS)
    pending: list[tuple[pikepdf.Object, bool]] = [(pdf.Root, False)]
    seen = set()
    while pending:
        item, is_name_table = pending.pop()
        if item.is_indirect:
            if (item.objgen, is_name_table) in seen:
                continue
            seen.add((item.objgen, is_name_table))
        if isinstance(item, pikepdf.Array):
            children = [(child, False) for child in item]
        elif is_name_table and isinstance(item, pikepdf.Dictionary):
            children = [(child, False) for _, child in item.items()]
        else:
            _clean(pdf, item)
            children = [(child, key in _NAME_TABLES) for key, child in item.items()]
        pending += (pair for pair in children if isinstance(pair[0], _CONTAINERS))


def _keep_only(dictionary: pikepdf.Object, keys: set[str]) -> None:
    for key in dictionary.keys() - keys:
        del dictionary[key]


def _clean(pdf: pikepdf.Pdf, item: pikepdf.Object) -> None:
    """Removes what is private or executable from one dictionary or stream."""
    kind = item.get("/Type")
    if isinstance(kind, pikepdf.Name) and str(kind) in _KEYS_BY_TYPE:
        _keep_only(item, _KEYS_BY_TYPE[str(kind)])
    if kind == pikepdf.Name.OCG:
        item.Name = "Layer"
    for key in item.keys() & _PRIVATE_KEYS:
        del item[key]
    if not isinstance(item, pikepdf.Stream):
        return
    if pikepdf.Name.PS in (item.get("/Subtype"), item.get("/Subtype2")):
        item.write(b"")  # A PostScript printer would run it, and draw what we had not counted.
    elif filters_of(item)[-1:] in (["/DCTDecode"], ["/DCT"]):
        _clean_jpeg(pdf, item)


def _clean_jpeg(pdf: pikepdf.Pdf, stream: pikepdf.Stream) -> None:
    data = unwrap(pdf, stream)
    cleaned = jpeg.without_metadata(data)
    if cleaned != data:
        parameters = stream.get("/DecodeParms")
        if isinstance(parameters, pikepdf.Array):
            parameters = parameters[-1] if len(parameters) else None
        stream.write(cleaned, filter=pikepdf.Name.DCTDecode, type_check=False)
        if parameters is not None:
            stream.DecodeParms = parameters
