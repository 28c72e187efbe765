"""Keeps every released name importable, however the code has since been arranged.

`table.py` lists what has moved, `importer.py` makes Python's imports follow that list, and
the two wrapper modules have the few released names that have no direct successor.

Nothing of ours uses an old name. The only import of this package is in `govprint/__init__.py`,
which installs the importer before any old name can be asked for.
"""
