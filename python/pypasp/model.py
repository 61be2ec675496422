"""A compiled program, evaluated on NumPy's arrays."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, Columns
from ._tables import Row, Tabular
from .errors import InputError

#: An array with all columns, or a dict or a DataFrame with a value or a column for some by name.
Table: TypeAlias = ArrayLike | Mapping[str, ArrayLike | None]


class Model(Tabular):
    """A program that is compiled once, from `Program.compile`. Threads can share it.

    Attributes:
        queries: The ground queries, which are the columns of the bounds.
        parameters: One for each outcome of each choice, which are the columns of the weights.
        probabilities: The weights that the program gives them.
        choices: The columns of each choice. They sum to at most 1; the rest is for none of them.
        observables: The atoms that a row may observe, which are the columns of the evidence.
    """

    def __init__(self, native: _native.Model) -> None:
        self._native = native
        self.queries = native.queries
        self.parameters = native.parameters
        self.probabilities: Array = np.array(native.probabilities, dtype=np.float64)
        self.probabilities.flags.writeable = False
        self.choices = [range(start, end) for start, end in native.choices]
        self.observables = native.observables

        unobserved = np.full(len(self.observables), np.nan)
        self._weights = Columns("weights", "parameters", self.parameters, self.probabilities)
        self._evidence = Columns("evidence", "observables", self.observables, unobserved)
        self._factors = Columns("factors", "queries", self.queries, np.zeros(len(self.queries)))

    def evaluate(
        self,
        weights: Table | None = None,
        evidence: Table | None = None,
        *,
        log: bool = False,
        max_memory: int | None = None,
    ) -> tuple[Array, Array]:
        """The lower and the upper probability of each query, as two arrays (batch, queries).

        The batch may have any number of dimensions, or none. Those of the weights and of the
        evidence are broadcast. In the place of an array, a dict or a DataFrame gives some columns
        by name, and leaves the others at their default.

        Args:
            weights: An array (batch, parameters); by default the program's `probabilities`.
            evidence: An array (batch, observables) of 1 for true, 0 for false, and -1 or NaN for
                unobserved, which is the default.
            log: Gives natural logarithms, which do not underflow.
            max_memory: The most bytes that the passes and their result may take.

        Raises:
            InputError: For a wrong shape, a weight that is no probability, or outcomes that sum
                past 1 by more than 1e-5.
            NoAnswerError: If the evidence of a row is impossible.
        """
        shape, rows = self._batch(weights, evidence, log, max_memory)
        lower, upper = self._native.evaluate(rows)
        shape += (len(self.queries),)
        return lower.reshape(shape), upper.reshape(shape)

    def gradient(
        self,
        weights: Table | None = None,
        evidence: Table | None = None,
        *,
        lower: Table | None = None,
        upper: Table | None = None,
        log: bool = False,
        max_memory: int | None = None,
    ) -> Array:
        """The vector-Jacobian product of `evaluate`, as an array (batch, parameters).

        For each row, it is the gradient of the sum of its bounds, each times its factor in `lower`
        or `upper`. Those are arrays (batch, queries), and by default 0. An outcome's weight grows
        at the cost of "none of the outcomes". The logarithm of 0 adds nothing.
        """
        if lower is None and upper is None:
            raise InputError("give the factors of the `lower` or of the `upper` bounds")
        shape, rows = self._batch(weights, evidence, log, max_memory)

        def factors(given: Table | None) -> Array:
            return self._factors.rows(self._factors.table(given), shape, rows[0])

        gradient = self._native.gradient(rows, factors(lower), factors(upper))
        return gradient.reshape(*shape, len(self.parameters))

    def _batch(
        self,
        weights: Table | None,
        evidence: Table | None,
        log: bool,
        max_memory: int | None,
    ) -> tuple[tuple[int, ...], _native._Rows]:
        """The leading dimensions of the batch, and its rows."""
        if max_memory is not None and not 0 <= max_memory < 2**64:
            raise InputError(f"`max_memory` is a number of bytes, and not {max_memory}")
        table = self._weights.table(weights)
        shape = table.shape[:-1]
        seen = None if evidence is None else self._evidence.table(evidence)
        if seen is not None and seen.shape[:-1] != shape:
            try:
                shape = np.broadcast_shapes(shape, seen.shape[:-1])
            except ValueError:
                message = (
                    f"the weights {table.shape} and the evidence {seen.shape} differ in their rows"
                )
                raise InputError(message) from None

        count = math.prod(shape)
        # A single row serves all without being copied.
        table = table[None] if table.ndim == 1 else self._weights.rows(table, shape, count)
        if seen is not None:
            seen = seen[None] if seen.ndim == 1 else self._evidence.rows(seen, shape, count)
        return shape, (count, table, seen, bool(log), max_memory and int(max_memory))

    def __deepcopy__(self, memo: object) -> Model:
        # It never changes, and PyTorch copies modules with all that they hold.
        return self

    def __repr__(self) -> str:
        return (
            f"<pypasp.Model of {len(self.queries)} queries over {len(self.parameters)} parameters>"
        )

    def _rows(self) -> list[Row]:
        return [
            {
                "column": column,
                "parameter": self.parameters[column],
                "choice": index,
                "probability": float(self.probabilities[column]),
            }
            for index, choice in enumerate(self.choices)
            for column in choice
        ]

    def _summary(self) -> Row:
        return {"queries": self.queries, "observables": self.observables or None}
