"""Our public addresses. None is built from a request, which a proxy may have rewritten."""

from urllib.parse import urlsplit

from django.conf import settings

HTTPS_PORT = 443


def public_url(path: str) -> str:
    return settings.SERVICE_URL + path


def mtls_url(path: str) -> str:
    """Returns the path's URL on the listener that asks for a certificate, or "" if it has none."""
    return settings.MTLS_URL and settings.MTLS_URL + path


def port_of(url: str) -> int:
    return urlsplit(url).port or HTTPS_PORT


def ipps_uri(url: str) -> str:
    """Returns the ipps form of an https URL. It names the port, since the defaults differ."""
    parts = urlsplit(url)
    netloc = parts.netloc if parts.port else f"{parts.netloc}:{HTTPS_PORT}"
    return parts._replace(scheme="ipps", netloc=netloc).geturl()
