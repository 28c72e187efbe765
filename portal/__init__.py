"""Pages for people, the printer panel, and the REST API."""
