"""Lets a Get-Notifications request wait for an event, as each partner's does all day.

The handler, in `operations/notifications.py`, only says which events to wait for. The view then
waits on `waiters.py`, which is the place to start. `recheck_cache.py` makes it cheap to wait again.
"""
