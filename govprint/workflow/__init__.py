"""Ties the apps together: which work each stage of a job calls for.

Start at `owed_work.py`, which is the table. `steps.py` has the functions that it names.
"""
