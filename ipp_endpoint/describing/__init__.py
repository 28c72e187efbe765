"""Describes our queues, jobs, documents and subscriptions as IPP attributes.

Each `*_group` function returns one attribute group for a handler's reply. Start at `job.py` or
`queue.py`. They build plain dictionaries, in which None leaves an attribute out, and `selection.py`
keeps what the request asked for.
"""
