"""The TLS profile of every connection, in or out."""

import secrets
import ssl
import tempfile
from functools import lru_cache

from cryptography.hazmat.primitives import serialization

# TLS 1.3's suites are not set by this list; OpenSSL's are all AEAD with ephemeral keys.
TLS12_CIPHERS = "ECDHE+AESGCM"


def restrict(context: ssl.SSLContext) -> ssl.SSLContext:
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    context.set_ciphers(TLS12_CIPHERS)
    return context


def client_context(authorities: str = "") -> ssl.SSLContext:
    """Verifies the peer against these PEM certificates, or else against the system's."""
    return restrict(ssl.create_default_context(cadata=authorities or None))


@lru_cache(maxsize=256)
def shared_context(authorities: str = "", certificate: str = "", key: str = "") -> ssl.SSLContext:
    """Making one takes tens of milliseconds, so it is kept. Do not change it."""
    context = client_context(authorities)
    if certificate:
        present(context, certificate, key)
    return context


@lru_cache(maxsize=1024)
def pinned_context(certificate: str) -> ssl.SSLContext:
    """The certificate itself is the identity. Printers seldom put their address in it."""
    context = client_context(certificate)
    context.check_hostname = False
    context.verify_flags = ssl.VERIFY_X509_PARTIAL_CHAIN
    return context


def present(context: ssl.SSLContext, certificate: str, key: str) -> None:
    """Use a client certificate. OpenSSL reads only files, so the key goes there encrypted."""
    password = secrets.token_hex().encode()
    locked = serialization.load_pem_private_key(key.encode(), None).private_bytes(
        serialization.Encoding.PEM,
        serialization.PrivateFormat.PKCS8,
        serialization.BestAvailableEncryption(password),
    )
    with tempfile.NamedTemporaryFile(buffering=0) as file:
        file.write(certificate.encode() + b"\n" + locked)
        context.load_cert_chain(file.name, password=password)
