"""Reads what a request asks for, and refuses what cannot be done.

Start at `jobs.py`, which reads a request for a new job with the help of `policy.py` and
`saved_jobs.py`. `subscriptions.py` makes the subscriptions that a request asks for.
"""
