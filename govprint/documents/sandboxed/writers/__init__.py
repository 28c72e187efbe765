"""Writes what a printer, a partner or a screen is given, from a PDF that has been checked.

Start with `layout.py`, which makes the PDF for a printer. `raster.py` converts that for a printer
that takes no PDF, `selection.py` removes pages and colour, and `preview.py` draws a page for a
screen.
"""
