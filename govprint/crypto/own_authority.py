"""The authority that another department must trust in order to reach us."""

from pathlib import Path

from django.conf import settings

from govprint.crypto.certificates import Authority


def own_authority() -> Authority:
    return Authority(settings.DATA_DIR / "tls", f"govprint authority of {settings.SERVICE_SLUG}")


def authority_to_trust() -> str:
    """In PEM, or nothing if a public authority signs our certificate."""
    if settings.TLS_AUTHORITY_FILE:
        return Path(settings.TLS_AUTHORITY_FILE).read_text()
    return "" if settings.TLS_CERTIFICATE_FILE else own_authority().certificate_file.read_text()
