"""Ends everything that lets someone act as a person, or reach their documents."""

from collections.abc import Collection
from contextlib import suppress

from django.db import transaction
from django.utils import timezone
from oauth2_provider.models import AccessToken, Grant, RefreshToken

from govprint.jobs.cancellation import discard
from govprint.jobs.models import Job, Subscription
from govprint.people.models import Key, Person
from govprint.refusals import Refusal


@transaction.atomic
def end_access(person_ids: Collection[int]) -> None:
    """Ends these people's sessions, keys, subscriptions, tokens and unprinted or saved jobs.

    Their charges stay, and it does not deactivate their accounts.
    """
    # A session's hash covers this time, so changing it signs them out everywhere.
    Person.objects.filter(pk__in=person_ids).update(access_ended_at=timezone.now())
    for kind in (Key, Subscription):
        kind.objects.filter(person__in=person_ids).delete()
    for tokens in (RefreshToken, AccessToken, Grant):
        tokens.objects.filter(user__in=person_ids).delete()
    for job in Job.objects.filter(owner__in=person_ids, parent=None, completed_at=None):
        with suppress(Refusal):  # It ended just now.
            discard(job, "job-canceled-by-operator")
