"""The ways to word Renew-Subscription, for `proxy.py` and for the connection test."""

from govprint.guest.conversation import Form
from govprint.ipp.codes import GroupTag
from govprint.ipp.message import Group


def renewal_forms(seconds: int) -> list[Form]:
    """Returns each way to ask for a new lease, with the standard one first.

    The lease is a Subscription Template attribute (RFC 3995), but the PWG's ippserver takes it only
    as an operation attribute.
    """
    lease = {"notify-lease-duration": seconds}
    return [Form(groups=[Group.of(GroupTag.SUBSCRIPTION, lease)]), Form("operation", lease)]
