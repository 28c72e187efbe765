"""Events on jobs and queues, and the subscriptions that hear them (RFC 3995).

Start with `events.py`, which records an event and notifies each subscription. `wake_ups.py` then
wakes the requests that are waiting for one, and `subscriptions.py` deals with leases and expiry.
"""
