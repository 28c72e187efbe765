"""Tools for PDFs, which the readers and the writers share."""
