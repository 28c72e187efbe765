"""Reads each format that a person may send, and turns it into a PDF.

Start with `detection.py`, which finds the format. `pictures.py`, `raster.py` and `office.py` each
convert one family of formats. `pdf.py` opens and checks every PDF, whether it was sent or
converted.
"""
