"""The outbound proxy as the GOVPRINT_OUTBOUND_PROXY_* settings describe it.

`settings.py` calls `read_proxy`, so nothing here needs Django's settings. No error quotes the URL,
since it may hold the password.
"""

import re
import ssl
from base64 import b64encode
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote, urlsplit

from django.core.exceptions import ImproperlyConfigured

from govprint.http.no_proxy import DirectHosts, read_exceptions

_DEFAULT_PORTS = {"http": 80, "https": 443}
# Validators allow plain HTTP to these hosts because it never leaves the machine.
_THIS_MACHINE = ("localhost", "127.0.0.1", "::1")
_PEM = re.compile(rb"-----BEGIN CERTIFICATE-----.+?-----END CERTIFICATE-----", re.DOTALL)


@dataclass(frozen=True)
class Proxy:
    scheme: str
    host: str
    port: int
    authorization: str = field(repr=False)
    """The value of the Proxy-Authorization header, or "" if there are no credentials."""
    authorities: str = field(repr=False)
    """PEM certificates that sign the proxy's own certificate, or those that it makes for others."""
    exceptions: tuple[DirectHosts, ...]
    for_printers: bool

    @property
    def address(self) -> str:
        """The proxy's URL without credentials, which is safe to show."""
        return f"{self.scheme}://{host_and_port(self.host, self.port)}"

    def carries(self, scheme: str, host: str, port: int) -> bool:
        """Says whether an http or https request to this host goes through the proxy."""
        if scheme == "http" and host in _THIS_MACHINE:
            return False
        return not any(each.covers(host, port) for each in self.exceptions)


def host_and_port(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def read_proxy(
    url: str,
    user: str = "",
    password: str = "",
    authority_file: str = "",
    exceptions: str = "",
    for_printers: bool = False,
) -> Proxy | None:
    """Returns the proxy, or None if there is no URL. Raises ImproperlyConfigured for a mistake."""
    if not url:
        if user or password or authority_file or exceptions or for_printers:
            raise _wrong("URL", "must be set for the other OUTBOUND_PROXY settings to apply")
        return None
    scheme, host, port, user_in_url, password_in_url = _parts(url)
    if (user and user_in_url) or (password and password_in_url):
        raise _wrong("URL", "has credentials that are also set on their own. Give them once")
    try:
        direct = read_exceptions(exceptions)
    except ValueError as error:
        advice = "must be like .example.org, host:8443, 10.0.0.0/8"
        raise _wrong("EXCEPTIONS", f"{advice}: {error}") from None
    authorization = _authorization(user or user_in_url, password or password_in_url)
    authorities = _authorities(authority_file) if authority_file else ""
    return Proxy(scheme, host, port, authorization, authorities, direct, for_printers)


def _parts(url: str) -> tuple[str, str, int, str, str]:
    """Returns the URL's scheme, host, port, user name and password."""
    try:
        parts = urlsplit(url)
        host, port = (parts.hostname or "").encode("idna").decode(), parts.port
        is_bare = parts.path in ("", "/") and not (parts.query or parts.fragment)
        has_host = re.fullmatch(r"[\w.:-]+", host) and port != 0
        if parts.scheme in _DEFAULT_PORTS and has_host and is_bare:
            user, password = unquote(parts.username or ""), unquote(parts.password or "")
            return parts.scheme, host, port or _DEFAULT_PORTS[parts.scheme], user, password
    except ValueError:
        pass
    raise _wrong(
        "URL",
        "must be like http://proxy.example.org:3128, or start with https://. "
        "Give a password that has punctuation in GOVPRINT_OUTBOUND_PROXY_PASSWORD",
    )


def _authorization(user: str, password: str) -> str:
    """Returns the credentials for HTTP Basic, in UTF-8 (RFC 7617)."""
    if password and not user:
        raise _wrong("USER", "must be set, since there is a password")
    if user and not password:
        raise _wrong("PASSWORD", "must be set, since there is a user name")
    if ":" in user:
        raise _wrong("USER", "cannot have a colon")
    pair = f"{user}:{password}".encode(errors="surrogateescape")
    return f"Basic {b64encode(pair).decode()}" if user else ""


def _authorities(path: str) -> str:
    """Returns the file's certificates, without the comments that a bundle has between them."""
    try:
        pem = b"\n".join(_PEM.findall(Path(path).read_bytes())).decode("ascii")
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(cadata=pem)
    except (ssl.SSLError, ValueError):
        raise _wrong("AUTHORITY_FILE", "must hold certificates in PEM form") from None
    except OSError as error:
        raise _wrong("AUTHORITY_FILE", f"cannot be read: {error}") from None
    return pem


def _wrong(name: str, problem: str) -> ImproperlyConfigured:
    return ImproperlyConfigured(f"GOVPRINT_OUTBOUND_PROXY_{name} {problem}.")
