"""What the calls to the native part share."""

import json
import sys
import warnings
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from ._texts import with_keywords
from .errors import InputError, ProgramWarning

#: One conjunction such as "a, not b", or several.
Texts: TypeAlias = str | Iterable[str]
#: Conjunctions, or the truth value of some atoms.
Evidence: TypeAlias = Texts | Mapping[str, bool]


def texts(given: Texts | None) -> list[str]:
    if given is None:
        return []
    if isinstance(given, str):
        return [given]
    if not isinstance(given, Iterable):
        raise InputError(f"expected a string or a list of strings, and not {given!r}")
    return list(given)


def conjunctions(evidence: Evidence | None) -> list[str]:
    if not isinstance(evidence, Mapping):
        return texts(evidence)

    for atom, value in evidence.items():
        if value not in (True, False):
            raise InputError(f"the evidence on `{atom}` is {value!r}, and not True or False")
    return [atom if value else f"not {atom}" for atom, value in evidence.items()]


def warn(messages: Iterable[str]) -> None:
    """Warns of each, at the line that has called this package."""
    level = 1
    while sys._getframe(level - 1).f_globals.get("__package__") == __package__:
        level += 1
    for message in messages:
        warnings.warn(with_keywords(message), ProgramWarning, stacklevel=level)


def result(text: str) -> dict[str, Any]:
    """Reads the JSON of a task, and passes on its warnings."""
    data: dict[str, Any] = json.loads(text)
    warn(data["warnings"])
    return data
