"""Reads what a request asks for, and refuses what cannot be done."""
