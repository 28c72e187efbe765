from govprint.accounting.admin import ledger, quotas, webhooks

__all__ = ["ledger", "quotas", "webhooks"]
