"""A released job's way to paper: sent to a printer that we drive, or fetched by an IPP Proxy.

For a printer that we drive, start with `delivery.py`. It sends what `rendering.py` makes, and
`printer_progress.py` follows the job to its end.

For an IPP Proxy, whether a partner's or the one beside a printer of ours, `proxy_documents.py`
makes the documents ready and `proxy_handover.py` records the fetch and the reports. `devices.py`
stores what a proxy says of its printers.
"""
