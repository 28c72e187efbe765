"""Looks after people as a whole: roles, imports, the identity provider, and leaving."""
