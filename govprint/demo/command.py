"""The `govprint demo` command, which sets up two departments and keeps them running.

Django holds one set of settings in a process, so this process loads none. It makes what the
departments share, which is a certificate authority and their credentials for each other. It then
runs `seed.py` once for each, and supervises a `govprint serve` for each. `demo.json` is written
only when both answer, so a script can wait for that file.
"""

import argparse
import fcntl
import json
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import IO, Any

import httpx
from django.core.exceptions import ImproperlyConfigured

from govprint.backends.atomic_files import write_file
from govprint.crypto.certificates import LOOPBACK_NAMES, Authority
from govprint.demo import credentials
from govprint.demo.departments import NAMES, Department
from govprint.demo.welcome import welcome
from govprint.http.client import http_client
from govprint.http.tls import client_context
from govprint.server import command_name
from govprint.server.http import listeners
from govprint.server.supervisor import Child, Supervisor

GRACE_SECONDS = 8


def main(arguments: list[str]) -> None:
    options = _parser().parse_args(arguments[1:])
    root = options.dir.expanduser().absolute()
    departments = [Department(slug, options.port + at, root) for at, slug in enumerate(NAMES)]
    os.umask(0o077)
    with _lock(root):
        (root / "demo.json").unlink(missing_ok=True)
        for department in departments:
            for port in (department.port, department.mtls_port):
                listeners.check_free(f"localhost:{port}")
        try:
            demo = set_up(root, departments, options.printer)
        except KeyboardInterrupt:
            return
        _run(root, departments, demo)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        f"{command_name()} demo", description="Start two partnered departments, alpha and beta."
    )
    parser.add_argument(
        "--dir", type=Path, default="govprint-demo", help="their data (default: %(default)s)"
    )
    parser.add_argument(
        "--port", type=int, default=8631, metavar="N", help="use N to N+9 (default: %(default)s)"
    )
    parser.add_argument("--printer", metavar="URI", help="add this IPP printer to beta as network")
    return parser


def _lock(root: Path) -> IO[str]:
    """Locks the demo's folder against a second demo, until the returned file is closed."""
    try:
        root.mkdir(parents=True, exist_ok=True)
        file = (root / "demo.lock").open("w")
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise ImproperlyConfigured(f"A demo is already running in {root}.") from None
    except OSError as error:
        raise ImproperlyConfigured(f"Cannot use {root}: {error.strerror}.") from None
    return file


def set_up(root: Path, departments: list[Department], printer: str | None) -> dict[str, Any]:
    """Seeds both departments at once, and returns the description that goes into `demo.json`."""
    authority = Authority(root / "authority", "govprint demo")
    secrets = credentials.load_or_make(root / "credentials.json")

    def seed(department: Department, other: Department) -> dict[str, Any]:
        authority.keep_issued(department.certificate_file, LOOPBACK_NAMES)
        order = {
            "credentials": secrets[department.slug],
            "ca": authority.certificate_file.read_text(),
            "printer": printer if department.slug == "beta" else None,
            "other": {
                "slug": other.slug,
                "name": other.name,
                "url": other.url,
                "mtls_port": other.mtls_port,
                "certificate": secrets[other.slug]["certificate"][0],
                "our_client": secrets[other.slug]["partner"],
            },
        }
        return department.seed(order)

    with ThreadPoolExecutor() as pool:
        services = dict(zip(NAMES, pool.map(seed, departments, departments[::-1]), strict=True))
    return {"ca_file": str(authority.certificate_file), "services": services}


def _run(root: Path, departments: list[Department], demo: dict[str, Any]) -> None:
    children = [
        Child(each.slug, ["serve", "--verbosity=0"], each.environment) for each in departments
    ]
    tls = client_context(Path(demo["ca_file"]).read_text())
    with Supervisor(children, GRACE_SECONDS) as supervisor:
        with http_client(tls) as http:
            ready = supervisor.wait_until(lambda: all(_answers(http, each) for each in departments))
        if ready:
            print(welcome(demo, root / "demo.json"), flush=True)
            write_file(root / "demo.json", [json.dumps(demo, indent=2).encode()])
        supervisor.keep_running()


def _answers(http: httpx.Client, department: Department) -> bool:
    try:
        return http.get(f"{department.url}/.well-known/oauth-authorization-server").is_success
    except httpx.TransportError:
        return False
