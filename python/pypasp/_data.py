"""Interpretations in Python's forms, as a file or as the text of one."""

import json
import math
import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias, Union

from .errors import InputError
from .results import Sampled

if TYPE_CHECKING:
    import pandas

Data: TypeAlias = Union[
    str,
    "os.PathLike[str]",
    "pandas.DataFrame",
    Sampled,
    Iterable[Mapping[str, Any]],
    Mapping[str, Iterable[Any]],
]


def data_arguments(data: Data | None) -> dict[str, object]:
    if data is None:
        return {}
    if isinstance(data, (str, os.PathLike)):
        return {"data_path": data}
    if hasattr(data, "to_csv"):
        return {"data_text": data.to_csv(index=False)}

    # With a row on each line, the line of an error is the number of its row.
    return {"data_text": "\n".join(_row_as_json(row) for row in _rows(data))}


def _rows(data: object) -> Iterable[object]:
    if isinstance(data, Sampled):
        return data.interpretations
    if isinstance(data, Mapping):
        return data["interpretations"] if "interpretations" in data else _rows_of_columns(data)
    if isinstance(data, Iterable):
        return data
    raise InputError(f"data is a path, a list of dicts or a DataFrame, and not {data!r}")


def _rows_of_columns(columns: Mapping[str, Any]) -> list[dict[str, object]]:
    for name, column in columns.items():
        if isinstance(column, str) or not isinstance(column, Iterable):
            raise InputError(f"`{name}` is not a column; write a single row as a list of one dict")
    try:
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    except ValueError:
        raise InputError("the columns of the data differ in length") from None


def _row_as_json(row: object) -> str:
    if not isinstance(row, Mapping):
        raise InputError(f"a row of the data is a dict such as {{'a': True}}, and not {row!r}")
    return json.dumps({str(key): _plain(value) for key, value in row.items()}, ensure_ascii=False)


def _plain(value: Any) -> object:  # noqa: ANN401
    """A cell as JSON has it. NumPy's and pandas's missing values are unobserved."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, (list, tuple, set, frozenset)):
        return [str(atom) for atom in value]
    if type(value).__name__ == "NAType" or (isinstance(value, float) and math.isnan(value)):
        return None
    return value if value is None or isinstance(value, (bool, int, float)) else str(value)
