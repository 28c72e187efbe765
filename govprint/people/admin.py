from typing import Any

from django.contrib import admin
from django.contrib.auth.admin import UserAdmin
from django.http import HttpRequest

from govprint.people.models import Key, Person


class KeyInline(admin.TabularInline[Key, Person]):
    model = Key
    fields = readonly_fields = ("name", "kind", "created_at")
    extra = 0

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


@admin.register(Person)
class PersonAdmin(UserAdmin[Person]):
    list_display = ("upn", "name", "is_active", "is_staff")
    list_filter = ("is_active", "is_staff", "groups")
    search_fields = ("upn", "name")
    ordering = ("upn",)
    readonly_fields = ("last_login", "created_at")
    inlines = (KeyInline,)
    fieldsets = (
        (None, {"fields": ("upn", "name", "password", "is_active", "groups")}),
        ("Administration", {"fields": ("is_staff", "is_superuser", "user_permissions")}),
        ("Dates", {"fields": ("last_login", "created_at")}),
    )
    add_fieldsets = (
        (None, {"fields": ("upn", "name", "usable_password", "password1", "password2")}),
    )
