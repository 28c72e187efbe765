"""Looks after people as a whole: roles, imports, single sign-on, leaving and old history.

The accounts themselves are in `govprint/people/`. This package holds the work on them that reaches
into other apps, such as quotas and jobs.

People arrive by single sign-on (`identities.py`) or in a file (start at `importing.py`). `roles.py`
says who may use admin, `leavers.py` ends a person's access, and `tasks.py` forgets old history.
"""
