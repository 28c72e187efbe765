"""Records sign-ins, and failures to sign in, in the audit trail."""

from django.contrib.auth.signals import user_logged_in, user_login_failed
from django.dispatch import receiver

from govprint.audit.models import Action
from govprint.audit.trail import record
from govprint.people.models import Person, normalize_upn


@receiver(user_logged_in)
def _signed_in(user: Person, **signal: object) -> None:
    record(Action.SIGN_IN, user)


@receiver(user_login_failed)
def _failed(credentials: dict[str, str], **signal: object) -> None:
    # A name that is nobody's is not recorded. It may be a password, typed in the wrong box.
    person = Person.objects.filter(upn=normalize_upn(credentials.get("username", ""))).first()
    record(Action.FAILED_SIGN_IN, person or "", "" if person else "Unknown name")
