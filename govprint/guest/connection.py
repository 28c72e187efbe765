"""Our IPP connection to a home's Infrastructure Printer."""

from collections.abc import Iterator
from contextlib import contextmanager

from govprint.ipp.client import Client, http_client
from govprint.ipp.tls import client_context
from govprint.partners.models import Home


@contextmanager
def infrastructure_printer(home: Home) -> Iterator[Client]:
    credentials = (home.client_id, home.client_secret)
    with http_client(client_context(home.ca_certificates), credentials) as http:
        yield Client(home.infrastructure_uri, http)
