"""Database connections for threads that outlive a request."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection, reset_queries


@contextmanager
def borrowed_connection() -> Iterator[None]:
    """Return a pooled connection afterwards. SQLite's is kept, being slow to open."""
    try:
        yield
    finally:
        reset_queries()
        if connection.vendor != "sqlite" or connection.errors_occurred:
            connection.close()
