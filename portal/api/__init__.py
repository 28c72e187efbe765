"""The REST API, under /api/v1/.

Start at `urls.py`. `access.py` says who may call, and `refusals.py` gives errors their shape. The
docstrings of views and serializers are published in the OpenAPI document, so they are written for
the API's user. One without a docstring is published with that of its base class.
"""
