"""The Home Service to test, and the kit's credentials there."""

from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Target:
    url: str
    """The OAuth issuer."""
    printer_uri: str
    client_id: str
    user: str
    """The UPN of the person who enters the codes."""
    client_secret: str = field(default="", repr=False)
    colleague: str = ""
    """The UPN of a second person, whose token must not open the first person's jobs."""
    device_endpoint: str = ""
    token_endpoint: str = ""
    scope: str = ""
    ca_file: Path | None = None
    certificate: Path | None = None
    key: Path | None = None
    print_server: str = ""
    print_server_secret: str = field(default="", repr=False)
    proxy: str = field(default="", repr=False)
    uses_environment: bool = True
    """Whether HTTPS_PROXY and NO_PROXY apply when no proxy is given."""
    waits_for_expiry: bool = False
