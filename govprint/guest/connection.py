"""Our IPP connection to a home's Infrastructure Printer."""

from collections.abc import Iterator
from contextlib import contextmanager

from govprint.guest.dialect import version_of
from govprint.http.client import ANSWER_SECONDS
from govprint.http.outbound import outside_client
from govprint.ipp.client import Client
from govprint.partners.models import Home


@contextmanager
def infrastructure_printer(
    home: Home, document_bytes: int = 0, seconds: float = 0
) -> Iterator[Client]:
    """Yields an IPP client for the queue from which a home's jobs are fetched.

    The client authenticates as us, by secret, certificate or both. `document_bytes` is how much
    document an answer may carry, beyond the usual limit on its size. `seconds` shortens the wait
    for each answer.
    """
    credentials = (home.client_id, home.client_secret) if home.client_secret else None
    seconds = min(seconds or ANSWER_SECONDS, ANSWER_SECONDS)
    with outside_client(home.tls_context(), credentials, seconds, document_bytes) as http:
        client = Client(home.infrastructure_uri, http)
        client.version = version_of(home)
        yield client
