import pytest
from django.contrib.auth.models import Group

from govprint.documents.media import A3, A4, A5
from govprint.documents.ticket import Ticket
from govprint.partners.models import Partner
from govprint.policy.effective import policy_for
from govprint.policy.models import Rule
from govprint.policy.permitted import Policy
from govprint.printers.queues import direct_queue
from govprint.releases.gate import release
from tests.support.pdfs import make_pdf, rendered
from tests.support.service import (
    api_for,
    approve,
    hold,
    pages_for,
    paper,
    printed,
    refusal_code,
    release_to,
    run_work,
)


def test_a_person_outranks_their_groups_which_outrank_everyone(owner, colleague):
    design, interns = (Group.objects.create(name=name) for name in ("Design", "Interns"))
    assert policy_for(owner) == Policy()

    Rule.objects.create(color=False)
    Rule.objects.create(group=design, color=True, max_copies=50, media=[A3, A4])
    Rule.objects.create(group=interns, color=False, max_copies=5, media=[A4, A5])
    owner.groups.add(design)
    assert (policy_for(owner).color, policy_for(colleague).color) == (True, False)

    owner.groups.add(interns)
    assert policy_for(owner) == Policy(color=False, max_copies=5, media={A4})

    Rule.objects.create(person=owner, color=True)
    assert policy_for(owner) == Policy(color=True, max_copies=5, media={A4})


def test_an_application_outranks_a_person_who_outranks_a_queue(owner, colleague, lobby):
    queues = [direct_queue(lobby)]
    Rule.objects.create(color=True)
    Rule.objects.create(queue=queues[0], color=False)
    Rule.objects.create(person=owner, color=True)
    Rule.objects.create(application="photo*", color=False)

    assert (policy_for(colleague).color, policy_for(colleague, queues).color) == (True, False)
    assert policy_for(owner, queues, "Word").color
    assert not policy_for(owner, queues, "Photos 9").color


def test_every_forbidden_option_is_changed_and_explained():
    policy = Policy(color=False, one_sided=False, media=frozenset({A4}), max_copies=3)
    fit = policy.restrict(Ticket(copies=9, media=A3, print_color_mode="color"))

    assert fit.ticket == Ticket(3, "two-sided-long-edge", A4, "monochrome")
    assert len(fit.changes) == 4


def test_policy_binds_again_at_release(owner, lobby):
    job = hold(owner, make_pdf(2, color=[1]), copies=9, media=A3)
    Rule.objects.create(color=False, one_sided=False, media=[A4], max_copies=2)
    release(owner, [job.pk], lobby)
    run_work()

    used = [paper(lobby)[0][1][name] for name in ("copies", "sides", "media", "print-color-mode")]
    assert used == [2, "two-sided-long-edge", A4, "monochrome"]


@pytest.mark.parametrize(
    ("rule", "code"),
    [
        ({"printing": False}, "printing_not_allowed"),
        ({"max_pages": 1}, "too_many_pages"),
        ({"media": [A5]}, "media_not_allowed"),
    ],
)
def test_what_cannot_be_changed_is_refused_and_shown_beforehand(owner, lobby, rule, code):
    job = hold(owner)
    Rule.objects.create(queue=direct_queue(lobby), **rule)

    assert refusal_code(release, owner, [job.pk], lobby) == code
    assert " disabled>" in pages_for(owner).get("/release/here/?printer=lobby").text


def test_the_page_limit_counts_only_chosen_pages(owner, lobby):
    Rule.objects.create(max_pages=2)
    assert printed(owner, lobby, make_pdf(9), page_ranges=((2, 3),), copies=2).impressions == 4


def test_guest_printing_can_be_limited_to_named_partners(owner, guest, outsider):
    Rule.objects.create(partner_ids=[Partner.objects.get(slug="beta").pk])
    job, elsewhere = hold(owner), outsider.ask_for_code()

    assert refusal_code(approve, owner, elsewhere["user_code"], job) == "guest_printing_not_allowed"
    assert outsider.poll(elsewhere)["error"] == "access_denied"
    assert release_to(guest, job).token
    assert api_for(owner).get("/api/v1/account/").json()["partners"] == ["beta"]


def test_a_partner_is_handed_a_grey_document_for_a_mono_person(owner, guest):
    Rule.objects.create(person=owner, color=False)
    released = release_to(guest, hold(owner, make_pdf(color=[1]), print_color_mode="color"))
    red, green, blue = rendered(guest.take(released.id, released.token)[-1].data).split()

    assert red.tobytes() == green.tobytes() == blue.tobytes()
    assert red.getpixel((200, 650)) < 200


def test_the_portal_and_the_api_offer_and_enforce_the_same(owner):
    job = hold(owner)
    Rule.objects.create(color=False, one_sided=False, media=[A4], max_copies=2)
    pages, api = pages_for(owner), api_for(owner)

    for path in ("/upload/", f"/jobs/{job.pk}/"):
        text = pages.get(path).text
        assert not any(f'value="{value}"' in text for value in ("color", "one-sided", A3))
        assert 'max="2"' in text
    assert "from 1 to 2 copies" in pages.post(f"/jobs/{job.pk}/", {"copies": 3}).text
    changed = api.patch(f"/api/v1/jobs/{job.pk}/", {"copies": 3, "media": A3}, format="json").json()
    assert (changed["ticket"]["copies"], changed["ticket"]["media"]) == (2, A4)
    assert "limit is 2" in " ".join(changed["changes"])
    assert api.get("/api/v1/account/").json()["policy"]["media"] == [A4]


def test_admin_shows_which_rule_decided_each_part(admin_pages, owner, lobby):
    Rule.objects.create(name="House style", color=False, max_copies=10)
    form = {"name": "Designers", "person": owner.pk, "color": "true", "media": [A3]}
    admin_pages.post("/admin/policy/rule/add/", {**form, "queue": direct_queue(lobby).pk})

    def row(label, **situation):
        page = admin_pages.get(f"/admin/people/person/{owner.pk}/policy/", situation).text
        return page.partition(f">{label}</th>")[2].partition("</tr>")[0]

    assert all(text in row("May print in colour") for text in ("No", "House style"))
    at_lobby = {"queue": direct_queue(lobby).pk}
    assert all(text in row("May print in colour", **at_lobby) for text in ("Yes", "Designers"))
    assert "A3" in row("Paper", **at_lobby)
    assert "No rule" in row("May print")
