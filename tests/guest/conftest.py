from contextlib import ExitStack

import pytest

from govprint.crypto.certificates import Authority
from govprint.crypto.own_authority import own_authority
from govprint.partners.credentials import make_own_certificate
from govprint.partners.models import Home
from tests.support.other_home.service import HomeService


@pytest.fixture
def home(site, guest):
    """The service as a home of its own, so that both roles run here, over real sockets."""
    authority = own_authority().certificate_file.read_text()
    home = Home(name="Alpha", slug="alpha", url=site.url, ca_certificates=authority)
    home.client_id, home.client_secret = guest.client_id, guest.client_secret
    home.save()
    return home


@pytest.fixture(scope="module")
def certificates(tmp_path_factory):
    """The other home's authority in PEM, and the file with its key and certificate."""
    folder = tmp_path_factory.mktemp("other-home")
    authority = Authority(folder, "Other authority")
    authority.keep_issued(folder / "server.pem", ["localhost", "127.0.0.1"])
    return authority.certificate_file.read_text(), folder / "server.pem"


@pytest.fixture
def register(database, certificates):
    """Starts the home of a reading, and enters it as an administrator would."""
    authority, certificate_file = certificates

    def start(reading):
        switches = reading.switches
        ours = make_own_certificate() if "certificate" in reading.entered else None
        service = HomeService(switches, reading.jobs, certificate_file, ours and ours.pem)
        stack.enter_context(service)
        optional = {
            "printer_uri": service.printer.uri,
            "device_authorization_endpoint": service.oauth.device_endpoint,
            "token_endpoint": service.oauth.token_endpoint,
            "scope": switches.scope,
            "certificate": ours,
        }
        fields = {
            "url": service.oauth.issuer,
            "client_id": switches.client_id,
            "client_secret": switches.client_secret,
            "ca_certificates": authority,
            **{name: optional[name] for name in reading.entered},
            **{n: text.format(host=service.print_host.url) for n, text in reading.mistyped.items()},
        }
        home = Home(name="Other", slug="other", **fields)
        home.full_clean()
        home.save()
        return service, home

    with ExitStack() as stack:
        yield start
