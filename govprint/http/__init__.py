"""HTTP as every part of the service uses it: the client, TLS, ASGI and our own addresses."""
