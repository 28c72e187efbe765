"""Somebody else's Home Service, written from the GovPrint paper and the standards that it names.

It imports nothing from govprint, and a test holds it to that. The standards leave much open, so
the service has switches (`switches.py`), and enforces whatever they say. A reading (`readings/`)
is a setting of those switches, with the jobs that wait at home and what should come of them.

    with HomeService(Switches(carriers={BEARER}), [Job(Document("A"))], certificate) as home:
        ...  # A guest asks for a code.
        home.oauth.approve(user_code)
"""
