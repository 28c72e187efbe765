"""Pages for people, the printer panel, and the REST API."""

import govprint  # noqa: F401  Importing it is what keeps this package's released names working.
