"""Describes subscriptions and their notifications as IPP attributes."""

from collections.abc import Collection

from django.utils import timezone

from govprint.ipp.codes import GroupTag, JobState, PrinterState
from govprint.ipp.message import Group
from govprint.jobs.models import Event, Notification, Subscription
from ipp_endpoint.describing.job import document_reason
from ipp_endpoint.describing.selection import Plain, select, up_time

_LANGUAGE = {"notify-charset": "utf-8", "notify-natural-language": "en"}


def subscription_group(subscription: Subscription, uri: str, requested: Collection[str]) -> Group:
    template: Plain = {
        "notify-pull-method": "ippget",
        "notify-events": subscription.events,
        "notify-user-data": bytes(subscription.user_data) or None,
        **_LANGUAGE,
    }
    description: Plain = {
        **_identity(subscription, uri),
        "notify-sequence-number": subscription.sequence,
        "notify-subscriber-user-name": subscription.subscriber_name,
        "notify-job-id": subscription.job_id,
    }
    if subscription.job_id is None:
        expiry = subscription.expires_at
        template["notify-lease-duration"] = subscription.lease_seconds
        description["notify-lease-expiration-time"] = up_time(expiry) if expiry else 0
        description["notify-printer-up-time"] = up_time(timezone.now())
    sections = {"subscription-description": description, "subscription-template": template}
    return select(GroupTag.SUBSCRIPTION, requested, sections)


def notification_group(notification: Notification, uri: str) -> Group:
    subscription, event = notification.subscription, notification.event
    common: Plain = {
        **_identity(subscription, uri),
        **_LANGUAGE,
        "notify-sequence-number": notification.sequence,
        "notify-subscribed-event": notification.subscribed_event,
        "notify-user-data": bytes(subscription.user_data),
        "notify-text": f"{event.name.replace('-', ' ').capitalize()}.",
        "printer-up-time": up_time(event.happened_at),
        "printer-current-time": event.happened_at,
    }
    subject = _of_job(event) if event.job_id else _of_printer(event)
    return Group.of(GroupTag.EVENT_NOTIFICATION, {**common, **subject})


def _identity(subscription: Subscription, uri: str) -> Plain:
    return {
        "notify-subscription-id": subscription.pk,
        "notify-subscription-uuid": subscription.uuid.urn,
        "notify-printer-uri": uri,
    }


def _of_printer(event: Event) -> Plain:
    return {
        "printer-state": PrinterState.from_keyword(event.state),
        "printer-state-reasons": event.state_reasons or "none",
        "printer-is-accepting-jobs": event.is_accepting,
    }


def _of_job(event: Event) -> Plain:
    """Returns the attributes of an event about a job, or about one of its documents."""
    # The id is sent twice: RFC 3995 calls it job-id, and CUPS looks for notify-job-id.
    job: Plain = {
        "job-id": event.job_id,
        "notify-job-id": event.job_id,
        "output-device-uuid-assigned": (event.job and event.job.device_uuid) or None,
        "job-impressions-completed": event.job_impressions_completed,
    }
    if event.document_number is None:
        return {
            **job,
            "job-state": JobState.from_keyword(event.state),
            "job-state-reasons": event.state_reasons,
        }
    fetchable = event.name == "document-fetchable"
    return {
        **job,
        "document-number": event.document_number,
        "document-state": JobState.from_keyword(event.state),
        "document-state-reasons": event.name if fetchable else document_reason(event.state),
        "impressions-completed": event.document_impressions_completed,
    }
