"""A print service whose people can print at any partner department's printer.

Start reading at `urls.py`. docs/architecture.md says what each folder holds.
"""

from govprint.compat import importer

importer.install()
