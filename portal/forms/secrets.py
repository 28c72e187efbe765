"""Fields and forms for a job's PIN or password, and for the password of an encrypted document."""

from collections.abc import Collection
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from govprint.jobs.models import Job
from govprint.jobs.protection import PASSWORD, PIN, USER_NAME, Credentials, check_new_secret
from govprint.refusals import Refusal


class SecretField(forms.CharField):
    """A field for the secret of a job or a document.

    It asks the browser neither to keep it nor to fill it in, as it is not the person's own
    password.
    """

    def __init__(self, **options: Any) -> None:
        widget = forms.PasswordInput({"autocomplete": "off"})
        super().__init__(widget=widget, strip=False, max_length=1023, **options)


class NewSecretField(SecretField):
    """A field for choosing a secret, which must meet the rules for its kind."""

    def __init__(self, kind: str, **options: Any) -> None:
        super().__init__(**options)
        self.widget.attrs["autocomplete"] = "new-password"
        self._kind = kind

    def validate(self, value: str) -> None:
        super().validate(value)
        try:
            if value:
                check_new_secret(self._kind, value)
        except Refusal as refusal:
            raise forms.ValidationError(refusal.message) from None


class DocumentPasswordForm(forms.Form):
    password = SecretField(
        label=_("The document’s password"),
        help_text=_("We use it once, to open the document, and do not keep it."),
        error_messages={"required": _("Enter the password that opens this document.")},
    )


class SecretsForm(forms.Form):
    """Asks for whichever secrets protect a job, if any."""

    def __init__(self, job: Job, data: Any, prefix: str | None = None) -> None:
        super().__init__(data, prefix=prefix)
        kinds: Collection[str] = job.protection.verifiers if job.protection else ()
        has_both = PASSWORD in kinds and PIN in kinds
        labels = {
            USER_NAME: _("User name for this document"),
            PASSWORD: _("Password"),
            PIN: _("PIN") if has_both else _("PIN or password"),
        }
        for kind in (kind for kind in labels if kind in kinds):
            self.fields[kind] = SecretField(label=labels[kind], required=False)

    def credentials(self) -> Credentials:
        return Credentials.typed(self.cleaned_data if self.is_valid() else {})


class PinForm(forms.Form):
    """Asks, at a panel, whose jobs to print and with which PIN."""

    upn = forms.CharField(
        label=_("Work email address"),
        max_length=255,
        widget=forms.TextInput(
            {"autocomplete": "off", "inputmode": "email", "autocapitalize": "none"}
        ),
        error_messages={"required": _("Enter your work email address.")},
    )
    pin = SecretField(label=_("PIN"), error_messages={"required": _("Enter the PIN.")})
