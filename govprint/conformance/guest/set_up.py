"""Where the kit serves as a home, how the guest identifies itself, and what its printers lack."""

from dataclasses import dataclass, field
from pathlib import Path

CLIENT_ID = "conformance-kit"
PRINTER_PATH = "/ipp/int_print"
METADATA_PATHS = ("/.well-known/oauth-authorization-server", "/.well-known/openid-configuration")
DEVICE_PATH, TOKEN_PATH = "/oauth/device", "/oauth/token"
FEATURES = ("colour", "duplex", "staple", "punch", "a3")


@dataclass(frozen=True)
class SetUp:
    listen: tuple[str, int]
    certificate: Path
    client_secret: str = field(repr=False)
    url: str = ""
    """The address at which the guest reaches the kit, if that is not the one it listens on."""
    key: Path | None = None
    authority: Path | None = None
    """The file of the authority that the guest must trust, if the kit made its own certificate."""
    secret_file: Path | None = None
    client_id: str = CLIENT_ID
    guest_certificate: str = ""
    """The guest's client certificate, or its authority, in PEM."""
    lacks: frozenset[str] = frozenset()
    lesser_lacks: frozenset[str] = frozenset()
    """What the printer for table 12 lacks. It is empty if there is no such printer."""
