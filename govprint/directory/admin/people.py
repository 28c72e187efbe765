"""The admin pages for people, with their keys and the actions that end their access.

Handing someone's account to a new sign-in, such as by setting its password, also ends its keys and
deletes its documents. That stops an administrator from reading them as that person.
"""

from typing import Any

from django.contrib import admin, messages
from django.contrib.auth.admin import UserAdmin
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern, path

from govprint.directory.admin.effective_policy import policy_view
from govprint.directory.admin.importing import import_view
from govprint.directory.leavers import end_access
from govprint.people.models import Identity, Key, Person


class KeyInline(admin.TabularInline[Key, Person]):
    model = Key
    fields = readonly_fields = ("name", "kind", "created_at")
    extra = 0

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


@admin.register(Person)
class PersonAdmin(UserAdmin[Person]):
    list_display = ("upn", "name", "is_active")
    list_filter = ("is_active", "groups")
    search_fields = ("upn", "name")
    ordering = ("upn",)
    inlines = (KeyInline,)
    actions = ("deactivate", "revoke_keys", "await_identity")
    filter_horizontal = ("groups",)
    change_user_password_template = "admin/people/password.html"
    fieldsets = (
        (None, {"fields": ("upn", "name", "password", "identity", "is_active")}),
        (
            "Groups and roles",
            {
                "fields": ("groups", "is_superuser"),
                "description": "The groups Help desk, Finance and Administrator open admin.",
            },
        ),
        ("Dates", {"fields": ("last_login", "created_at")}),
    )
    add_fieldsets = (
        (None, {"fields": ("upn", "name", "usable_password", "password1", "password2")}),
    )

    def get_urls(self) -> list[URLPattern]:
        guarded = self.admin_site.admin_view
        return [
            path("import/", guarded(import_view), name="people_person_import"),
            path("<int:person_id>/policy/", guarded(policy_view), name="people_person_policy"),
            *super().get_urls(),
        ]

    def get_readonly_fields(self, request: Any, obj: Person | None = None) -> Any:
        fixed = ("identity", "last_login", "created_at")
        return fixed if request.user.is_superuser else (*fixed, "is_superuser")

    def has_change_permission(self, request: Any, obj: Person | None = None) -> bool:
        """Applies the usual permission, except that only a superuser may change a superuser."""
        outranks = obj is not None and obj.is_superuser and not request.user.is_superuser
        return not outranks and super().has_change_permission(request, obj)

    def save_model(self, request: HttpRequest, obj: Person, form: Any, change: bool) -> None:
        obj.save()
        # Until a person has an identity, whoever has their UPN at the provider becomes them.
        is_claimable = "upn" in form.changed_data and not hasattr(obj, "identity")
        if change and (not obj.is_active or (is_claimable and obj != request.user)):
            end_access([obj.pk])

    @transaction.atomic
    def user_change_password(
        self, request: HttpRequest, id: str, form_url: str = ""
    ) -> HttpResponse:
        """Sets a password, and ends the person's access unless it is the administrator's own."""
        response = super().user_change_password(request, id, form_url)
        was_set = request.method == "POST" and "Location" in response
        if was_set and int(id) != request.user.pk:
            end_access([int(id)])
        return response

    @admin.action(description="Deactivate", permissions=["change"])
    def deactivate(self, request: HttpRequest, people: QuerySet[Person]) -> None:
        for person in self._changeable(request, people.filter(is_active=True)):
            with transaction.atomic():
                person.is_active = False
                person.save(update_fields=["is_active"])
                end_access([person.pk])
                self.log_change(request, person, "Deactivated.")
        messages.success(request, "Their keys, tokens and waiting jobs have ended.")

    def has_revoke_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm("people.delete_key")

    @admin.action(description="Revoke their print passwords and keys", permissions=["revoke"])
    def revoke_keys(self, request: HttpRequest, people: QuerySet[Person]) -> None:
        for person in people:
            person.keys.all().delete()
            self.log_change(request, person, "Revoked every key.")
        messages.success(request, "Their print passwords and keys no longer work.")

    @admin.action(
        description="Let their next single sign-on claim the account", permissions=["change"]
    )
    def await_identity(self, request: HttpRequest, people: QuerySet[Person]) -> None:
        for person in self._changeable(request, people):
            with transaction.atomic():
                Identity.objects.filter(person=person).delete()
                Person.objects.filter(pk=person.pk).update(awaits_identity=True)
                end_access([person.pk])
                self.log_change(request, person, "Opened to a new identity.")
        messages.success(request, "Done. Their keys and waiting jobs have ended, to be safe.")

    def _changeable(self, request: HttpRequest, people: QuerySet[Person]) -> list[Person]:
        allowed = [person for person in people if self.has_change_permission(request, person)]
        if len(allowed) < len(people):
            messages.warning(request, "Only a superuser can change a superuser.")
        return allowed
