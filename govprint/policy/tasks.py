"""The recurring task that deletes expired user-options-tokens."""

from django.utils import timezone

from govprint.policy.models import OptionsToken
from govprint.policy.options_tokens import LIFE
from govprint.work.recurring import recurring


@recurring("forget-options-tokens", every=LIFE)
def forget_options_tokens() -> None:
    OptionsToken.objects.filter(expires_at__lt=timezone.now()).delete()
