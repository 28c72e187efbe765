"""The screen on or beside a printer."""
