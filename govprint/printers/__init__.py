"""Printers, their drivers, and the queues that we host.

Start with `models.py`: a `Printer` is a device that makes paper, and a `Queue` is an IPP Printer
object that clients talk to. `discovery.py` learns what a printer can do, and `drivers/` sends it a
finished file. Which job is sent, and when, is decided in `jobs/output/`.
"""
