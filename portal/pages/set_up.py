"""How to print from a computer, and the keys that it takes."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from govprint.home import print_clients
from govprint.people.keys import issue_key, queue_url
from govprint.people.models import Key, Person
from govprint.printers.queues import pull_queue
from portal.forms import KeyForm
from portal.requests import signed_in


@signed_in
def set_up(request: HttpRequest, person: Person) -> HttpResponse:
    form, issued = KeyForm(request.POST if request.method == "POST" else None), None
    if form.is_valid():
        kind = Key.Kind(form.cleaned_data["kind"])
        secret = issue_key(person, kind, form.cleaned_data["name"])
        shown = queue_url(secret) if kind == Key.Kind.QUEUE_URL else secret
        issued = {"kind": kind.label, "secret": shown}
        form = KeyForm()
    context = {
        "form": form,
        "issued": issued,
        "keys": person.keys.order_by("pk"),
        "clients": print_clients.clients_of(person),
        "queue_uri": pull_queue().uri,
    }
    return render(request, "portal/set_up.html", context)


@require_POST
@signed_in
def revoke(request: HttpRequest, person: Person, key_id: int) -> HttpResponse:
    key = get_object_or_404(person.keys, pk=key_id)
    key.delete()
    messages.success(request, f"“{key.name}” no longer works.")
    return redirect("set-up")


@require_POST
@signed_in
def revoke_client(request: HttpRequest, person: Person, client_id: int) -> HttpResponse:
    client = get_object_or_404(print_clients.clients_of(person), pk=client_id)
    print_clients.revoke(person, client)
    messages.success(request, f"“{client.name}” can no longer print as you.")
    return redirect("set-up")
