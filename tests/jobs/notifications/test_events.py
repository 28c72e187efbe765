"""What people's subscriptions hear."""

from govprint.jobs.notifications import subscriptions
from govprint.releases.gate import release
from tests.support import wire
from tests.support.pdfs import make_pdf
from tests.support.service import hold, print_credentials, release_to, run_work
from tests.support.wire import INTEGER, KEYWORD, SUBSCRIPTION, URI


def template(*events):
    return (
        SUBSCRIPTION,
        [(KEYWORD, "notify-pull-method", "ippget"), (KEYWORD, "notify-events", *events)],
    )


def heard(queue, subscription):
    return queue("Get-Notifications", (INTEGER, "notify-subscription-ids", subscription))


def test_every_event_that_is_advertised_can_happen(site, administrator, lobby, guest, owner):
    queue = site.queue("/ipp/printers/lobby", print_credentials(administrator))
    everything = [template(*subscriptions.EVENTS)]
    subscription = queue("Create-Printer-Subscriptions", groups=everything)[
        "notify-subscription-id"
    ]
    at_home = guest.subscribe(*subscriptions.EVENTS)
    job = queue("Print-Job", data=make_pdf())["job-id"]
    queue("Hold-Job", job=job).ok()
    run_work()
    queue("Release-Job", job=job).ok()
    run_work()
    queue("Pause-Printer").ok()
    lobby.save()
    released = release_to(guest, hold(owner))
    guest.take(released.id, released.token)
    for state in (wire.PROCESSING, wire.STOPPED):
        guest.report_document(released.id, (wire.ENUM, "output-device-document-state", state)).ok()
        guest.report(released.id, (INTEGER, "job-impressions-completed", 1), state=state).ok()
    answers = (heard(queue, subscription), guest.notifications(at_home))
    names = {name for answer in answers for name in answer.all("notify-subscribed-event")}
    assert names == set(subscriptions.EVENTS) - {"none"}


def test_a_job_subscription_hears_its_job_from_start_to_end_and_is_then_complete(direct):
    made = direct("Print-Job", groups=[template("job-state-changed")], data=make_pdf()).ok()
    direct("Print-Job", data=make_pdf()).ok()
    run_work()
    answer = heard(direct, made["notify-subscription-id"])
    assert answer.status == 0x0007
    assert set(answer.all("job-id")) == {made["job-id"]}
    assert answer.all("job-state") == [*[wire.PENDING] * 2, wire.PROCESSING, wire.COMPLETED]
    assert answer.all("notify-sequence-number") == [1, 2, 3, 4]


def test_a_person_hears_nothing_of_other_peoples_jobs(direct, colleague, lobby):
    made = direct("Create-Printer-Subscriptions", groups=[template("job-state-changed")])
    release(colleague, [hold(colleague).pk], lobby)
    run_work()
    assert heard(direct, made["notify-subscription-id"]).ok().every(wire.EVENT) == []


def test_subscriptions_are_private(site, pull, owner, colleague):
    other = site.queue("/ipp/print", print_credentials(colleague))
    made = pull("Create-Printer-Subscriptions", groups=[template("job-completed")])
    named = (INTEGER, "notify-subscription-id", made["notify-subscription-id"])
    assert len(pull("Get-Subscriptions").every(SUBSCRIPTION)) == 1
    assert other("Get-Subscriptions").every(SUBSCRIPTION) == []
    for operation in ("Get-Subscription-Attributes", "Renew-Subscription", "Cancel-Subscription"):
        assert other(operation, named).status == wire.NOT_FOUND
    on_job = (INTEGER, "notify-job-id", hold(owner).pk)
    assert (
        other("Create-Job-Subscriptions", on_job, groups=[template("job-completed")]).status
        == 0x406
    )


def test_a_push_subscription_is_refused_but_its_job_is_kept(pull):
    push = (SUBSCRIPTION, [(URI, "notify-recipient-uri", "mailto:owner@alpha.example")])
    assert pull("Create-Printer-Subscriptions", groups=[push]).status == 0x0414
    answer = pull("Print-Job", groups=[push], data=make_pdf())
    assert (answer.status, answer["notify-status-code"], answer["job-state"]) == (
        3,
        0x040C,
        wire.HELD,
    )
