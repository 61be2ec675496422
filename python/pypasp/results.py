"""The results of the tasks. Their attributes are the keys of the commands' JSON.

Each prints as a table, shows as one in a notebook, and gives it with `to_frame()`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field
from typing import Literal, TypeAlias

from ._tables import Row, Tabular
from ._texts import spelling

#: Proven to be the best; the best that was found; or none that meets the constraints.
Status: TypeAlias = Literal["optimal", "feasible", "infeasible"]


def _lost_mass(inconsistent: float) -> Row:
    return {"mass without answer sets": inconsistent or None}


@dataclass(frozen=True)
class Sensitivity:
    """The derivatives of a query's `lower` and `upper` bound by one probability."""

    name: str
    line: int
    probability: float
    lower: float
    upper: float


@dataclass(frozen=True)
class Answer(Tabular):
    """The bounds of one query. Unless it is `exact`, the ranges are their confidence intervals."""

    query: str
    evidence: str
    lower: float
    upper: float
    exact: bool = True
    lower_range: Sequence[float] | None = None
    upper_range: Sequence[float] | None = None
    sensitivity: list[Sensitivity] | None = None

    def _rows(self) -> list[Row]:
        return [
            {
                "query": self.query,
                "evidence": self.evidence or None,
                "lower": self.lower,
                "upper": self.upper,
                "lower_range": self.lower_range,
                "upper_range": self.upper_range,
            }
        ]


@dataclass(frozen=True)
class Answers(Tabular):
    """The answers to some `queries`, which can also be indexed by position or by query.

    `evidence` is what all of them share, and `inconsistent` the mass of the worlds without an
    answer set. Estimates tell their `samples`, their `confidence` and their `ending`.
    """

    queries: list[Answer]
    evidence: str
    inconsistent: float
    inconsistent_range: Sequence[float] | None = None
    samples: int | None = None
    confidence: float | None = None
    ending: str | None = None
    assumption: str | None = None

    def __getitem__(self, key: int | str) -> Answer:
        if not isinstance(key, str):
            return self.queries[key]
        for answer in self.queries:
            if spelling(answer.query) == spelling(key):
                return answer
        raise KeyError(key)

    def __iter__(self) -> Iterator[Answer]:
        return iter(self.queries)

    def __len__(self) -> int:
        return len(self.queries)

    def _rows(self) -> list[Row]:
        return [row for answer in self.queries for row in answer._rows()]

    def _summary(self) -> Row:
        return {
            "evidence": self.evidence or None,
            "samples": self.samples,
            "confidence": self.confidence,
            "unchecked assumption": self.assumption,
        } | _lost_mass(self.inconsistent)


@dataclass(frozen=True)
class State:
    """The atoms that are `true` and `false`, and their probability together with the evidence."""

    true: list[str]
    false: list[str]
    probability: float
    log_probability: float


@dataclass(frozen=True)
class States(Tabular):
    """The most probable `states`, best first. None is more probable than `bound`."""

    status: Status
    states: list[State]
    bound: float
    log_bound: float
    inconsistent: float

    def _rows(self) -> list[Row]:
        return [
            {
                "probability": own.probability,
                "log_probability": own.log_probability,
                "true": own.true,
            }
            for own in self.states
        ]

    def _summary(self) -> Row:
        return {"status": self.status} | _lost_mass(self.inconsistent)


@dataclass(frozen=True)
class Explanation:
    """A minimal set of abducible `atoms`, and the bounds of the query under it."""

    atoms: list[str]
    lower: float
    upper: float


@dataclass(frozen=True)
class Abduced(Tabular):
    """The `explanations` of a query, best first."""

    status: Status
    explanations: list[Explanation]
    inconsistent: float

    def _rows(self) -> list[Row]:
        return [asdict(explanation) for explanation in self.explanations]

    def _summary(self) -> Row:
        return {"status": self.status} | _lost_mass(self.inconsistent)


@dataclass(frozen=True)
class Parameter:
    """A learned or optimized probability.

    Its `name` is its head atom, and its `label` tells it from all others. It is `informed` if the
    data or the objective bears on it. The last three attributes come with `intervals=True`.
    """

    name: str
    label: str
    line: int
    probability: float
    informed: bool
    standard_error: float | None = None
    interval: Sequence[float] | None = None
    identified: bool | None = None

    def _row(self) -> Row:
        return {
            "parameter": self.label,
            "probability": self.probability,
            "standard_error": self.standard_error,
            "interval": self.interval,
            "identified": self.identified,
            "line": self.line,
            "note": None if self.informed else "nothing bears on it",
        }


@dataclass(frozen=True)
class HeldOut:
    """The fit on held-out `interpretations`, without the ids that are `impossible`."""

    log_likelihood: float
    interpretations: int
    impossible: list[int | str]


@dataclass(frozen=True)
class Learned(Tabular):
    """Learned `parameters`, in the order of the program.

    `program` is the program's text with them, and `svg` plots them beside the `history` of the
    log-likelihood. That leaves out the interpretations that are `impossible`. If a limit has
    `stopped` the search, they are the best so far.
    """

    parameters: list[Parameter]
    log_likelihood: float
    interpretations: int
    impossible: list[int | str]
    converged: bool
    stopped: bool
    iterations: int
    inconsistent: float
    test: HeldOut | None
    folds: list[HeldOut]
    history: list[float] = field(repr=False)
    program: str = field(repr=False)
    svg: str | None = field(repr=False)

    def _rows(self) -> list[Row]:
        return [parameter._row() for parameter in self.parameters]

    def _summary(self) -> Row:
        held_out = sum(fold.log_likelihood for fold in self.folds) if self.folds else None
        return {
            "log-likelihood": self.log_likelihood,
            "interpretations": self.interpretations,
            "impossible, left out": self.impossible or None,
            "converged": self.converged,
            "test log-likelihood": self.test and self.test.log_likelihood,
            "held-out log-likelihood": held_out,
        } | _lost_mass(self.inconsistent)

    def _plot(self) -> str | None:
        return self.svg


@dataclass(frozen=True)
class Sampled(Tabular):
    """Drawn `interpretations`, each with the atoms under "true" and "false". `learn` takes this."""

    interpretations: list[dict[str, list[str]]]

    def _rows(self) -> list[Row]:
        atoms = {atom: None for own in self.interpretations for atom in own["true"] + own["false"]}
        unobserved: Row = dict.fromkeys(sorted(atoms))
        return [
            unobserved | dict.fromkeys(own["true"], True) | dict.fromkeys(own["false"], False)
            for own in self.interpretations
        ]


@dataclass(frozen=True)
class Optimized(Tabular):
    """The chosen probabilities, and the `queries` under them.

    `program` is the program's text with them. If the `status` is "infeasible", `failing` says which
    constraints are missed.
    """

    status: Status
    objective: float
    parameters: list[Parameter]
    queries: list[Answer]
    inconsistent: float
    failing: list[str]
    program: str = field(repr=False)

    def _rows(self) -> list[Row]:
        return [parameter._row() for parameter in self.parameters]

    def _summary(self) -> Row:
        bounds: Row = {answer.query: (answer.lower, answer.upper) for answer in self.queries}
        return (
            bounds
            | {"status": self.status, "objective": self.objective}
            | _lost_mass(self.inconsistent)
        )


@dataclass(frozen=True)
class Decided(Tabular):
    """The `decisions` that are taken. No strategy has a better `objective` than `bound`.

    With utilities, `lower` and `upper` are the expected utilities of this strategy.
    """

    status: Status
    decisions: list[str]
    objective: float | None
    bound: float | None
    inconsistent: float
    lower: float | None = None
    upper: float | None = None

    def _rows(self) -> list[Row]:
        return [{"decision": decision} for decision in self.decisions]

    def _summary(self) -> Row:
        return {
            "status": self.status,
            "objective": self.objective,
            "bound": self.bound,
            "lower utility": self.lower,
            "upper utility": self.upper,
        } | _lost_mass(self.inconsistent)


@dataclass(frozen=True)
class Emitted:
    """The `text` of a compiled form. For "nnf", `variables` and `weights` tell what it cannot."""

    text: str
    variables: list[str]
    weights: list[Sequence[float] | None] = field(default_factory=list)

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Bin:
    """The chance that a query's probability lies from `low` to `high`, with its standard error."""

    low: float
    high: float
    probability: float
    error: float | None = None


@dataclass(frozen=True)
class Histogram(Tabular):
    """How the probability of a query is distributed, from its `lower` to its `upper` bound.

    `quantiles` maps levels to probabilities. The rules that have `fired` constrain it, and those
    that are `idle` do not. The last five attributes are None if it is exact.
    """

    query: str
    lower: float
    upper: float
    mean: float
    bins: list[Bin]
    quantiles: dict[float, float]
    between: Bin | None
    fired: list[str]
    idle: list[str]
    classes: int
    svg: str | None = field(repr=False)
    samples: int | None = None
    effective_samples: float | None = None
    r_hat: float | None = None
    converged: bool | None = None
    stopped: bool | None = None

    def _rows(self) -> list[Row]:
        return [asdict(own) for own in self.bins]

    def _summary(self) -> Row:
        return {
            "query": self.query,
            "interval": (self.lower, self.upper),
            "mean": self.mean,
            "between": self.between and self.between.probability,
            "samples": self.samples,
            "converged": self.converged,
        }

    def _plot(self) -> str | None:
        return self.svg
