"""Adds printable QR stickers to the printers' admin page."""

from django.conf import settings
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from govprint.http.public_urls import public_url
from govprint.printers.admin import PrinterAdmin
from govprint.printers.models import Printer
from portal.qr_codes import qr_code


@admin.register(Printer)
class PrinterWithStickersAdmin(PrinterAdmin):
    actions = (*PrinterAdmin.actions, "make_stickers")

    @admin.action(description="Make QR stickers to print", permissions=["view"])
    def make_stickers(self, request: HttpRequest, printers: QuerySet[Printer]) -> HttpResponse:
        """Shows a QR code for each printer, which opens the page that releases jobs there."""
        page = public_url(reverse("release-here"))
        stickers = [(printer, qr_code(f"{page}?printer={printer.slug}")) for printer in printers]
        context = {"stickers": stickers, "portal": settings.SERVICE_URL.removeprefix("https://")}
        return render(request, "portal/stickers.html", context)
