"""A pending token poll, beside an empty view that makes one query. It is its own process."""

import os
from importlib import import_module
from typing import Any

import django
from django.core.management import call_command
from django.http import HttpRequest, HttpResponse
from django.test import Client
from django.urls import get_resolver, path

from benchmarks.figures import medians_in_turns, seconds_for, show
from govprint import environment
from govprint.server import data_folder
from tests.support import wire


def main() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "govprint.settings"
    data_folder.prepare(environment.data_dir())
    django.setup()
    call_command("migrate", verbosity=0)
    partners: Any = import_module("govprint.partners.credentials")
    partner = partners.Partner(slug="beta", name="Beta")
    secret = partners.register_partner(partner)
    credentials = wire.basic(partner.application.client_id, secret)

    def empty(request: HttpRequest) -> HttpResponse:
        partners.Partner.objects.first()
        return HttpResponse()

    get_resolver().url_patterns.insert(0, path("empty/", empty))
    client = Client(headers={"Authorization": credentials, "Host": "localhost"})

    def post(where: str, form: str = "a=b") -> Any:
        return client.post(where, form, "application/x-www-form-urlencoded", secure=True)

    def poll_time() -> float:
        """Each code is polled once, since a hasty second poll is not answered as pending."""
        code = post("/oauth/device-authorization/").json()["device_code"]
        form = f"grant_type=urn:ietf:params:oauth:grant-type:device_code&device_code={code}"
        answers: list[Any] = []
        taken = seconds_for(lambda: answers.append(post("/oauth/token/", form)))
        if answers[0].json()["error"] != "authorization_pending":
            raise RuntimeError(answers[0].content)
        return taken

    poll, plain = medians_in_turns(poll_time, lambda: seconds_for(lambda: post("/empty/")), 300)
    show(
        "A pending token poll",
        f"{poll * 1000:.2f} ms, empty view {plain * 1000:.2f} ms, ratio {poll / plain:.2f}",
    )


if __name__ == "__main__":
    main()
