"""The kit's command line, and the checking of what is given on it."""

import argparse
import os
import ssl
from pathlib import Path
from urllib.parse import urlsplit

from govprint.conformance.addresses import is_url
from govprint.conformance.guest.set_up import CLIENT_ID, FEATURES
from govprint.conformance.timing import Timing

ENVIRONMENT = "GOVPRINT_CONFORMANCE_"
_STATUSES = (
    "Exit status: 0 if it will roam, 1 if not, 2 for a wrong option, 3 if the kit cannot tell."
)


class BadOption(Exception):
    """An option that cannot be used. The message says why."""


def parser() -> argparse.ArgumentParser:
    command = os.environ.get("GOVPRINT_COMMAND", "govprint")
    about = "Find out whether a print service will roam, by each row of the GovPrint paper."
    top = argparse.ArgumentParser(f"{command} conformance", description=about, epilog=_STATUSES)
    roles = top.add_subparsers(dest="role", required=True, title="what to test")
    for name, words, add_options in (
        ("home", "Test a Home Service, by acting as a guest", _add_home_options),
        ("guest", "Test a Guest Service, by serving as a home", _add_guest_options),
    ):
        role = roles.add_parser(name, help=words, description=f"{words}.", epilog=_STATUSES)
        add_options(role)
        _add_common_options(role)
    return top


def secret(options: argparse.Namespace, name: str) -> str:
    """Returns a secret from its flag, its file or the environment, in that order."""
    variable = ENVIRONMENT + name.upper()
    given, path = getattr(options, name), getattr(options, f"{name}_file")
    if not (given or path):
        given, path = os.environ.get(variable), os.environ.get(f"{variable}_FILE")
    try:
        return str(given or (Path(path).read_text("utf-8-sig").strip() if path else ""))
    except (OSError, UnicodeError) as error:
        raise BadOption(f"The secret in {path} cannot be read: {error}.") from None


def check_pem(
    certificate: Path | None = None, key: Path | None = None, authority: Path | None = None
) -> None:
    """Raises BadOption unless OpenSSL can use these files."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    try:
        if authority:
            context.load_verify_locations(authority)
    except OSError as error:
        raise BadOption(f"{authority} holds no certificate in PEM: {error.strerror}.") from None
    try:
        if certificate:
            context.load_cert_chain(certificate, key, password=lambda: "")
    except OSError as error:
        problem = f"{certificate} is not a PEM certificate with its unencrypted key"
        raise BadOption(f"{problem}: {error.strerror}.") from None


def _add_home_options(role: argparse.ArgumentParser) -> None:
    add = role.add_argument_group("the home").add_argument
    add("--url", type=_https, help="its OAuth issuer")
    add("--printer-uri", type=_ipps, metavar="URI", help="default: /ipp/int_print under --url")
    add("--device-endpoint", type=_https, metavar="URL", help="for a home with no metadata")
    add("--token-endpoint", type=_https, metavar="URL", help="for a home with no metadata")
    add("--scope", default="", help="the OAuth scope, if it needs one")
    add("--ca-file", type=Path, metavar="FILE", help="the authority that signs its certificate")
    add("--proxy", metavar="URL", help="an HTTP proxy (default: HTTPS_PROXY and NO_PROXY)")
    group = role.add_argument_group("the kit's credentials there")
    group.add_argument("--client-id", metavar="ID", help="as a partner")
    _add_secret(group, "client-secret")
    group.add_argument("--certificate", type=Path, metavar="FILE", help="for mutual TLS (V1)")
    group.add_argument("--key", type=Path, metavar="FILE", help="if it is not in that file")
    group.add_argument("--print-server", metavar="NAME", help="as a print server, for table 4")
    _add_secret(group, "print-server-secret")
    add = role.add_argument_group("people").add_argument
    add("--user", metavar="UPN", help="the person who will enter the codes")
    add("--colleague", metavar="UPN", help="a second person, to prove that tokens are kept apart")
    add("--wait-for-expiry", action="store_true", help="wait for an unused code to expire")


def _add_guest_options(role: argparse.ArgumentParser) -> None:
    group = role.add_argument_group("the kit as a home")
    add = group.add_argument
    add("--listen", type=_address, metavar="HOST:PORT", help="default: localhost:8650")
    add("--url", type=_https, help="where the guest reaches the kit (default: from --listen)")
    add("--certificate", type=Path, metavar="FILE", help="default: one that the kit makes")
    add("--key", type=Path, metavar="FILE", help="if it is not in that file")
    add("--client-id", metavar="ID", default=CLIENT_ID, help="default: %(default)s")
    _add_secret(group, "client-secret")
    add = role.add_argument_group("the guest").add_argument
    add("--guest-certificate", type=Path, metavar="FILE", help="its client certificate (V1)")
    features = f"any of {','.join(FEATURES)}"
    add(
        "--lacks",
        type=_features,
        default=frozenset(),
        metavar="LIST",
        help=f"what its printer lacks: {features}",
    )
    add(
        "--lesser-printer",
        type=_features,
        nargs="?",
        const=frozenset(FEATURES),
        default=frozenset(),
        metavar="LIST",
        help="test table 12 on a printer that lacks these (default: all)",
    )


def _add_common_options(role: argparse.ArgumentParser) -> None:
    add = role.add_argument_group("the run").add_argument
    add("--level", choices=("mvp", "v1"), type=str.lower, default="mvp", help="default: mvp")
    add("--demo", type=Path, metavar="DIR", help="test the demo that is running in DIR, unattended")
    add("--script", metavar="PROGRAM", help="run this for each step, in place of a person")
    add("--dir", type=Path, help="for the kit's own files (default: govprint-conformance)")
    for flag, default, words in (
        ("--timeout", Timing.answer, "for an answer or an event"),
        ("--wait", Timing.wait, "for a person or a printer"),
    ):
        add(
            flag,
            type=_seconds,
            default=default,
            metavar="SECONDS",
            help=f"{words} (default: {default})",
        )
    add = role.add_argument_group("reports").add_argument
    add("--junit", type=Path, metavar="FILE", help="write JUnit XML")
    add("--html", type=Path, metavar="FILE", help="write one HTML page")
    add("--verbose", action="store_true", help="show what was sent for every check")


def _add_secret(group: argparse._ArgumentGroup, flag: str) -> None:
    variable = ENVIRONMENT + flag.upper().replace("-", "_")
    group.add_argument(f"--{flag}", metavar="SECRET", help=f"or set {variable}")
    group.add_argument(f"--{flag}-file", type=Path, metavar="FILE", help="a file that holds it")


def _https(given: str) -> str:
    return _url(given, "https")


def _ipps(given: str) -> str:
    return _url(given, "ipps", "https")


def _url(given: str, *schemes: str) -> str:
    # The message leaves the value out, as it may hold a password.
    if not is_url(given, *schemes) or "@" in urlsplit(given).netloc:
        raise argparse.ArgumentTypeError(f"must be an {schemes[0]}:// address with no password")
    return given


def _address(given: str) -> tuple[str, int]:
    host, _, port = given.rpartition(":")
    if not (host and port.isdecimal() and int(port) < 65536):
        raise argparse.ArgumentTypeError("must be HOST:PORT, such as localhost:8650")
    return host.strip("[]"), int(port)


def _features(given: str) -> frozenset[str]:
    names = frozenset(given.lower().replace("color", "colour").split(","))
    if not names <= set(FEATURES):
        raise argparse.ArgumentTypeError(f"must be some of {','.join(FEATURES)}")
    return names


def _seconds(given: str) -> float:
    if not (given.replace(".", "", 1).isdecimal() and 0 < float(given) <= 86400):
        raise argparse.ArgumentTypeError("must be a number of seconds, above 0 and up to a day")
    return float(given)
