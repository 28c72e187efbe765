"""Two partnered departments on one machine, to try things on.

Start at `command.py`. Each department is an ordinary `govprint serve`, with the settings in
`departments.py` and the people and printers in `population.py`.
"""
