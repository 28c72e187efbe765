"""The Guest Service's part in roaming: printing for a visitor from another department.

That department is the visitor's home. We are its OAuth client and its IPP Proxy. Start at
`tasks.py`, which takes a visit through these steps:

1. Get a code from the home for the panel to show, and poll until the visitor has confirmed there
   (`visits.py`, over `oauth_client.py`).
2. Fetch their jobs with the token (`job_fetcher.py`). They then print like any others.
3. Tell the home what came out (`reporting.py`).

Meanwhile `proxy.py` listens to each home's events, to fetch sooner and to hear of cancellations.
`govprint/home/` is the other side of the exchange.
"""
