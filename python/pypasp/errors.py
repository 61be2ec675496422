"""Why a task has no result, and what looked like a slip."""

from ._texts import with_keywords


class Error(Exception):
    """The base of all of pasp's errors."""


class _LocatedError(Error):
    def __init__(
        self,
        text: str,
        *,
        message: str | None = None,
        help: str | None = None,
        file: str | None = None,
        line: int | None = None,
        column: int | None = None,
    ) -> None:
        super().__init__(with_keywords(text))
        self.message = with_keywords(text if message is None else message)
        self.help = help and with_keywords(help)
        self.file = file
        self.line = line
        self.column = column


class InputError(_LocatedError, ValueError):
    """The program, the data or an argument is wrong or unsupported.

    It has a `message` and perhaps some `help`. If it has a place, `file`, `line` and `column` tell
    that, counting from 1. Otherwise they are None.
    """


class NoAnswerError(_LocatedError):
    """The question has no answer: its evidence is impossible, say.

    It has the attributes of an `InputError`.
    """


class LimitError(Error):
    """A limit was reached.

    Its `kind` is "time", "memory", "size" or "resource", and `stage` is what was running.
    """

    def __init__(self, text: str, *, kind: str = "", stage: str = "") -> None:
        super().__init__(text)
        self.kind = kind
        self.stage = stage


class ProgramWarning(UserWarning):
    """Something has a meaning, but may not be what was meant."""
