"""Backup and restore: the archive, and the database's tables inside it."""
