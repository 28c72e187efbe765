"""The other departments that we work with, and the credentials that each side holds.

One department can have two records here. As a `Partner`, it prints our people's jobs, and calls us
to fetch them. As a `Home`, its people print at our printers, and we call it.

Start at `models.py`. `credentials.py` authenticates a partner, and `pairing.py` makes both records
from one invitation.
"""
