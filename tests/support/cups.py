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


@dataclass
class Cupsd:
    port: int
    folder: Path

    def run(self, program, *arguments):
        environment = os.environ | {
            "CUPS_SERVER": f"127.0.0.1:{self.port}",
            "HOME": str(self.folder),
            "LC_ALL": "C",
        }
        result = subprocess.run(
            [tool(program), *map(str, arguments)],
            env=environment,
            capture_output=True,
            text=True,
            timeout=60,
            stdin=subprocess.DEVNULL,
        )
        assert result.returncode == 0, result.stderr
        return result.stdout

    def add_printer(self, name, uri):
        self.run("lpadmin", "-p", name, "-E", "-v", uri, "-m", "everywhere")
        # The driver is made in the background, and until then the queue is raw.
        eventually((self.folder / "ppd" / f"{name}.ppd").exists)


@contextmanager
def cupsd(settings=""):
    """A private CUPS on loopback, which anyone may administer and which announces nothing."""
    program, port = tool("cupsd"), free_ports()
    # Under root its filters run as lp, which cannot enter pytest's own folders.
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        folder.chmod(0o755)
        for part in ("spool", "cache", "state", "ssl"):
            (folder / part).mkdir()
        (folder / "cupsd.conf").write_text(
            f"Listen 127.0.0.1:{port}\nBrowsing No\nLogLevel info\nDefaultAuthType None\n"
            f"{settings}\n"
            "<Policy default>\n<Limit All>\nOrder deny,allow\n</Limit>\n</Policy>\n"
        )
        (folder / "files.conf").write_text(
            f"ServerRoot {folder}\nRequestRoot {folder}/spool\nCacheDir {folder}/cache\n"
            f"StateDir {folder}/state\nServerKeychain {folder}/ssl\nPrintcap {folder}/printcap\n"
            "ErrorLog stderr\nAccessLog stderr\nPageLog stderr\n"
        )
        command = [program, "-f", "-c", folder / "cupsd.conf", "-s", folder / "files.conf"]
        with running(command, folder / "cupsd.log"):
            eventually(lambda: is_listening(port))
            yield Cupsd(port, folder)
