"""The audit trail, which records who did what, and the admin site, which adds to it.

Start at `trail.py`, through which every entry is written. `admin_site.py` audits the changes made
in admin. `csv_export.py` and `paging.py` serve the admin lists of every app.
"""
