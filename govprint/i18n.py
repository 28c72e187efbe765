"""Marks the sentences that people read, so that a page can show them in another language.

`say` translates nothing, since a message is often written long before anyone reads it. It only lets
`makemessages` find the sentence, which must therefore be a literal. When a page shows the English,
`portal/translating.py` works out which sentence made it, and translates that.
"""


def say(template: str, /, **values: object) -> str:
    """Returns the sentence in English, as it is stored and as IPP and the API give it."""
    return template.format(**values)
