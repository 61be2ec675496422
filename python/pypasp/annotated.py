"""Interval-annotated programs, and their histogram answers."""

from __future__ import annotations

from collections.abc import Mapping
from os import PathLike
from typing import TYPE_CHECKING, Literal

from . import _native
from ._calls import result
from ._tables import build
from .results import Bin, Histogram
from .settings import Settings

if TYPE_CHECKING:
    from typing_extensions import Unpack


def _bin(data: Mapping[str, float]) -> Bin:
    return build(Bin, data, low=data["from"], high=data["to"])


class AnnotatedProgram:
    """Formulas with ranges of probabilities, such as `rain : [0.3, 0.9].`"""

    def __init__(self, native: _native.AnnotatedProgram) -> None:
        self._native = native

    def histogram(
        self,
        query: str,
        *,
        bins: int = 20,
        between: tuple[float, float] | None = None,
        exact: bool = False,
        samples: int | None = None,
        walk: Literal["auto", "hit-and-run", "ball"] = "auto",
        measure: Literal["worlds", "classes"] = "worlds",
        **settings: Unpack[Settings],
    ) -> Histogram:
        """How the probability of a formula is distributed over all that the program allows.

        Args:
            query: A formula over `&`, `|` and `~`.
            bins: How many bins.
            between: Also finds the chance that the probability lies in this range.
            exact: Computes volumes instead of sampling, which only small programs allow.
            samples: How many to draw; by default until a convergence test passes.
            walk: The random walk.
            measure: Whether distributions over worlds, or over their classes, are equally likely.
        """
        arguments = dict(
            query=query,
            bins=bins,
            between=between,
            exact=exact,
            samples=samples,
            walk=walk,
            measure=measure,
            **settings,
        )
        data = result(self._native.histogram(arguments))
        return build(
            Histogram,
            data,
            bins=[_bin(own) for own in data["bins"]],
            between=_bin(data["between"]) if "between" in data else None,
            quantiles={own["level"]: own["value"] for own in data["quantiles"]},
        )


def parse_annotated(text: str) -> AnnotatedProgram:
    """Reads an interval-annotated program from text."""
    return AnnotatedProgram(_native.AnnotatedProgram.parse(text))


def read_annotated(*paths: str | PathLike[str]) -> AnnotatedProgram:
    """Reads files as one interval-annotated program."""
    return AnnotatedProgram(_native.AnnotatedProgram.read(paths))
