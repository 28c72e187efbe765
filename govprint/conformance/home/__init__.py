"""`govprint conformance home`: the kit as a Guest Service, against a supplier's Home Service.

`journey.py` does what a guest does and fills in `evidence.py`. The modules named `*_checks.py`
judge that, and `checklist.py` gathers them.
"""
