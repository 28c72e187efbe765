from govprint.accounting.admin import callbacks, ledger, quotas

__all__ = ["callbacks", "ledger", "quotas"]
