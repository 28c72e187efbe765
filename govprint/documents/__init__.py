"""Tickets, and what is done to documents: checking, counting and laying out."""
