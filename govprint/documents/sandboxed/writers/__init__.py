"""Writes what a printer, a partner or a screen is given, from a PDF that has been checked."""
