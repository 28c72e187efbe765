"""Protects secrets in the database: sealed when we need them back, else only a digest.

To *seal* is to encrypt with AES-256-GCM, under a key derived from the service key, which is not in
the database. A *purpose* is authenticated along with the secret, so a value that was sealed for one
use cannot be copied to another and opened there.

There may be several service keys. The first seals, and each sealed value carries the id of the key
that opens it. That lets `server/key_rotation.py` change the key under a running service.
"""

import base64
import hashlib
import os
import re
import secrets
from functools import lru_cache

from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.kdf.hkdf import HKDF
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured

FORMAT_VERSION = "1"
_NONCE_BYTES = 12


def new_secret() -> str:
    """Returns 256 random bits, in characters that are safe in a URL, a header and a shell."""
    return secrets.token_hex(32)


def digest(secret: str) -> str:
    """Returns a secret's SHA-256, which is stored in place of the secret.

    Use it only for secrets that we generated. They are too long to guess, so need no slow hash.
    """
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def seal(secret: str, purpose: str) -> str:
    """Encrypts a secret as `version.key-id.ciphertext`, to open only with this key and purpose."""
    key_id, cipher = next(iter(_ring(key_text()).items()))
    nonce = os.urandom(_NONCE_BYTES)
    sealed = nonce + cipher.encrypt(nonce, secret.encode(), purpose.encode())
    return f"{FORMAT_VERSION}.{key_id}.{base64.urlsafe_b64encode(sealed).decode()}"


def unseal(stored: str, purpose: str) -> str:
    """Decrypts what `seal` returned.

    Raises ImproperlyConfigured if we lack its key, and cryptography's InvalidTag if the purpose is
    another or the ciphertext has been changed.
    """
    version, sealed_with, body = stored.split(".")
    ring = _ring(key_text())
    if version != FORMAT_VERSION or sealed_with not in ring:
        raise ImproperlyConfigured(
            f"A stored secret was sealed with the service key {sealed_with}, but we have "
            f"{', '.join(ring)}. Every machine needs the same GOVPRINT_SERVICE_KEY, or "
            "keys/service.key."
        )
    sealed = base64.urlsafe_b64decode(body)
    nonce, ciphertext = sealed[:_NONCE_BYTES], sealed[_NONCE_BYTES:]
    return ring[sealed_with].decrypt(nonce, ciphertext, purpose.encode()).decode()


def key_text() -> str:
    """Returns the service keys as one text, read afresh if they are in a file.

    The first key in it seals. Any others, after commas or on further lines, still open.
    """
    file = settings.SERVICE_KEY_FILE
    return file.read_text("utf-8-sig") if file else settings.SERVICE_KEY


def keys_in(text: str) -> list[str]:
    return [key.strip() for key in re.split("[,\n]", text) if key.strip()]


def key_ids(text: str) -> list[str]:
    """Returns the id of each key in the text, in order. An id is safe to store and to show."""
    return list(_ring(text))


@lru_cache(maxsize=2)
def _ring(text: str) -> dict[str, AESGCM]:
    """Returns each key's cipher by its id. HKDF gives 32 bytes for AES and 4 more for the id."""
    ring = {}
    for key in keys_in(text):
        derivation = HKDF(hashes.SHA256(), length=36, salt=None, info=b"govprint sealing 1")
        derived = derivation.derive(key.encode())
        ring[derived[32:].hex()] = AESGCM(derived[:32])
    if not ring:
        raise ImproperlyConfigured("There is no service key. `govprint serve` makes one.")
    return ring
