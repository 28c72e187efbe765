"""The models of accounting: the limits, the ledger that counts against them, and webhooks.

They are in `quotas.py`, `ledger.py` and `callbacks.py` respectively.
"""

from govprint.accounting.models.callbacks import Delivery, DeliveryAttempt, Webhook
from govprint.accounting.models.ledger import Adjustment, Charge, Reservation, VisitorCharge
from govprint.accounting.models.quotas import Period, Quota, VisitorQuota

__all__ = [
    "Adjustment",
    "Charge",
    "Delivery",
    "DeliveryAttempt",
    "Period",
    "Quota",
    "Reservation",
    "VisitorCharge",
    "VisitorQuota",
    "Webhook",
]
