from dataclasses import fields
from typing import Any

from django import forms
from django.conf import settings
from django.contrib.admin.forms import AdminAuthenticationForm
from django.contrib.auth.forms import AuthenticationForm

from govprint.documents import media
from govprint.documents.formats import DOCX, accepted_formats
from govprint.documents.ticket import (
    COLOR_MODES,
    FINISHINGS,
    NUMBERS_UP,
    SIDES,
    PageRanges,
    Ticket,
    parse_page_ranges,
)
from govprint.people.models import Key, normalize_upn
from govprint.people.throttle import guessing
from govprint.refusals import Refusal
from portal.requests import address_of


class SignInForm(AuthenticationForm):
    error_messages = {
        **AuthenticationForm.error_messages,
        "invalid_login": "The email address or the password is wrong. Check both and try again.",
    }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["username"].label = "Work email address"
        self.fields["username"].error_messages["required"] = "Enter your work email address."
        self.fields["password"].error_messages["required"] = "Enter your password."

    def clean(self) -> dict[str, Any]:
        if self.errors or self.request is None:
            return self.cleaned_data
        upn, address = normalize_upn(self.cleaned_data["username"]), address_of(self.request)
        # The tight limit is for one address, so that a stranger cannot lock a person out.
        limits = {f"sign in {upn} at {address}": 10, f"sign in {upn}": 100, f"at {address}": 200}
        try:
            with guessing(limits):
                return super().clean()
        except Refusal as refusal:
            raise forms.ValidationError(refusal.message, refusal.code) from None


class AdminSignInForm(SignInForm, AdminAuthenticationForm):
    pass


class TicketForm(forms.Form):
    """Whatever is left out takes its default."""

    copies = forms.IntegerField(
        initial=1, min_value=1, max_value=settings.MAX_COPIES, required=False
    )
    sides = forms.ChoiceField(choices=list(SIDES.items()), required=False)
    print_color_mode = forms.ChoiceField(
        label="Colour", choices=list(COLOR_MODES.items()), required=False
    )
    media = forms.ChoiceField(  # type: ignore[assignment]
        label="Paper", choices=list(media.LABELS.items()), required=False
    )
    number_up = forms.TypedChoiceField(
        label="Pages on each side", choices=[(n, n) for n in NUMBERS_UP], coerce=int, required=False
    )
    page_ranges = forms.CharField(
        label="Pages", help_text="Such as 1-3, 7. Leave empty for all.", required=False
    )
    finishings = forms.MultipleChoiceField(
        label="Finishing",
        choices=list(FINISHINGS.items()),
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )

    def clean_page_ranges(self) -> PageRanges:
        try:
            return parse_page_ranges(self.cleaned_data["page_ranges"])
        except ValueError as error:
            raise forms.ValidationError(str(error)) from None

    def ticket(self) -> Ticket:
        given = {field.name: self.cleaned_data[field.name] for field in fields(Ticket)}
        return Ticket.from_json({name: value for name, value in given.items() if value})


class UploadForm(TicketForm):
    file = forms.FileField(
        label="Document",
        widget=forms.FileInput,
        error_messages={
            "required": "Choose a document to upload.",
            "empty": "That file is empty. Check it and choose it again.",
        },
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        formats, file = accepted_formats(), self.fields["file"]
        file.widget.attrs["accept"] = ",".join(name for each in formats for name in each.extensions)
        has_office = DOCX in formats
        file.help_text = f"A PDF or a picture{', or an office document' if has_office else ''}."


class PasswordForm(forms.Form):
    password = forms.CharField(
        label="The document’s password",
        help_text="We use it once, to open the document, and do not keep it.",
        widget=forms.PasswordInput({"autocomplete": "off"}),
        strip=False,
        max_length=1023,
        error_messages={"required": "Enter the password that opens this document."},
    )


class KeyForm(forms.Form):
    name = forms.CharField(
        label="What is it for?",
        help_text="Such as “Work laptop”.",
        max_length=100,
        error_messages={"required": "Say what it is for, so that you can tell it from others."},
    )
    kind = forms.ChoiceField(choices=Key.Kind.choices)
