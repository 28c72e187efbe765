import re
from concurrent.futures import ThreadPoolExecutor

import pytest
from oauth2_provider.models import AccessToken, DeviceGrant

from govprint.accounting.models import Quota
from govprint.home import code_entry as home_codes
from govprint.home import device_grant
from govprint.partners.models import Partner
from govprint.policy.models import Rule
from govprint.refusals import Refusal
from tests.support import wire
from tests.support.service import approve, fresh, hold, run_work


def test_the_metadata_names_the_endpoints_at_the_public_address(guest, site):
    assert guest.metadata["issuer"] == site.url
    assert guest.metadata["device_authorization_endpoint"].startswith(site.url)


def test_a_code_is_short_unambiguous_and_good_for_five_minutes(guest):
    codes = guest.ask_for_code()
    assert re.fullmatch(r"[^01IOLSZ258]{4}-[^01IOLSZ258]{4}", codes["user_code"])
    assert codes["expires_in"] == 300
    assert codes["user_code"] in codes["verification_uri_complete"]


def test_an_approved_code_gives_a_ten_minute_token_and_no_refresh_token(guest, owner):
    codes = guest.ask_for_code()
    approve(owner, f" {codes['user_code'].lower().replace('-', ' – ')} ", hold(owner))
    token = guest.poll(codes)
    assert token.keys() == {"access_token", "token_type", "expires_in", "scope"}
    assert (token["token_type"], token["expires_in"]) == ("Bearer", 600)
    stored = str([*AccessToken.objects.values(), *DeviceGrant.objects.values()])
    assert token["access_token"] not in stored
    assert codes["device_code"] not in stored


def test_polls_are_pending_and_hasty_ones_are_told_to_slow_down(guest, skip_ahead):
    codes = guest.ask_for_code()
    assert guest.poll(codes)["error"] == "authorization_pending"
    assert guest.poll(codes)["error"] == "slow_down"
    skip_ahead(seconds=codes["interval"])
    assert guest.poll(codes)["error"] == "authorization_pending"


def test_a_refusal_is_access_denied(guest, owner):
    codes = guest.ask_for_code()
    device_grant.deny(home_codes.enter_code(owner, codes["user_code"], ""), owner)
    assert guest.poll(codes)["error"] == "access_denied"


def test_an_old_code_is_expired_for_both_sides(guest, owner, skip_ahead):
    codes, job = guest.ask_for_code(), hold(owner)
    skip_ahead(minutes=5)
    assert guest.poll(codes)["error"] == "expired_token"
    with pytest.raises(Refusal, match="has expired"):
        approve(owner, codes["user_code"], job)


def test_a_code_confirmed_in_its_last_second_still_gives_a_token(guest, owner, skip_ahead):
    job, codes = hold(owner), guest.ask_for_code()
    skip_ahead(seconds=298)
    approve(owner, codes["user_code"], job)
    skip_ahead(seconds=10)
    assert "access_token" in guest.poll(codes)


def test_a_device_code_works_once_even_when_raced(guest, owner):
    codes = guest.ask_for_code()
    approve(owner, codes["user_code"], hold(owner))
    with ThreadPoolExecutor(16) as pool:
        answers = list(pool.map(guest.poll, [codes] * 16))
    assert sorted(answer.get("error", "") for answer in answers) == ["", *["invalid_grant"] * 15]
    assert AccessToken.objects.count() == 1


def test_a_user_code_works_once_even_for_two_people_who_both_entered_it(guest, owner, colleague):
    code, theirs = guest.ask_for_code()["user_code"], hold(colleague)
    entered = home_codes.enter_code(colleague, code, "")
    approve(owner, code, hold(owner))
    with pytest.raises(Refusal, match="already been used"):
        device_grant.approve(entered, colleague, [theirs.pk])
    assert fresh(theirs).state == "pending-held"


def test_another_partner_cannot_redeem_the_code(guest, outsider, owner):
    codes = guest.ask_for_code()
    approve(owner, codes["user_code"], hold(owner))
    assert outsider.poll(codes)["error"] == "invalid_grant"
    assert "access_token" in guest.poll(codes)


def test_without_the_right_the_person_is_told_why_and_the_partner_is_denied(guest, owner):
    Rule.objects.create(person=owner, guest_printing=False)
    codes = guest.ask_for_code()
    with pytest.raises(Refusal, match="not allowed to print at Beta Department"):
        approve(owner, codes["user_code"], hold(owner))
    assert guest.poll(codes)["error"] == "access_denied"


def test_over_quota_the_code_stays_good_for_fewer_jobs(guest, owner):
    Quota.objects.create(person=owner, impressions=3)
    codes, jobs = guest.ask_for_code(), [hold(owner), hold(owner)]
    with pytest.raises(Refusal, match="needs 4, and your quota has 3 left"):
        approve(owner, codes["user_code"], *jobs)
    assert guest.poll(codes)["error"] == "authorization_pending"
    approve(owner, codes["user_code"], jobs[0])
    assert "access_token" in guest.poll(codes)


def test_the_token_waits_until_its_jobs_can_be_fetched(guest, owner):
    codes = guest.ask_for_code()
    approve(owner, codes["user_code"], hold(owner, page_ranges=((1, 1),)))
    assert guest.poll(codes)["error"] == "authorization_pending"
    run_work()
    assert len(guest.fetchable(guest.poll(codes)["access_token"])) == 1


def test_wrong_guesses_are_throttled_for_a_person(guest, owner, colleague, skip_ahead):
    for _ in range(home_codes.GUESSES_FOR_PERSON):
        with pytest.raises(Refusal, match="not one that we know"):
            home_codes.enter_code(owner, "BBBB-BBBB", "")
    code = guest.ask_for_code()["user_code"]
    with pytest.raises(Refusal, match="too many"):
        home_codes.enter_code(owner, code, "elsewhere")
    assert home_codes.enter_code(colleague, code, "")
    skip_ahead(minutes=5)
    assert home_codes.enter_code(owner, guest.ask_for_code()["user_code"], "")


def test_wrong_guesses_are_throttled_for_an_address(owner, colleague, monkeypatch):
    monkeypatch.setattr(home_codes, "GUESSES_FOR_ADDRESS", 1)
    for person, cause in ((owner, "not one that we know"), (colleague, "too many")):
        with pytest.raises(Refusal, match=cause):
            home_codes.enter_code(person, "BBBB-BBBB", "192.0.2.1")


GRANT = {"grant_type": "urn:ietf:params:oauth:grant-type:device_code"}


@pytest.mark.parametrize(
    ("endpoint", "form", "error"),
    [
        ("token_endpoint", GRANT, "invalid_request"),
        ("token_endpoint", {}, "invalid_request"),
        ("token_endpoint", {**GRANT, "device_code": "é"}, "invalid_grant"),
        ("token_endpoint", {**GRANT, "device_code": "\0"}, "invalid_request"),
        ("token_endpoint", [*GRANT.items(), *[("device_code", "a")] * 2], "invalid_request"),
        ("token_endpoint", {"grant_type": "client_credentials"}, "unsupported_grant_type"),
        ("device_authorization_endpoint", {"scope": "print"}, "invalid_scope"),
        ("device_authorization_endpoint", {"scope": "everything"}, "invalid_scope"),
        ("device_authorization_endpoint", {"output_device_uuid": "a\nb"}, "invalid_request"),
    ],
)
def test_a_bad_request_gets_its_oauth_error(guest, endpoint, form, error):
    status, answer = guest.post(endpoint, form)
    assert (status, answer["error"]) == (400, error)


@pytest.mark.parametrize("endpoint", ["token_endpoint", "device_authorization_endpoint"])
def test_only_an_active_partner_with_its_secret_is_answered(guest, endpoint):
    refused = (401, {"error": "invalid_client"})
    assert guest.post(endpoint, {}, wire.basic(guest.client_id, "wrong")) == refused
    assert guest.post(endpoint, {"client_id": guest.client_id}, "") == refused
    Partner.objects.update(is_active=False)
    assert guest.post(endpoint, {}) == refused


def test_the_secret_may_be_sent_in_the_form(guest):
    form = {"client_id": guest.client_id, "client_secret": guest.client_secret}
    assert guest.post("device_authorization_endpoint", form, "")[0] == 200


@pytest.mark.parametrize("path", ["/o/device/", "/oauth/device/", "/oauth/applications/"])
def test_the_toolkits_own_pages_are_not_mounted(site, path):
    assert site.http("GET", path)[0] == 404
