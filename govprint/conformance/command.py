"""The `govprint conformance` command, which turns its options into a run and writes the reports."""

import secrets
import signal
import sys
from argparse import Namespace
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from urllib.parse import unquote, urlsplit
from urllib.request import getproxies

from govprint.conformance.addresses import is_url
from govprint.conformance.certificates import keep_issued, write_private
from govprint.conformance.checks import Level, Stopped, listed
from govprint.conformance.demo.guest import Visitor
from govprint.conformance.demo.home import People, prepare_home
from govprint.conformance.demo.service import Service
from govprint.conformance.guest.set_up import FEATURES, PRINTER_PATH, SetUp
from govprint.conformance.home.target import Target
from govprint.conformance.operators import Operator, Person, Script, Step, tell
from govprint.conformance.options import BadOption, check_pem, parser, secret
from govprint.conformance.redaction import Secrets
from govprint.conformance.reports.junit import as_junit
from govprint.conformance.reports.page import as_page
from govprint.conformance.reports.report import Report
from govprint.conformance.reports.text import as_text
from govprint.conformance.runs import run_guest, run_home
from govprint.conformance.timing import Timing


def main(arguments: list[str]) -> None:
    options, known = parser().parse_args(arguments[1:]), Secrets()
    # A run that is told to stop still reports what it has found.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        for path in filter(None, (options.junit, options.html)):
            _write(path, "")  # A bad path should not come to light only after a long run.
        report = _run(options, known)
        for path, formatted in ((options.junit, as_junit), (options.html, as_page)):
            if path:
                _write(path, formatted(report))
    except (BadOption, Stopped, OSError, KeyboardInterrupt) as error:
        print(f"govprint: {known.line(str(error) or 'Interrupted.')}", file=sys.stderr)
        sys.exit(2)
    print(file=sys.stderr)
    print(as_text(report, verbose=options.verbose), end="")
    sys.exit(int(report.outcome))


def _write(path: Path, report: str) -> None:
    try:
        path.write_text(report, encoding="utf-8")
    except OSError as error:
        raise BadOption(f"The report cannot be written to {path}: {error.strerror}.") from None


def _run(options: Namespace, known: Secrets) -> Report:
    level = Level(options.level.upper())
    timing = Timing(answer=options.timeout, event=options.timeout, wait=options.wait)
    if options.demo:
        return _run_on_demo(options, level, timing, known)
    operator: Operator = Person(known, timing.wait)
    if options.script:
        operator = Script(options.script, timing.wait)
    if options.role == "home":
        target = _target(options, known)
        return run_home(target, level, operator, timing, known, _folder(options))
    folder = _folder(options)
    return run_guest(_set_up(options, folder), level, operator, timing, known, folder)


def _run_on_demo(options: Namespace, level: Level, timing: Timing, known: Secrets) -> Report:
    for name in ("url", "certificate", "script"):
        if getattr(options, name):
            raise BadOption(f"--demo cannot be used with --{name}.")
    slug = "alpha" if options.role == "home" else "beta"
    with closing(Service(options.demo, slug, timing.answer)) as service:
        service.require_running()
        folder = _folder(options)
        tell(f"Testing the demo's {slug} as a {options.role}. This needs nothing from you.")
        if options.role == "home":
            target = prepare_home(service, level, folder, options.wait_for_expiry)
            with closing(People(service)) as people:
                return run_home(target, level, _narrated(people), timing, known, folder)
        set_up = _set_up(options, folder)
        with closing(Visitor(service, set_up.client_secret, folder, level == Level.V1)) as visitor:
            lesser = frozenset(FEATURES)
            set_up = replace(set_up, guest_certificate=visitor.certificate, lesser_lacks=lesser)
            return run_guest(set_up, level, _narrated(visitor), timing, known, folder)


def _narrated(operator: Operator) -> Operator:
    """Shows the progress of an unattended run."""

    def narrate(step: Step) -> bool | None:
        if step.kind == "start":
            print(f"Starting a visit: {step.facts['visit']}.", file=sys.stderr, flush=True)
        return operator(step)

    return narrate


def _folder(options: Namespace) -> Path:
    default = options.demo / "conformance" if options.demo else Path("govprint-conformance")
    folder: Path = (options.dir or default).absolute()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise BadOption(f"The kit cannot keep its files in {folder}: {error.strerror}.") from None
    return folder


def _target(options: Namespace, known: Secrets) -> Target:
    client_secret = secret(options, "client_secret")
    server_secret = secret(options, "print_server_secret")
    needed = {"--url": options.url, "--client-id": options.client_id, "--user": options.user}
    needed["--client-secret"] = client_secret or options.certificate
    if options.print_server:
        needed["--print-server-secret"] = server_secret
    if missing := [flag for flag, value in needed.items() if not value]:
        raise BadOption(f"Give {listed(missing)}. To test the demo, give only --demo DIR.")
    for name in filter(None, (options.client_id, options.user, options.colleague)):
        if not name.isprintable() or len(name.encode()) > 255:
            raise BadOption("A client ID or a UPN must be printable, and at most 255 octets.")
    check_pem(options.certificate, options.key, options.ca_file)
    address = urlsplit(options.url)
    host = address.netloc if address.port else f"{address.netloc}:443"
    return Target(
        url=options.url,
        printer_uri=options.printer_uri or f"ipps://{host}{address.path.rstrip('/')}{PRINTER_PATH}",
        client_id=options.client_id,
        client_secret=client_secret,
        user=options.user,
        colleague=options.colleague or "",
        device_endpoint=options.device_endpoint or "",
        token_endpoint=options.token_endpoint or "",
        scope=options.scope,
        ca_file=options.ca_file,
        certificate=options.certificate,
        key=options.key,
        print_server=options.print_server or "",
        print_server_secret=server_secret,
        proxy=_proxy(options.proxy, known),
        waits_for_expiry=options.wait_for_expiry,
    )


def _proxy(given: str | None, known: Secrets) -> str:
    """Checks the proxy that is given, or else those of the environment, and hides its password."""
    usual = [url for name, url in getproxies().items() if name in ("http", "https", "all")]
    for url in [given] if given else [each if "://" in each else f"//{each}" for each in usual]:
        if not is_url(url, "http", "https", *([] if given else [""])):
            raise BadOption("A proxy must be an http:// or https:// address.")
        known.add(unquote(urlsplit(url).password or ""))
    return given or ""


def _set_up(options: Namespace, folder: Path) -> SetUp:
    """Makes the kit's secret and certificate, unless they are given or kept from an earlier run."""
    listen = options.listen or ("localhost", 0 if options.demo else 8650)
    url, authority, secret_file = (options.url or "").rstrip("/"), None, options.client_secret_file
    if urlsplit(url).path:
        raise BadOption("The kit's --url must have no path.")
    if not url and listen[0] in ("0.0.0.0", "::"):
        raise BadOption("Give --url, the address at which the guest can reach the kit.")
    check_pem(options.certificate, options.key, options.guest_certificate)
    if not (certificate := options.certificate):
        certificate, authority = folder / "server.pem", folder / "authority.pem"
        authority.write_text(keep_issued(certificate, urlsplit(url).hostname or listen[0]))
    if not (client_secret := secret(options, "client_secret")):
        if not (secret_file := folder / "client-secret").exists():
            write_private(secret_file, secrets.token_hex(24).encode())
        client_secret = secret_file.read_text().strip()
    guest = options.guest_certificate
    return SetUp(
        listen=listen,
        url=url,
        certificate=certificate,
        key=options.key if options.certificate else None,
        authority=authority,
        client_id=options.client_id,
        client_secret=client_secret,
        secret_file=secret_file,
        guest_certificate=guest.read_text("ascii", "ignore") if guest else "",
        lacks=options.lacks,
        lesser_lacks=options.lesser_printer,
    )
