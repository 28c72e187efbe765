"""The forms of the pages and the panel, with the words of their errors.

Start at `tickets.py`: its form for print options is the base of the forms that upload.
"""
