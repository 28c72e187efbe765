"""The admin pages for webhooks and their deliveries."""

from typing import Any

from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest

from govprint.accounting import tasks, webhooks
from govprint.accounting.models import Delivery, DeliveryAttempt, Webhook
from govprint.admin_support import ReadOnlyAdmin, show_once


@admin.register(Webhook)
class WebhookAdmin(admin.ModelAdmin[Webhook]):
    list_display = ("name", "url", "is_active")
    actions = ("make_new_secret",)

    def save_model(self, request: HttpRequest, obj: Webhook, form: Any, change: bool) -> None:
        if change:
            obj.save()
            tasks.deliver.schedule(obj.pk)  # Its task stops while it is inactive.
        else:
            show_once(request, f"The signing secret of {obj}", webhooks.give_new_secret(obj))

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        """Lets a webhook's deliveries be deleted with it, though nobody may delete them alone."""
        return [str(webhook) for webhook in objs], {"webhooks": len(objs)}, set(), []

    @admin.action(description="Make a new secret", permissions=["change"])
    def make_new_secret(self, request: HttpRequest, rows: QuerySet[Webhook]) -> None:
        for row in rows:
            show_once(request, f"The signing secret of {row}", webhooks.give_new_secret(row))
            self.log_change(request, row, "Made a new secret.")


class AttemptInline(admin.TabularInline[DeliveryAttempt, Delivery]):
    model = DeliveryAttempt

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return True


@admin.register(Delivery)
class DeliveryAdmin(ReadOnlyAdmin):
    list_display = ("created_at", "webhook", "type", "state", "failures", "due_at")
    list_filter = ("webhook", "type", ("delivered_at", admin.EmptyFieldListFilter))
    list_select_related = ("webhook",)
    inlines = (AttemptInline,)
    actions = ("resend",)

    def state(self, delivery: Delivery) -> str:
        return "Waiting" if delivery.due_at else "Delivered" if delivery.delivered_at else "Gave up"

    def has_resend_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm("accounting.change_webhook")

    @admin.action(description="Send again", permissions=["resend"])
    def resend(self, request: HttpRequest, deliveries: QuerySet[Delivery]) -> None:
        for delivery in deliveries:
            tasks.resend(delivery)
            self.log_change(request, delivery, "Sent again.")
        messages.success(request, "They will be sent again in a moment.")
