from django.contrib import admin

from govprint.policy.models import Rule


@admin.register(Rule)
class RuleAdmin(admin.ModelAdmin[Rule]):
    list_display = ("audience", "color", "guest_printing")
    list_select_related = ("person", "group")
    search_fields = ("person__upn", "group__name")
    autocomplete_fields = ("person", "group")
