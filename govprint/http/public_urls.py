"""Our public addresses. None is built from a request, which a proxy may have rewritten."""

from urllib.parse import urlsplit

from django.conf import settings

HTTPS_PORT = 443


def public_url(path: str) -> str:
    return settings.SERVICE_URL + path


def mtls_url(path: str) -> str:
    """The same path on the listener that asks for a certificate, or nothing if there is none."""
    return settings.MTLS_URL and settings.MTLS_URL + path


def port_of(url: str) -> int:
    return urlsplit(url).port or HTTPS_PORT


def ipps_uri(url: str) -> str:
    """The ipps form of an https URL, whose default port differs."""
    parts = urlsplit(url)
    netloc = parts.netloc if parts.port else f"{parts.netloc}:{HTTPS_PORT}"
    return parts._replace(scheme="ipps", netloc=netloc).geturl()
