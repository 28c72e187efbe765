"""Files that cannot be imported. tests/system/test_pairing.py pairs two real services."""

import json

import pytest

from govprint.partners import pairing
from govprint.partners.cards import InvitationCard, read_card
from govprint.partners.models import Home, Invitation, Partner
from govprint.refusals import Refusal
from tests.support.service import with_role


@pytest.fixture
def file(site):
    return pairing.invite(Invitation(name="Beta", slug="beta"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_again_on_windows_reads_the_same(file, encoding):
    resaved = file.decode().replace("\n", "\r\n").encode(encoding)
    assert read_card(resaved, InvitationCard) == read_card(file, InvitationCard)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"format": "other"}, "its format is not"),
        ({"url": "http://localhost"}, "its url is wrong"),
        ({"certificate": "none"}, "its certificate is wrong"),
        ({"authority": ""}, "CERTIFICATE_VERIFY_FAILED"),
        ({"invitation_secret": "0" * 64}, "expired or has already been used"),
    ],
)
def test_a_bad_file_names_its_fault_and_changes_nothing(file, changes, cause):
    with pytest.raises(Refusal, match=cause):
        pairing.import_invitation(json.dumps(json.loads(file) | changes).encode())
    assert (Partner.objects.count(), Home.objects.count()) == (0, 0)


def test_an_invitation_expires(file, skip_ahead):
    skip_ahead(days=7)
    with pytest.raises(Refusal, match="expired"):
        pairing.import_invitation(file)


def test_a_file_cannot_take_over_another_departments_records(file):
    Home.objects.create(name="Real", slug="alpha", url="https://real.example")
    with pytest.raises(Refusal, match="already belongs"):
        pairing.import_invitation(file)


@pytest.mark.parametrize("page", ["add", "import"])
def test_pairing_needs_the_right_to_change_partners(client, database, page):
    client.force_login(with_role("Help desk"))
    assert client.get(f"/admin/partners/invitation/{page}/").status_code == 403
