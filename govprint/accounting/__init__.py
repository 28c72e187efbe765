"""Quotas, the ledger of what was printed, and the reports and webhooks that come from it.

Start at `quota.py`, which says how much may be printed, and then `ledger.py`, which records what
was. `reports.py` and `statements.py` add the charges up. `webhook_messages.py` tells the
department's other systems of them.
"""
