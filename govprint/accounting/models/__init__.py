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
