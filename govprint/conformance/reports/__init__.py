"""The reports of a run. `report.py` makes one safe to show, and each other module formats it."""
