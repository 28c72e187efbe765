"""The page that says how to print from a computer, and manages a person's keys and clients."""

import plistlib
import uuid
from urllib.parse import urlsplit

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from govprint.home import print_clients
from govprint.people.keys import issue_for_use
from govprint.people.models import Key, Person
from govprint.printers.queues import pull_queue
from govprint.refusals import Refusal
from portal.forms.accounts import KeyForm
from portal.request_info import posted, signed_in


@signed_in
def set_up(request: HttpRequest, person: Person) -> HttpResponse:
    """Shows the instructions, and makes a key on request. Its secret is shown only this once."""
    form, issued = KeyForm(posted(request)), None
    if form.is_valid():
        kind = Key.Kind(form.cleaned_data["kind"])
        try:
            issued = {
                "kind": kind.label,
                "secret": issue_for_use(person, kind, form.cleaned_data["name"]),
            }
            form = KeyForm()
        except Refusal as refusal:
            form.add_error(None, refusal.message)
    context = {
        "form": form,
        "issued": issued,
        "keys": person.keys.order_by("pk"),
        "clients": print_clients.clients_of(person),
        "queue_uri": pull_queue().uri,
        "address": urlsplit(pull_queue().uri),
        "is_connected": hasattr(person, "identity"),
    }
    return render(request, "portal/set_up.html", context)


@require_POST
@signed_in
def revoke(request: HttpRequest, person: Person, key_id: int) -> HttpResponse:
    key = get_object_or_404(person.keys, pk=key_id)
    key.delete()
    messages.success(request, _("“%s” no longer works.") % key.name)
    return redirect("set-up")


@require_POST
@signed_in
def revoke_client(request: HttpRequest, person: Person, client_id: int) -> HttpResponse:
    client = get_object_or_404(print_clients.clients_of(person), pk=client_id)
    print_clients.revoke(person, client)
    messages.success(request, _("“%s” can no longer print as you.") % client.name)
    return redirect("set-up")


@require_safe
def apple_profile(request: HttpRequest) -> HttpResponse:
    """Answers with a configuration profile that adds the pull queue to AirPrint.

    It holds no secret, so it needs no sign-in.
    """
    queue = pull_queue()
    address = urlsplit(queue.uri)
    printer = {
        "IPAddress": address.hostname,
        "Port": address.port,
        "ResourcePath": address.path.lstrip("/"),
        "ForceTLS": True,
    }

    def payload(kind: str, **contents: object) -> dict[str, object]:
        return {
            "PayloadType": kind,
            "PayloadVersion": 1,
            "PayloadIdentifier": f"govprint.{settings.SERVICE_SLUG}.{kind}",
            "PayloadUUID": str(uuid.uuid5(queue.uuid, kind)),
            "PayloadDisplayName": settings.SERVICE_NAME,
            **contents,
        }

    profile = payload(
        "Configuration", PayloadContent=[payload("com.apple.airprint", AirPrint=[printer])]
    )
    headers = {"Content-Disposition": 'attachment; filename="printer.mobileconfig"'}
    return HttpResponse(
        plistlib.dumps(profile), "application/x-apple-aspen-config", headers=headers
    )
