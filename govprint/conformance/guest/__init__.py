"""`govprint conformance guest`: the kit as a Home Service, for a supplier's Guest Service.

`listener.py` takes requests, and `authorization_server.py` and `printer.py` answer them from
`evidence.py`. They take every fair spelling and forgive what they can, so that one fault fails one
check. `journey.py` leads a person through the visits. The modules named `*_checks.py` judge what
the guest sent, and `checklist.py` gathers them.
"""
