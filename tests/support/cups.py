"""CUPS's own programs, as real peers."""

import os
import subprocess
import tempfile
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from tests.support.demo import running
from tests.support.tools import tool
from tests.support.waiting import eventually, free_ports, is_listening


def with_credentials(uri, name, password):
    return uri.replace("://", f"://{quote(name, safe='')}:{quote(password, safe='')}@")


def ipptool(uri, test, *options, cwd=None, seconds=120):
    # CUPS remembers certificates under the home folder.
    with tempfile.TemporaryDirectory() as home:
        return subprocess.run(
            [tool("ipptool"), "-t", "-T", "30", *map(str, options), uri, test],
            capture_output=True,
            text=True,
            errors="replace",
            timeout=seconds,
            cwd=cwd,
            stdin=subprocess.DEVNULL,
            env=os.environ | {"HOME": home, "CUPS_SERVERROOT": home},
        )


@dataclass
class EvePrinter:
    port: int
    spool: Path

    @property
    def uri(self):
        return f"ipp://localhost:{self.port}/ipp/print"

    def printed(self, pattern="*.pdf"):
        paths = sorted(self.spool.glob(pattern), key=lambda path: int(path.name.split("-")[0]))
        return [path.read_bytes() for path in paths]


@contextmanager
def ippeveprinter(folder, *options, formats="application/pdf", port=None):
    program, dbus = tool("ippeveprinter"), tool("dbus-daemon")
    printer = EvePrinter(port or free_ports(), folder / "spool")
    printer.spool.mkdir(exist_ok=True)
    # It needs a D-Bus, though not Avahi. A socket's path must be short.
    with tempfile.TemporaryDirectory() as short:
        bus = f"unix:path={short}/bus"
        command = [
            *(program, "-r", "off", "-n", "localhost", "-p", str(printer.port), "-K", short),
            *("-k", "-d", printer.spool, "-c", "/bin/true", "-f", formats, *options, "Test"),
        ]
        with running([dbus, "--session", "--nofork", f"--address={bus}"], folder / "dbus.log"):
            eventually(Path(short, "bus").exists)
            environment = os.environ | {"DBUS_SYSTEM_BUS_ADDRESS": bus}
            with running(command, folder / "printer.log", env=environment):
                eventually(lambda: is_listening(printer.port))
                yield printer
