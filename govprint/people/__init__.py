"""Accounts, and the keys that stand for them."""
