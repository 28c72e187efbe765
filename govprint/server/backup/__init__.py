"""Backup and restore.

Start at `archive.py`, which writes and reads the file. `tables.py` dumps and loads the database's
rows, for the archive and for the `move_to_postgresql` command.
"""
