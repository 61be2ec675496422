"""What every task can be told."""

from typing import Literal, TypeAlias, TypedDict

Bound: TypeAlias = Literal["lower", "upper"]
Inconsistency: TypeAlias = Literal["warn", "error", "normalize"]


class Settings(TypedDict, total=False):
    """The keyword arguments that every task takes.

    Attributes:
        semantics: How a world's mass goes to its answer sets.
        logic: Which models a world has. Both beat the program's `#semantics`.
        timeout: Seconds after which a search returns its best so far, and any other stage raises
            `LimitError`.
        max_memory: Bytes by which the process may grow, with the same effect; by default 90% of
            what is available.
        seed: The seed of everything random; by default 0.
        threads: By default one for each core. Results do not depend on it.
        engine: How the program is compiled.
        grounding: "plain" takes no shortcut.
    """

    semantics: Literal["credal", "maxent"]
    logic: Literal["stable", "partial", "lstable", "smproblog"]
    timeout: float | None
    max_memory: int | None
    seed: int
    threads: int | None
    engine: Literal["auto", "tree", "diagram", "x-first", "d4", "enumerate"]
    grounding: Literal["auto", "plain"]
