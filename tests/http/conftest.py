import pytest

from tests.support.firewall import Signer, Tinyproxy, relay_to, serving


@pytest.fixture
def proxy(tmp_path, settings):
    """A tinyproxy that the service has been told to use."""
    with Tinyproxy(tmp_path) as started:
        settings.OUTBOUND_PROXY = started.setting()
        yield started


@pytest.fixture
def theirs(tmp_path):
    """The peer's authority."""
    return Signer(tmp_path / "theirs")


@pytest.fixture
def firewalls(tmp_path):
    """The proxy's authority."""
    return Signer(tmp_path / "firewalls")


@pytest.fixture(params=["http", "https"])
def either_proxy(request, proxy, firewalls, settings):
    """The tinyproxy, and then the same behind TLS with a private certificate."""
    with serving(relay_to(proxy.port), firewalls.tls) as port:
        if request.param == "https":
            url = f"https://localhost:{port}"
            settings.OUTBOUND_PROXY = proxy.setting(url=url, authority_file=firewalls.file)
        yield proxy
