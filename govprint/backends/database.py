"""Database connections for long-lived threads, which Django does not clean up after."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection, reset_queries


@contextmanager
def borrowed_connection() -> Iterator[None]:
    """Returns this thread's connection to PostgreSQL's pool when the block ends.

    A SQLite connection is slow to open, so it is kept unless it has had an error.
    """
    try:
        yield
    finally:
        reset_queries()
        if connection.vendor != "sqlite" or connection.errors_occurred:
            connection.close()
