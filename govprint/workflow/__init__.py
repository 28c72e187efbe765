"""Ties the apps together: which work each stage of a job calls for."""
