"""The admin pages for quotas, the ledger and webhooks. Importing a module registers its pages.

`dashboard.py` belongs to no model, so `govprint/urls.py` includes its routes.
"""

from govprint.accounting.admin import ledger, quotas, webhooks

__all__ = ["ledger", "quotas", "webhooks"]
