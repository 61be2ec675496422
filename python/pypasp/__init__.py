"""Exact inference and learning for probabilistic answer set programs.

>>> import pypasp
>>> program = pypasp.parse("0.3::rain.  umbrella ; wet :- rain.")
>>> answer = program.probability("wet")
>>> answer.lower, answer.upper
(0.0, 0.3)
"""

from typing import TYPE_CHECKING

from ._native import __version__
from .annotated import AnnotatedProgram, parse_annotated, read_annotated
from .errors import Error, InputError, LimitError, NoAnswerError, ProgramWarning
from .program import Program, parse, read
from .settings import Settings

if TYPE_CHECKING:
    from .model import Model

__all__ = [
    "AnnotatedProgram",
    "Error",
    "InputError",
    "LimitError",
    "Model",
    "NoAnswerError",
    "Program",
    "ProgramWarning",
    "Settings",
    "__version__",
    "parse",
    "parse_annotated",
    "read",
    "read_annotated",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # NumPy takes longer to import than most commands take to run.
        if name == "Model":
            from .model import Model

            return Model
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
