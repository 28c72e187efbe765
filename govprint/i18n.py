"""Marks the sentences that people read, so that a page can show them in another language."""


def say(template: str, /, **values: object) -> str:
    """The sentence in English, which is how it is stored and how IPP and the API give it."""
    return template.format(**values)
