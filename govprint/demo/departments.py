"""The demo's two departments: their addresses, folders and settings, and how each is seeded."""

import json
import os
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from django.core.exceptions import ImproperlyConfigured

from govprint.server.supervisor import python_module

NAMES = {"alpha": "Alpha Department", "beta": "Beta Department"}

# The settings that the demo takes from the environment, so that limits, lifetimes and an
# outbound proxy can be tried out. No other setting of a real service reaches it.
_INHERITED = re.compile(r"GOVPRINT_(MAX_.*|.*_SECONDS|LOG_.*|OUTBOUND_PROXY_.*|COMMAND)")


@dataclass(frozen=True)
class Department:
    slug: str
    port: int
    root: Path

    @property
    def name(self) -> str:
        return NAMES[self.slug]

    @property
    def url(self) -> str:
        return f"https://localhost:{self.port}"

    @property
    def mtls_port(self) -> int:
        """The port that asks for a client certificate. These follow all the main ports."""
        return self.port + len(NAMES)

    @property
    def data_dir(self) -> Path:
        return self.root / self.slug

    @property
    def certificate_file(self) -> Path:
        return self.data_dir / "tls" / "server.pem"

    @property
    def environment(self) -> dict[str, str]:
        """The environment variables that make a process belong to this department."""
        inherited = {
            name: value
            for name, value in os.environ.items()
            if not name.startswith("GOVPRINT_") or _INHERITED.fullmatch(name)
        }
        return {
            "GOVPRINT_LOG_LEVEL": "warning",
            **inherited,
            "GOVPRINT_DRAIN_SECONDS": "5",
            "DJANGO_SETTINGS_MODULE": "govprint.settings",
            "GOVPRINT_SLUG": self.slug,
            "GOVPRINT_NAME": self.name,
            "GOVPRINT_URL": self.url,
            "GOVPRINT_MTLS_URL": f"https://localhost:{self.mtls_port}",
            "GOVPRINT_TLS_AUTHORITY_FILE": str(self.root / "authority" / "ca.pem"),
            "GOVPRINT_DATA_DIR": str(self.data_dir),
            "GOVPRINT_FOLDER_PRINTERS_DIR": str(self.root / "paper" / self.slug),
            "GOVPRINT_TLS_CERTIFICATE_FILE": str(self.certificate_file),
        }

    def seed(self, order: dict[str, Any]) -> dict[str, Any]:
        """Runs `seed.py` under this department's settings, and returns what it describes.

        The order holds secrets, so it is sent through a pipe and not as an argument.
        """
        process = subprocess.run(
            python_module("govprint.demo.seed"),
            input=json.dumps(order).encode(),
            stdout=subprocess.PIPE,
            env=self.environment,
        )
        if process.returncode:
            raise ImproperlyConfigured(f"{self.slug} could not be set up. The reason is above.")
        described: dict[str, Any] = json.loads(process.stdout)
        return described
