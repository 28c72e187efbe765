"""The encrypted document store, where its files lie, and how much a person may keep in it.

Start with `store.py`, which writes, reads and erases files. `backends.py` puts them in a folder or
an S3 bucket, and `limits.py` refuses a job that would take its owner over a limit.
"""
