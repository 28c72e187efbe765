"""The admin pages for people's quotas and visitors' quotas."""

from django.contrib import admin

from govprint.accounting.models import Quota, VisitorQuota

_LIMITS = ("period", "impressions", "color_impressions")


@admin.register(Quota)
class QuotaAdmin(admin.ModelAdmin[Quota]):
    list_display = ("audience", *_LIMITS, "guest_impressions", "is_shared")
    list_select_related = ("person", "group")
    search_fields = ("person__upn", "group__name")
    autocomplete_fields = ("person", "group")
    fieldsets = (
        ("Applies to", {"fields": ("person", "group", "is_shared")}),
        (
            "Allows",
            {
                "fields": (*_LIMITS, "guest_impressions"),
                "description": "A measure that is left empty is decided by other quotas.",
            },
        ),
    )


@admin.register(VisitorQuota)
class VisitorQuotaAdmin(admin.ModelAdmin[VisitorQuota]):
    list_display = fields = ("home", *_LIMITS)
    list_select_related = ("home",)
