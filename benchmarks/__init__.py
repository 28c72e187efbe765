"""Measures govprint beside CUPS. docs/performance.md has the figures and the method."""
