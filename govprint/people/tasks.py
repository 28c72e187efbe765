"""The recurring task that deletes expired sessions, and guesses that no longer count."""

from datetime import timedelta

from django.contrib.sessions.models import Session
from django.utils import timezone

from govprint.people.models import Attempt
from govprint.work.recurring import recurring


@recurring("forget-sign-ins", every=timedelta(hours=1))
def forget_sign_ins() -> None:
    Attempt.objects.filter(expires_at__lt=timezone.now()).delete()
    Session.objects.filter(expire_date__lt=timezone.now()).delete()
