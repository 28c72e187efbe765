"""The admin site. Whatever is registered with it has its changes audited.

`Site.register` puts a subclass in the place of each ModelAdmin, which adds the auditing and the
paginator from `paging.py`. An app therefore cannot forget either.
"""

from typing import Any

from django.contrib import admin
from django.db.models import Model, QuerySet
from django.http import HttpRequest

from govprint.audit.models import Action
from govprint.audit.paging import EstimatingPaginator
from govprint.audit.trail import record

_PAGING = {"paginator": EstimatingPaginator, "show_full_result_count": False}


class Audited(admin.ModelAdmin[Any]):
    """A mixin that writes to the audit trail whenever Django writes to its own admin log."""

    def log_addition(self, request: HttpRequest, obj: Model, message: Any) -> Any:
        _record(request, "Added", obj)
        return super().log_addition(request, obj, message)

    def log_change(self, request: HttpRequest, obj: Model, message: Any) -> Any:
        entry = super().log_change(request, obj, message)
        _record(request, "Changed", obj, entry.get_change_message())
        return entry

    def log_deletions(self, request: HttpRequest, queryset: QuerySet[Model]) -> Any:
        for row in queryset:
            _record(request, "Deleted", row)
        return super().log_deletions(request, queryset)


class Site(admin.AdminSite):
    index_template = "admin/start.html"

    def register(self, model_or_iterable: Any, admin_class: Any = None, **options: Any) -> None:
        own = admin_class or admin.ModelAdmin
        audited = type(own.__name__, (Audited, own), {"__module__": own.__module__, **_PAGING})
        super().register(model_or_iterable, audited, **options)


def _record(request: HttpRequest, verb: str, row: Model, how: str = "") -> None:
    record(Action.ADMIN_CHANGE, request.user, f"{verb} {row._meta.verbose_name} “{row}”. {how}")
