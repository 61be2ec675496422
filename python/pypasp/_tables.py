"""Shows a result as a table: in a terminal, in a notebook, or as a DataFrame."""

import dataclasses
import html
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    import pandas
    from _typeshed import DataclassInstance

#: A longer table is cut when it is shown.
MAX_SHOWN_ROWS = 200

Row = dict[str, object]
T = TypeVar("T", bound="DataclassInstance")


def build(cls: type[T], data: Mapping[str, Any], **converted: object) -> T:
    """An instance with the members of `data` that are fields of `cls`."""
    names = {field.name for field in dataclasses.fields(cls)}
    return cls(**({name: value for name, value in data.items() if name in names} | converted))


def cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:.10g}"
    if isinstance(value, (list, tuple)):
        return ", ".join(map(cell, value)) or "(none)"
    return str(value)


def _filled_columns(rows: Sequence[Row]) -> list[str]:
    """The columns that have a value in some row."""
    return [name for name in rows[0] if any(row[name] is not None for row in rows)] if rows else []


def _aligned(lines: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    padded = ("  ".join(map(str.ljust, line, widths)) for line in lines)
    return "\n".join(line.rstrip() for line in padded)


def _html_table(lines: Sequence[Sequence[str]], has_headings: bool) -> str:
    rows = []
    for index, line in enumerate(lines):
        tag = "th" if has_headings and index == 0 else "td"
        cells = (f'<{tag} style="text-align: left">{html.escape(text)}</{tag}>' for text in line)
        rows.append(f"<tr>{''.join(cells)}</tr>")
    return f"<table>{''.join(rows)}</table>" if rows else ""


class Tabular:
    """A result with a main table, some single values, and perhaps a plot."""

    def _rows(self) -> list[Row]:
        return []

    def _summary(self) -> Row:
        return {}

    def _plot(self) -> str | None:
        return None

    def _cells(self) -> tuple[list[list[str]], list[list[str]]]:
        """The lines of the main table with its headings, and those of the summary."""
        rows = self._rows()
        columns = _filled_columns(rows)
        table = [[cell(row[name]) for name in columns] for row in rows[:MAX_SHOWN_ROWS]]
        summary = self._summary()
        if len(rows) > MAX_SHOWN_ROWS:
            summary = {"rows not shown": len(rows) - MAX_SHOWN_ROWS} | summary

        values = [[name, cell(value)] for name, value in summary.items() if value is not None]
        return [columns, *table] if table else [], values

    def to_frame(self) -> "pandas.DataFrame":
        """The main table. This needs pandas."""
        import pandas

        rows = self._rows()
        return pandas.DataFrame(rows, columns=_filled_columns(rows))

    def __str__(self) -> str:
        return "\n\n".join(_aligned(lines) for lines in self._cells() if lines)

    def _repr_html_(self) -> str:
        table, summary = self._cells()
        return _html_table(table, True) + _html_table(summary, False) + (self._plot() or "")
