"""Operators that run the kit unattended against `govprint demo`.

They use the demo only as a person or an outside program could: through `demo.json`, the REST API,
the admin forms and the folder printers. The kit tests alpha as a home, and beta as a guest.
"""
