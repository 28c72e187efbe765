"""The base classes and helpers that the admin pages of several apps share."""

from typing import Any

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.html import format_html


class ReadOnlyAdmin(admin.ModelAdmin[Any]):
    """An admin page for records that only the service writes."""

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


def admin_page(request: HttpRequest, template: str, title: str, **context: Any) -> HttpResponse:
    """Renders a page of our own with the admin site's header and navigation."""
    return render(
        request, template, {**admin.site.each_context(request), "title": title, **context}
    )


def form_page(
    request: HttpRequest, form: BaseForm, title: str, advice: str, button: str
) -> HttpResponse:
    """Renders an admin page that holds a line of advice, one form and its button."""
    return admin_page(
        request, "admin/plain_form.html", title, form=form, advice=advice, button=button
    )


def require(request: HttpRequest, *permissions: str) -> None:
    """Raises PermissionDenied unless the user has every one of the permissions."""
    if not request.user.has_perms(permissions):
        raise PermissionDenied


def show_once(request: HttpRequest, label: str, secret: str) -> None:
    """Shows a new secret in a message on the next page, with a warning to copy it at once."""
    text = format_html("{}: <code>{}</code> Copy it now. It is not shown again.", label, secret)
    messages.warning(request, text)


class RotatingSecretAdmin(admin.ModelAdmin[Any]):
    """An admin page with actions that replace the secret of a `RotatingSecret` model."""

    @admin.action(description="Make a new secret", permissions=["change"])
    def make_new_secret(self, request: HttpRequest, rows: QuerySet[Any]) -> None:
        for row in rows:
            show_once(request, f"The secret of {row}", row.rotate_secret())
            self.log_change(request, row, "Made a new secret.")

    @admin.action(description="End the previous secret now", permissions=["change"])
    def end_previous_secret(self, request: HttpRequest, rows: QuerySet[Any]) -> None:
        for row in rows:
            row.end_previous_secret()
            self.log_change(request, row, "Ended the previous secret.")
        messages.success(request, "Only the newest secret works now.")
