"""Our IPP connection to a home's Infrastructure Printer."""

from collections.abc import Iterator
from contextlib import contextmanager

from govprint.ipp.client import Client, http_client
from govprint.partners.models import Home


@contextmanager
def infrastructure_printer(home: Home) -> Iterator[Client]:
    credentials = (home.client_id, home.client_secret) if home.client_secret else None
    with http_client(home.tls_context(), credentials) as http:
        yield Client(home.infrastructure_uri, http)
