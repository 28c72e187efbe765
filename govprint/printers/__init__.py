"""Printers, their drivers, and the queues that we host."""
