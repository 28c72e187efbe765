"""The forms for signing in with a password, and for making a key."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth.forms import AuthenticationForm
from django.utils.translation import gettext_lazy as _

from govprint.people.models import Key, normalize_upn
from govprint.people.throttle import guessing
from govprint.refusals import Refusal
from portal.request_info import address_of


class SignInForm(AuthenticationForm):
    """Django's sign-in form, in our words and with a limit on wrong guesses."""

    error_messages = {
        **AuthenticationForm.error_messages,
        "invalid_login": _("The email address or the password is wrong. Check both and try again."),
    }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        name, password = self.fields["username"], self.fields["password"]
        name.label, password.label = _("Work email address"), _("Password")
        name.widget.attrs |= {"inputmode": "email", "autofocus": False}
        name.error_messages["required"] = _("Enter your work email address.")
        password.error_messages["required"] = _("Enter your password.")

    def clean(self) -> dict[str, Any]:
        if not settings.LOCAL_PASSWORDS:
            raise forms.ValidationError(_("Passwords are turned off. Use your work account."))
        if self.errors or self.request is None:
            return self.cleaned_data
        upn, address = normalize_upn(self.cleaned_data["username"]), address_of(self.request)
        # The tight limit is for one IP address, so that a stranger cannot lock a person out.
        limits = {f"sign in {upn} at {address}": 10, f"sign in {upn}": 100, f"at {address}": 200}
        try:
            with guessing(limits):
                return super().clean()
        except Refusal as refusal:
            raise forms.ValidationError(refusal.message, refusal.code) from None


class KeyForm(forms.Form):
    kind = forms.ChoiceField(
        label=_("What do you need?"),
        widget=forms.RadioSelect,
        initial=Key.Kind.PRINT_PASSWORD,
        choices=[
            (Key.Kind.PRINT_PASSWORD, _("A print password")),
            (Key.Kind.QUEUE_URL, _("A secret printer address, for Windows or Android")),
            (Key.Kind.API_KEY, _("An API key, for a program of your own")),
        ],
    )
    name = forms.CharField(
        label=_("What is it for?"),
        help_text=_("Such as “Work laptop”."),
        max_length=100,
        error_messages={"required": _("Say what it is for, so that you can tell it from others.")},
    )
