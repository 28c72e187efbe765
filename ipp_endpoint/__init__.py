"""The IPP server, to which laptops, print servers and partners' Guest Services all speak.

Start at `urls.py`, and then read `views.py`. From there a request goes to `dispatch.py`, which
finds its queue and its caller, and then to the handler of its operation in `operations/`. Handlers
read their attributes with `parsing/`, and describe jobs and queues with `describing/`.
"""

import govprint  # noqa: F401  Importing it is what keeps this package's released names working.
