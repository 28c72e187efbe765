import base64
import unicodedata
from datetime import timedelta

import pytest
from django.conf import settings
from django.contrib.auth.models import Group
from django.utils import timezone
from oauth2_provider.models import AccessToken

from govprint.accounting.models import Charge
from govprint.crypto.certificates import new_client_certificate
from govprint.crypto.own_authority import own_authority
from govprint.home.print_clients import loopback_client
from govprint.jobs.models import Job
from govprint.policy.models import Rule
from tests.support import wire
from tests.support.pdfs import make_pdf, page_texts
from tests.support.saving import (
    SECRET,
    SPELLINGS,
    accesses,
    disposition,
    job_password,
    password,
    save,
    save_password,
    storage,
)
from tests.support.service import make_person, paper, print_credentials, run_work, stored_files
from tests.support.wire import BOOLEAN, INTEGER, JOB, KEYWORD, NAME, OCTETS, TEXT, URI

LOBBY = "/ipp/printers/lobby"


@pytest.fixture
def colleagues(site, colleague, lobby):
    return site.queue(LOBBY, print_credentials(colleague))


def listed(queue, which="saved"):
    return queue("Get-Jobs", (KEYWORD, "which-jobs", which)).ok().all("job-id")


def reprint(queue, job, *attributes, **options):
    status = queue("Resubmit-Job", *attributes, job=job, **options).status
    run_work()
    return status


@pytest.mark.parametrize("spelling", SPELLINGS.values(), ids=SPELLINGS)
@pytest.mark.slow
def test_a_colleague_lists_a_saved_job_and_reprints_it_only_with_its_password(
    direct, colleagues, colleague, lobby, spelling
):
    job = save(direct, *spelling)
    assert (listed(colleagues), paper(lobby)) == ([job], [])
    assert colleagues("Get-Job-Attributes", job=job)["job-name"] == "Agenda"

    for queue in (direct, colleagues):
        assert reprint(queue, job) == wire.NOT_AUTHORIZED
        assert reprint(queue, job, accesses(password("a guess"))) == wire.NOT_AUTHORIZED
    assert direct("Release-Job", job=job).status in (wire.NOT_AUTHORIZED, wire.NOT_POSSIBLE)
    assert colleagues("Cancel-Job", job=job).status == wire.NOT_FOUND
    decomposed = unicodedata.normalize("NFD", SECRET)
    assert reprint(colleagues, job, accesses(password(decomposed))) == wire.OK
    assert reprint(colleagues, job, *job_password()) == wire.OK

    assert [page_texts(pdf) for pdf, _ in paper(lobby)] == [["Item 1", "Item 2"]] * 2
    assert [charge.person for charge in Charge.objects.all()] == [colleague] * 2
    assert listed(colleagues) == [job]


def test_only_its_owner_sees_a_saved_jobs_ticket(direct, colleagues):
    job = save(direct, accesses(password()))
    assert direct("Get-Job-Attributes", job=job).ok().all("copies") == [1]
    assert colleagues("Get-Job-Attributes", job=job).ok().all("copies") == []


@pytest.mark.parametrize("encryption", ["sha3-256", "sha2-256"])
def test_a_hashed_password_opens_a_job_that_was_given_it_plain(pull, direct, encryption):
    job = save(pull, accesses(password()))
    assert reprint(direct, job, *job_password(encryption=encryption)) == wire.OK


def test_a_reprint_is_under_the_reprinters_own_policy(pull, colleagues, colleague, lobby):
    Rule.objects.create(person=colleague, max_copies=2)
    job = save(pull, storage("public"))

    assert reprint(colleagues, job, groups=[(JOB, [(INTEGER, "copies", 9)])]) == wire.SUBSTITUTED
    assert paper(lobby)[0][1]["copies"] == 2


def test_without_a_secret_it_prints_at_once_and_is_kept_for_its_owner_alone(
    direct, colleagues, lobby
):
    job = save(direct, disposition("print-save"), (wire.NO_VALUE, "job-save-accesses", b""))
    described = direct("Get-Job-Attributes", job=job)

    assert (len(paper(lobby)), described["job-state"]) == (1, wire.COMPLETED)
    assert "job-stored" in described.all("job-state-reasons")
    assert (listed(direct), listed(colleagues)) == ([job], [])
    assert reprint(colleagues, job) == wire.NOT_FOUND
    direct("Cancel-My-Jobs").ok()
    assert reprint(direct, job) == wire.OK
    direct("Cancel-Job", job=job).ok()
    assert (listed(direct), stored_files()) == ([], [])


def test_stored_jobs_are_listed_by_who_may_find_them(site, pull, owner, colleague, colleagues):
    Group.objects.create(name="Board").user_set.add(owner, colleague)
    mine, public = save(pull, storage("owner")), save(pull, storage("public"))
    ours = save(pull, storage("group", "store-only", (NAME, "job-storage-group", "Board")))
    outsiders = site.queue("/ipp/print", print_credentials(make_person("outsider")))

    assert listed(pull, "stored-owner") == [mine, public, ours]
    assert [listed(colleagues, f"stored-{who}") for who in ("owner", "group", "public")] == [
        [],
        [ours],
        [public],
    ]
    assert (listed(outsiders), reprint(outsiders, ours)) == ([public], wire.NOT_FOUND)


def test_every_member_is_needed_and_long_values_are_joined(pull, direct):
    members = [
        (TEXT, "access-password", "open ", "sesame"),
        (TEXT, "access-pin", "4711"),
        (TEXT, "access-user-name", "board"),
    ]
    job = save(pull, accesses(*members))

    for missing in members:
        assert (
            reprint(direct, job, accesses(*(each for each in members if each != missing)))
            == wire.NOT_AUTHORIZED
        )
    assert reprint(direct, job, accesses(password("open sesame"), *members[1:])) == wire.OK


def test_a_token_member_is_met_by_a_live_token_of_the_same_person(
    site, pull, direct, owner, colleague
):
    def token_of(person, name, hours=1):
        expires = timezone.now() + timedelta(hours=hours)
        AccessToken.objects.create(
            user=person, application=loopback_client(), token=name, expires=expires, scope="print"
        )
        encoded = base64.b64encode(name.encode())
        return accesses(
            (OCTETS, "access-oauth-token", encoded[:5], encoded[5:]),
            (URI, "access-oauth-uri", site.url),
        )

    job = save(pull, token_of(owner, "the-first-token"))
    assert reprint(direct, job) == wire.NOT_AUTHORIZED
    assert reprint(direct, job, token_of(owner, "an-expired-token", -1)) == wire.NOT_AUTHORIZED
    assert reprint(direct, job, token_of(colleague, "a-colleagues-token")) == wire.NOT_AUTHORIZED
    assert reprint(direct, job, token_of(owner, "a-later-token")) == wire.OK


def test_a_certificate_member_is_met_only_by_proving_its_key(web_server, pull, direct, tmp_path):
    jobs, proving, members = [], [], []
    for number in range(2):  # With one name, as a mimic would have.
        pem, key = new_client_certificate("Kiosk")
        members.append(
            accesses((OCTETS, "access-x509-certificate", pem[:300].encode(), pem[300:].encode()))
        )
        jobs.append(save(pull, members[-1]))
        (file := tmp_path / f"{number}.pem").write_text(pem + key)
        peer = wire.Peer(settings.MTLS_URL, own_authority().certificate_file, file)
        proving.append(peer.queue(LOBBY, direct.authorization))
    web_server.refresh_certificates()

    assert reprint(direct, jobs[0], members[0]) == wire.NOT_AUTHORIZED
    assert reprint(proving[1], jobs[0], members[0]) == wire.NOT_AUTHORIZED
    assert [reprint(queue, job) for queue, job in zip(proving, jobs, strict=True)] == [wire.OK] * 2


REFUSED = {
    "digits 0 to 9": ([accesses((TEXT, "access-pin", "12a4"))], wire.NOT_SUPPORTED),
    "only the digits": (
        [accesses((TEXT, "access-pin", "\u0661\u0662\u0663\u0664"))],
        wire.NOT_SUPPORTED,
    ),
    "from 4 to 255": ([accesses(password("abc"))], wire.NOT_SUPPORTED),
    "255 characters": (job_password("x" * 256), wire.NOT_SUPPORTED),
    "control characters": ([accesses(password("new\nline"))], wire.NOT_SUPPORTED),
    "must be UTF-8": ([(OCTETS, "job-password", b"\xff\xfe\xfd\xfc")], wire.NOT_SUPPORTED),
    "member access-retina": ([accesses((TEXT, "access-retina", SECRET))], wire.NOT_SUPPORTED),
    "member save-info": ([disposition("save-only", (TEXT, "save-info", "x"))], wire.NOT_SUPPORTED),
    "job-password-encryption": (job_password(encryption="md5"), wire.NOT_SUPPORTED),
    "one of sha3-256": (
        [disposition("save-only", *save_password(encryption="none"))],
        wire.NOT_SUPPORTED,
    ),
    "save-password-encryption": (
        [disposition("save-only", *save_password(encryption="sha"))],
        wire.NOT_SUPPORTED,
    ),
    "save-password-repertoire": (
        [disposition("save-only", *save_password(repertoire="runes"))],
        wire.NOT_SUPPORTED,
    ),
    "also needs": ([disposition("save-only", save_password()[0])], wire.BAD_REQUEST),
    "32 octets": (
        [job_password()[0], (KEYWORD, "job-password-encryption", "sha3-256")],
        wire.NOT_SUPPORTED,
    ),
    "must be inside": ([password()], wire.NOT_SUPPORTED),
    "needs job-password": ([(KEYWORD, "job-release-action", "job-password")], 0x40E),
    "differs from": (
        [accesses(password("another")), disposition("save-only", *save_password())],
        0x40E,
    ),
    "that you belong to": (
        [storage("group", "store-only", (NAME, "job-storage-group", "x"))],
        wire.NOT_SUPPORTED,
    ),
    "not a live token": (
        [accesses((OCTETS, "access-oauth-token", b"made up"))],
        wire.NOT_AUTHORIZED,
    ),
    "certificate in PEM": (
        [accesses((OCTETS, "access-x509-certificate", b"no"))],
        wire.NOT_SUPPORTED,
    ),
}


def test_what_cannot_be_honoured_is_refused_with_its_cause_and_makes_no_job(pull):
    for cause, (attributes, status) in REFUSED.items():
        for operation in ("Print-Job", "Create-Job", "Validate-Job"):
            answer = pull(operation, *attributes, data=make_pdf())
            assert (answer.status, cause in answer["status-message"]) == (status, True), cause
            assert SECRET.encode() not in answer.raw
    assert not Job.objects.exists()


def test_a_protection_that_comes_too_late_is_refused(pull):
    job = pull("Create-Job").ok()["job-id"]
    late = pull(
        "Send-Document", (BOOLEAN, "last-document", True), *job_password(), job=job, data=make_pdf()
    )
    assert (late.status, Job.objects.get().documents.count()) == (wire.NOT_SUPPORTED, 0)


@pytest.mark.parametrize("spelling", SPELLINGS.values(), ids=SPELLINGS)
def test_a_secret_without_tls_is_refused_even_at_an_open_queue(site, lobby, spelling):
    lobby.is_open = True
    lobby.save()
    answer = site.without_tls().queue(LOBBY)("Print-Job", *spelling, data=make_pdf())

    assert (answer.http_status, answer.status) == (426, wire.FORBIDDEN)
    assert "needs TLS" in answer["status-message"]
    assert not Job.objects.exists()


@pytest.mark.slow
def test_guessers_are_throttled_and_lock_nobody_else_out_for_good(
    site, pull, direct, colleagues, skip_ahead
):
    job, right = save(pull, accesses(password())), accesses(password())

    def guess_wrongly(name):
        guesser = site.queue(LOBBY, print_credentials(make_person(name)))
        for _ in range(6):
            answer = guesser("Resubmit-Job", accesses(password("a guess")), job=job)
        assert "too many" in answer["status-message"]
        assert reprint(guesser, job, right) == wire.NOT_AUTHORIZED

    guess_wrongly("stranger")
    assert reprint(colleagues, job, right) == wire.OK
    for number in range(9):
        guess_wrongly(f"accomplice-{number}")
    assert (reprint(colleagues, job, right), reprint(direct, job, right)) == (
        wire.NOT_AUTHORIZED,
        wire.OK,
    )
    skip_ahead(minutes=6)
    assert reprint(colleagues, job, right) == wire.OK
