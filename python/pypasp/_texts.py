"""Small changes to the texts that pass between the user and the native part."""

import re

#: A quoted text, or else punctuation with the spaces around it.
_QUOTED_OR_PUNCTUATION = re.compile(r"""("(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*')|\s*([(),])\s*""")
#: A flag as messages name it, perhaps with a value.
_FLAG = re.compile(r"`--([a-z-]+)(?: ([\w-]+))?`")
#: The flags whose keyword argument has another name.
_KEYWORDS = {"interp": "data", "query": "queries", "emit": "form"}


def spelling(atom: str) -> str:
    """The text of an atom or a query without the spaces that do not matter."""
    return _QUOTED_OR_PUNCTUATION.sub(r"\1\2", atom.strip())


def with_keywords(message: str) -> str:
    """A message that names keyword arguments in the place of the commands' flags."""

    def keyword(flag: re.Match[str]) -> str:
        name, value = flag.groups()
        name = _KEYWORDS.get(name, name.replace("-", "_"))
        if value is None:
            return f"`{name}`"
        return f"`{name}={value}`" if value.isdigit() else f'`{name}="{value}"`'

    return _FLAG.sub(keyword, message)
