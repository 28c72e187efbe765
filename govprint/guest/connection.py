"""Our IPP connection to a home's Infrastructure Printer."""

from collections.abc import Iterator
from contextlib import contextmanager

from govprint.http.client import ANSWER_SECONDS, http_client
from govprint.ipp.client import Client
from govprint.partners.models import Home


@contextmanager
def infrastructure_printer(home: Home, document_bytes: int = 0) -> Iterator[Client]:
    """Yields an IPP client for the queue from which a home's jobs are fetched.

    The client authenticates as us, by secret, certificate or both. `document_bytes` is how much
    document an answer may carry, beyond the usual limit on its size.
    """
    credentials = (home.client_id, home.client_secret) if home.client_secret else None
    with http_client(home.tls_context(), credentials, ANSWER_SECONDS, document_bytes) as http:
        yield Client(home.infrastructure_uri, http)
