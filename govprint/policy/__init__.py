"""Print policy: who may print what, and where.

Administrators write rules (`models.py`). `effective.py` combines those that apply to a person into
one `Policy`, and `permitted.py` applies that to a job's ticket. Start at `effective.py`.
`options_tokens.py` and `authorizations.py` make and check the two tokens that
Get-User-Printer-Attributes gives out.
"""
