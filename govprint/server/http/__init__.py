"""The HTTP server: listening sockets, TLS, connections, and the handler beneath Django's pages."""
