"""Pages for people, the printer panel, and the REST API.

Start at `urls.py`. `pages/` is what a person sees in their own browser, `panel/` is the screen at a
printer, and `api/` offers both to programs. The rules are in `govprint`: a view reads a form, calls
one of its functions, and shows the message of any `Refusal` that it raises. The HTML is in
`templates/`, at the top of the repository.
"""

import govprint  # noqa: F401  Importing it is what keeps this package's released names working.
