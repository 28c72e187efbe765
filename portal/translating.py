"""Shows stored English in the reader's language, by finding the sentence that made it.

Workers write messages long before anyone reads them, and IPP clients read the same ones. So
`govprint.i18n.say` gives English, with its values already filled in, and that is what is stored.

To translate it, each sentence of the gettext catalogue becomes a regular expression with a group
for each placeholder. The text is matched against these from its start, a sentence at a time, and
the values that are captured are put into the translation.
"""

import gettext
import re
from functools import cache
from pathlib import Path

from django.utils import translation
from django.utils.functional import lazy

_LOCALE = Path(__file__).parent / "locale"
# A placeholder such as {name}, as it looks after `re.escape`.
_PLACEHOLDER = re.compile(r"\\{(\w+)\\}")
_SENTENCE = re.compile(r".*?(?:\. |$)", re.DOTALL)
# The placeholders whose values are translated too. Any other value is a name or a number.
_OUR_OWN_WORDS = ("sides", "when")


def translated(text: object) -> str:
    """Returns the text in the active language.

    A sentence that has no translation, such as a partner's own words, is left as it is.
    """
    catalog, patterns = _catalog(translation.get_language() or "")
    rest, parts = str(text), []
    if rest in catalog or not catalog:
        return catalog.get(rest, rest)
    while rest:
        for pattern, template in patterns:
            if match := pattern.match(rest):
                values = {
                    name: catalog.get(value, value) if name in _OUR_OWN_WORDS else value
                    for name, value in match.groupdict().items()
                }
                parts.append(template.format(**values) + " ")
                break
        else:
            match = next(_SENTENCE.finditer(rest))
            parts.append(match[0])
        rest = rest[match.end() :]
    return "".join(parts).rstrip()


translated_later = lazy(translated, str)


@cache
def _catalog(language: str) -> tuple[dict[str, str], list[tuple[re.Pattern[str], str]]]:
    """Returns a language's translations, and a pattern and template for each whole sentence.

    The longest come first, so that an entry of several sentences wins over its own first sentence.
    """
    found = gettext.translation("django", _LOCALE, [language], fallback=True)
    entries = getattr(found, "_catalog", {})
    catalog = {key: value for key, value in entries.items() if key and isinstance(key, str)}
    sentences = sorted((key for key in catalog if key.endswith(".")), key=len, reverse=True)
    return catalog, [
        (
            re.compile(_PLACEHOLDER.sub(r"(?P<\1>.{1,300}?)", re.escape(key)) + "(?: |$)"),
            catalog[key],
        )
        for key in sentences
    ]
