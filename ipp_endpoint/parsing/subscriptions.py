"""Makes subscriptions from the Subscription Template groups of a request."""

from django.conf import settings

from govprint.ipp.codes import GroupTag, Status
from govprint.ipp.errors import BadRequest
from govprint.ipp.message import Attributes, Group
from govprint.ipp.text import clean_text
from govprint.jobs.models import Job, Subscription
from govprint.jobs.notifications import subscriptions
from govprint.jobs.notifications.events import catch_up
from ipp_endpoint.calls import Call, Unsupported, unsupported_value
from ipp_endpoint.lookups import own_subscriptions, subscriber

MAX_USER_DATA_OCTETS = 63
MAX_IN_ONE_REQUEST = 100


def subscribe(call: Call, job: Job | None, *, from_its_start: bool = False) -> list[Group]:
    """Makes the subscriptions that a request asks for, to a job or else to the whole queue.

    It returns one group of the response for each template, saying how that one fared. With
    `from_its_start`, a subscription also hears of the events that its job has already had.
    """
    templates = call.request.every(GroupTag.SUBSCRIPTION)
    if len(templates) > MAX_IN_ONE_REQUEST:
        raise BadRequest(f"A request may make at most {MAX_IN_ONE_REQUEST} subscriptions.")
    answers = []
    for template in templates:
        try:
            answer = _subscribe_one(call, template, job, from_its_start)
        except Unsupported as refusal:
            answer = Attributes.of({"notify-status-code": refusal.status})
            answer.update(refusal.attributes)
        answers.append(Group(GroupTag.SUBSCRIPTION, answer))
    return answers


def lease_asked(attributes: Attributes) -> int | None:
    seconds = attributes.integer("notify-lease-duration")
    if seconds is not None and seconds < 0:
        raise unsupported_value(attributes, "notify-lease-duration", "cannot be negative")
    return seconds


def _subscribe_one(
    call: Call, template: Attributes, job: Job | None, from_its_start: bool
) -> Attributes:
    _check_template(template)
    if own_subscriptions(call).count() >= settings.MAX_SUBSCRIPTIONS:
        raise Unsupported(Attributes(), "Too many subscriptions.", Status.TOO_MANY_SUBSCRIPTIONS)
    asked = template.strings("notify-events") or [subscriptions.DEFAULT_EVENT]
    events = [name for name in subscriptions.EVENTS if name in asked]
    if not events:
        raise unsupported_value(template, "notify-events", "names no event that we have")
    subscription = Subscription(
        queue=call.queue,
        job=job,
        subscriber_name=call.caller.name,
        **subscriber(call),
        events=events,
        user_data=template.octets("notify-user-data"),
    )
    if job is None:  # A job's subscription lasts as long as the job.
        subscriptions.grant_lease(subscription, lease_asked(template))
    subscription.save()
    if from_its_start:
        catch_up(subscription)
    ignored = [name for name in dict.fromkeys(asked) if name not in events]
    return Attributes.of(
        {
            "notify-subscription-id": subscription.pk,
            "notify-lease-duration": None if job else subscription.lease_seconds,
            "notify-events": [clean_text(name) for name in ignored],
            "notify-status-code": Status.OK_IGNORED_OR_SUBSTITUTED_ATTRIBUTES if ignored else None,
        }
    )


def _check_template(template: Attributes) -> None:
    if "notify-recipient-uri" in template:
        advice, status = "is not supported: we call no address", Status.URI_SCHEME_NOT_SUPPORTED
        raise unsupported_value(template, "notify-recipient-uri", advice, status)
    if template.string("notify-pull-method") not in (None, "ippget"):
        raise unsupported_value(template, "notify-pull-method", "must be ippget")
    if len(template.octets("notify-user-data")) > MAX_USER_DATA_OCTETS:
        advice = f"has at most {MAX_USER_DATA_OCTETS} octets"
        raise unsupported_value(template, "notify-user-data", advice, Status.REQUEST_VALUE_TOO_LONG)
