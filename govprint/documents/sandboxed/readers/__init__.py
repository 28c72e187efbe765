"""Reads each format that a person may send, and turns it into a PDF."""
