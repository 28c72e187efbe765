"""Quotas and the ledger."""
