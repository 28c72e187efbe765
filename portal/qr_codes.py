"""Draws a link as a QR code, in inline SVG."""

import segno
from django.utils.safestring import mark_safe


def qr_code(link: str) -> str:
    if not link:
        return ""
    svg = segno.make_qr(link, error="m").svg_inline(omitsize=True, light="#fff", border=3)
    return mark_safe(svg)  # It holds only the squares, and none of the link's text.
