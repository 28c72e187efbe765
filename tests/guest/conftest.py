import pytest

from govprint.crypto.own_authority import own_authority
from govprint.partners.models import Home


@pytest.fixture
def home(site, guest):
    """The service as a home of its own, so that both roles run here, over real sockets."""
    authority = own_authority().certificate_file.read_text()
    home = Home(name="Alpha", slug="alpha", url=site.url, ca_certificates=authority)
    home.client_id, home.client_secret = guest.client_id, guest.client_secret
    home.save()
    return home
