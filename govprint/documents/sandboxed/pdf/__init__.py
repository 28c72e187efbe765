"""Tools for PDFs, which the readers and the writers share.

Two libraries do the work: pikepdf (qpdf) reads and changes a PDF's objects, and pypdfium2 (PDFium)
draws its pages. Start with `files.py`, which opens a scratch file with either.
"""
