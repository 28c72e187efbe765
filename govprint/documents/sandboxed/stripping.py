"""Removes from a PDF all that does not make marks on paper."""

import pikepdf

# Lists of what stays, so that a feature we have not heard of goes too.
_TRAILER_KEYS = {"/Root", "/Size"}
_CATALOG_KEYS = {"/Type", "/Pages", "/OCProperties", "/OutputIntents"}
_TREE_KEYS = {"/Type", "/Parent", "/Kids", "/Count"}
_PAGE_KEYS = {
    *("/Type", "/Parent", "/Contents", "/Resources", "/Group"),
    *("/MediaBox", "/CropBox", "/Rotate", "/UserUnit"),
}
# These may hang from any image, font or form.
_PRIVATE_KEYS = {"/Metadata", "/PieceInfo", "/AF", "/AA", "/JS", "/EF", "/OPI", "/PTEX.FileName"}
_PRIVATE_KEYS |= {"/PTEX.InfoDict", "/LastModified"}


def strip(pdf: pikepdf.Pdf) -> None:
    """Drop metadata, attachments, scripts and annotations. Saving omits what is unreachable."""
    _keep_only(pdf.trailer, _TRAILER_KEYS)
    _keep_only(pdf.Root, _CATALOG_KEYS)
    for page in pdf.pages:
        _keep_only(page.obj, _PAGE_KEYS)
    for item in pdf.objects:
        if isinstance(item, pikepdf.Dictionary) and item.get("/Type") == pikepdf.Name.Pages:
            _keep_only(item, _TREE_KEYS)
        _drop_private(item)


def _keep_only(dictionary: pikepdf.Object, keys: set[str]) -> None:
    for key in dictionary.keys() - keys:
        del dictionary[key]


def _drop_private(item: object) -> None:
    if isinstance(item, pikepdf.Array):
        children = list(item)
    elif isinstance(item, pikepdf.Dictionary | pikepdf.Stream):
        for key in item.keys() & _PRIVATE_KEYS:
            if not _is_drawn(item[key]):
                del item[key]
        children = [child for _, child in item.items()]
    else:
        return
    for child in children:
        if isinstance(child, pikepdf.Object) and not child.is_indirect:
            _drop_private(child)


def _is_drawn(item: object) -> bool:
    """A font, image or glyph can be called AA or EF in a resource dictionary."""
    if isinstance(item, pikepdf.Stream):
        return item.get("/Type") != pikepdf.Name.Metadata and item.get("/Subtype") != "/XML"
    if isinstance(item, pikepdf.Dictionary):
        return item.get("/Type") in (pikepdf.Name.Font, pikepdf.Name.ExtGState)
    return False
