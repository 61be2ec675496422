"""Brings what a model is given into the tables that its native part takes."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._texts import spelling
from .errors import InputError

Array: TypeAlias = NDArray[np.float64]


def _floats(name: str, values: object) -> Array:
    try:
        array = np.asarray(values, dtype=np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"`{name}` is not an array of numbers: {error}") from None
    return array if array.flags.aligned else array.copy()


class Columns:
    """The columns of the table `argument`, which are a model's parameters, say.

    Args:
        argument: The name of the table, for messages.
        kind: What the columns are, for messages.
        names: The atom or the query of each column.
        default: The row of a table that names no column.
    """

    def __init__(self, argument: str, kind: str, names: Sequence[str], default: Array) -> None:
        self._argument = argument
        self._kind = kind
        self._default = default
        self._places: dict[str, list[int]] = {}
        for place, name in enumerate(names):
            self._places.setdefault(spelling(name), []).append(place)

    def table(self, given: object) -> Array:
        """An array whose last dimension is the columns. Those that have names go by them."""
        if given is None:
            return self._default
        if hasattr(given, "items"):
            named = list(given.items())
            # Without names, pandas numbers the columns.
            if isinstance(given, dict) or any(isinstance(name, str) for name, _ in named):
                return self._by_name(named)

        table = _floats(self._argument, given)
        if table.ndim == 0 or table.shape[-1] != len(self._default):
            raise InputError(
                f"`{self._argument}` has the shape {table.shape}, but its last dimension must have "
                f"an entry for each of the model's {len(self._default)} {self._kind}"
            )
        return table

    def _by_name(self, named: Sequence[tuple[object, object]]) -> Array:
        columns: dict[int, Array] = {}
        for name, values in named:
            place = self._place(str(name))
            if place in columns:
                raise InputError(f"`{self._argument}` has `{name}` twice")
            columns[place] = _floats(str(name), values)

        try:
            shape = np.broadcast_shapes(*(column.shape for column in columns.values()))
        except ValueError:
            raise InputError(f"the columns of `{self._argument}` differ in length") from None
        table = np.tile(self._default, (*shape, 1))
        for place, column in columns.items():
            table[..., place] = column
        return table

    def _place(self, name: str) -> int:
        places = self._places.get(spelling(name))
        if places is None:
            raise InputError(f"`{name}` is not among the model's {self._kind}")
        if len(places) > 1:
            raise InputError(f"`{name}` names several {self._kind}; give an array with all of them")
        return places[0]

    def rows(self, table: Array, shape: tuple[int, ...], count: int) -> Array:
        """`table` with the leading dimensions `shape`, as `count` rows."""
        width = table.shape[-1]
        if table.shape[:-1] != shape:
            try:
                table = np.ascontiguousarray(np.broadcast_to(table, (*shape, width)))
            except ValueError:
                raise InputError(
                    f"`{self._argument}` has the shape {table.shape}, but the batch has {shape}"
                ) from None
        return table.reshape(count, width)
