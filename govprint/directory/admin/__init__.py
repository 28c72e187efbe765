"""The admin pages for people. Start at `people.py`, which mounts the other two modules' pages."""

from govprint.directory.admin import people

__all__ = ["people"]
