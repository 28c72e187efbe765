import re

from django.contrib import admin
from django.urls import reverse

from govprint.partners.credentials import authenticate_partner
from govprint.partners.models import Home
from govprint.people.models import Person
from govprint.printers.models import Printer
from govprint.releases.gate import release
from tests.support.cups import ippeveprinter
from tests.support.service import PASSWORD, hold, run_work
from tests.support.waiting import free_ports

PRINTER = {"name": "Hall", "slug": "hall", "driver": "ipp", "media": "iso_a4_210x297mm"}


def test_every_list_and_record_opens(admin_pages, owner, lobby, guest):
    release(owner, [hold(owner).pk], lobby)
    run_work()
    names = set()
    for model in admin.site._registry:
        route = f"admin:{model._meta.app_label}_{model._meta.model_name}"
        assert admin_pages.get(reverse(f"{route}_changelist"), {"q": "a"}).status_code == 200
        assert admin_pages.get(reverse(f"{route}_add")).status_code in (200, 403)
        for row in admin.site.get_model_admin(model).get_queryset(None):
            assert admin_pages.get(reverse(f"{route}_change", args=[row.pk])).status_code == 200
        names.add(model._meta.model_name)
    assert names >= {"person", "group", "printer", "partner", "home", "job", "charge", "quota"}
    assert "accesstoken" not in names


def test_charges_cannot_be_changed(admin_pages, owner, lobby):
    release(owner, [hold(owner).pk], lobby)
    run_work()
    path = f"/admin/accounting/charge/{owner.charges.get().pk}"
    assert {admin_pages.post(f"{path}/{verb}/").status_code for verb in ("change", "delete")} == {
        403
    }


def test_a_upn_is_unique_whatever_its_case(admin_pages, owner):
    form = {"password1": PASSWORD, "password2": PASSWORD, "usable_password": "true"}
    form |= {"keys-TOTAL_FORMS": 0, "keys-INITIAL_FORMS": 0}
    page = admin_pages.post("/admin/people/person/add/", {**form, "upn": "OWNER@alpha.example"})
    assert "already exists" in page.text
    admin_pages.post("/admin/people/person/add/", {**form, "upn": "New@Alpha.example"})
    assert Person.objects.get(upn="new@alpha.example").check_password(PASSWORD)


def test_a_new_partners_secret_is_shown_once_and_works(admin_pages):
    form = {"name": "<b>Gamma", "slug": "gamma", "is_active": "on"}
    form |= {"certificates-TOTAL_FORMS": 0, "certificates-INITIAL_FORMS": 0}
    page = admin_pages.post("/admin/partners/partner/add/", form, follow=True)
    secret, client_id = (re.search(rf"\b[0-9a-f]{{{size}}}\b", page.text)[0] for size in (64, 32))
    assert authenticate_partner(client_id, secret).slug == "gamma"
    assert "<b>Gamma" not in page.text
    assert secret not in admin_pages.get("/admin/partners/partner/").text


def test_a_homes_secret_is_sealed_and_kept_when_left_empty(admin_pages):
    form = {"name": "Beta", "slug": "beta", "url": "https://beta.example", "client_id": "us"}
    admin_pages.post("/admin/partners/home/add/", {**form, "client_secret": "open sesame"})
    admin_pages.post(f"/admin/partners/home/{Home.objects.get().pk}/change/", {**form, "name": "B"})
    assert (Home.objects.get().name, Home.objects.get().client_secret) == ("B", "open sesame")
    assert "sesame" not in str(Home.objects.values().get())


def test_a_network_printer_is_asked_what_it_can_do(admin_pages, tmp_path):
    with ippeveprinter(tmp_path, "-2", "-s", "20,20") as eve:
        admin_pages.post("/admin/printers/printer/add/", {**PRINTER, "uri": eve.uri})
    assert Printer.objects.values_list("color", "duplex").get() == (True, True)


def test_a_printer_that_does_not_answer_is_not_added(admin_pages):
    uri = f"ipp://localhost:{free_ports()}/ipp/print"
    page = admin_pages.post("/admin/printers/printer/add/", {**PRINTER, "uri": uri})
    assert ("cannot be reached" in page.text, Printer.objects.count()) == (True, 0)
