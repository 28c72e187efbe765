"""What the service runs on: the database, Redis, the disk, and what to say when one fails.

These modules know nothing of printing, and each can be read alone. `database.py`, `threads.py` and
`batches.py` are for using the database, `redis.py` and `cache.py` for Redis, and `atomic_files.py`
for the disk. `outages.py` recognises a failure of the database or the disk.
"""
