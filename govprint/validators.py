"""Validators for the addresses and certificates that administrators give for other systems."""

import re
import ssl
from collections.abc import Collection
from urllib.parse import urlsplit

from django.core.exceptions import ValidationError

from govprint.http.tls import client_context


def validate_https_url(url: str) -> None:
    _validate_address(url, ["https"])


def validate_service_url(url: str) -> None:
    """Requires an https URL. Plain HTTP will do only for a program on the same machine."""
    is_local = re.match(r"http://(localhost|127\.0\.0\.1|\[::1\])(:\d+)?(/|\Z)", url)
    _validate_address(url, ["http"] if is_local else ["https"])


def validate_ipps_uri(uri: str) -> None:
    """Requires the address of an IPP queue that uses TLS."""
    _validate_address(uri, ["ipps", "https"])


def validate_printer_uri(uri: str) -> None:
    """Requires the address of a network printer, with or without TLS."""
    _validate_address(uri, ["ipps", "ipp", "https", "http"])


def validate_certificates(pem: str) -> None:
    """Requires PEM text from which OpenSSL can load certificates to trust."""
    try:
        client_context(pem)
    except (ssl.SSLError, TypeError, ValueError):
        raise ValidationError(
            "Paste a certificate in PEM form, from -----BEGIN CERTIFICATE----- to its END line."
        ) from None


def _validate_address(address: str, schemes: Collection[str]) -> None:
    try:
        parts = urlsplit(address)
        valid = parts.scheme in schemes and parts.hostname and parts.port != 0
    except ValueError as error:
        raise ValidationError(f"This is not a valid address: {error}.") from None
    if not valid or not address.isprintable() or " " in address:
        starts = " or ".join(f"{scheme}://" for scheme in schemes)
        raise ValidationError(f"Enter an address that starts with {starts} and names a host.")
    if parts.username or parts.password:
        raise ValidationError("Leave the user name and password out of the address.")
