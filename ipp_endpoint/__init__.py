"""The IPP server: its ASGI application, its callers, and its operations."""
