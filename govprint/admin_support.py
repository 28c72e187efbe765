"""What the admin pages of several apps share."""

from typing import Any

from django.contrib import admin, messages
from django.http import HttpRequest
from django.utils.html import format_html


class ReadOnlyAdmin(admin.ModelAdmin[Any]):
    """For records that only the service writes."""

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


def show_once(request: HttpRequest, label: str, secret: str) -> None:
    text = format_html("{}: <code>{}</code> Copy it now. It is not shown again.", label, secret)
    messages.warning(request, text)
