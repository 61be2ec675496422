"""Programs and their tasks. Each task also takes the `Settings` as keyword arguments."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal

from . import _native, results
from ._calls import Evidence, Texts, conjunctions, result, texts, warn
from ._data import Data, data_arguments
from ._tables import build
from .errors import InputError
from .settings import Bound, Inconsistency, Settings

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from .model import Model


def parse(
    text: str,
    *,
    dialect: Literal["asp", "prolog"] = "asp",
    constants: Mapping[str, object] | None = None,
) -> Program:
    """Reads a program from text. The `constants` override those of `#const`."""
    return Program(_native.Program.parse(text, _reading(dialect, constants)))


def read(
    *paths: str | PathLike[str],
    dialect: Literal["asp", "prolog"] | None = None,
    constants: Mapping[str, object] | None = None,
) -> Program:
    """Reads files as one program. By default `.pl` and `.cpl` files are in the Prolog dialect."""
    if not paths:
        raise InputError("there is no file to read")
    return Program(_native.Program.read(paths, _reading(dialect, constants)))


def _reading(dialect: str | None, constants: Mapping[str, object] | None) -> dict[str, object]:
    definitions = [f"{name}={value}" for name, value in (constants or {}).items()]
    return {"dialect": dialect, "constants": definitions}


def _answer(data: Mapping[str, Any]) -> results.Answer:
    if "sensitivity" not in data:
        return build(results.Answer, data)
    slopes = [build(results.Sensitivity, own) for own in data["sensitivity"]]
    return build(results.Answer, data, sensitivity=slopes)


class Program:
    """A probabilistic answer set program, from `parse` or `read`. It never changes.

    A query is a conjunction such as "a, not b". Evidence is one too, or a list of them, or a dict
    such as `{"a": True}`. Long calls release the GIL, and Ctrl-C stops them.
    """

    def __init__(self, native: _native.Program) -> None:
        self._native = native

    def __deepcopy__(self, memo: object) -> Program:
        return self

    def _run(self, task: str, /, **arguments: object) -> dict[str, Any]:
        return result(self._native.run(task, arguments))

    def intervene(self, literals: Evidence) -> Program:
        """The program in which these atoms are true or false, whatever their rules say."""
        native = self._native
        for conjunction in conjunctions(literals):
            native = native.intervene(conjunction)
        return Program(native)

    def probability(
        self,
        query: str,
        evidence: Evidence | None = None,
        *,
        inconsistent: Inconsistency = "warn",
        approximate: bool | float = False,
        **settings: Unpack[Settings],
    ) -> results.Answer:
        """The lower and upper probability of one ground query. See `query` for the arguments."""
        answers = self.query(
            [query], evidence, inconsistent=inconsistent, approximate=approximate, **settings
        )
        if len(answers) != 1:
            raise InputError(f"`{query}` is not one ground query; `query()` answers any number")
        return dataclasses.replace(answers[0], evidence=answers.evidence)

    def query(
        self,
        queries: Texts | None = None,
        evidence: Evidence | None = None,
        *,
        inconsistent: Inconsistency = "warn",
        sensitivity: bool = False,
        approximate: bool | float = False,
        confidence: float = 0.99,
        samples: int | None = None,
        assume: Literal["ind-ind", "ind-exc"] | None = None,
        **settings: Unpack[Settings],
    ) -> results.Answers:
        """The lower and upper probability of each query.

        Args:
            queries: By default the program's own. One with variables stands for its instances.
            evidence: What is observed, besides the program's own evidence.
            inconsistent: What to do about worlds without an answer set.
            sensitivity: Adds the derivative of each bound by each probability.
            approximate: Samples until each bound is known to within this error; True is 0.005.
            confidence: The least chance that the range of an estimate holds the true value.
            samples: The most worlds to sample.
            assume: Answers in linear time, under an assumption that is not checked.
        """
        data = self._run(
            "query",
            queries=texts(queries),
            evidence=conjunctions(evidence),
            inconsistent=inconsistent,
            sensitivity=sensitivity,
            approximate=approximate is not False and approximate is not None,
            error=None if isinstance(approximate, bool) else approximate,
            confidence=confidence,
            samples=samples,
            assume=assume,
            **settings,
        )
        return build(results.Answers, data, queries=[_answer(own) for own in data["queries"]])

    def map(
        self,
        evidence: Evidence | None = None,
        *,
        top: int = 1,
        target: Bound = "upper",
        **settings: Unpack[Settings],
    ) -> results.States:
        """The `top` states with the greatest `target` probability, jointly with the evidence.

        They range over the choices that are marked with `map`, or else over the atoms of the
        program's queries, or else over all choices.
        """
        data = self._run("map", evidence=conjunctions(evidence), top=top, target=target, **settings)
        return build(
            results.States, data, states=[build(results.State, own) for own in data["states"]]
        )

    def abduce(
        self,
        query: str | None = None,
        *,
        threshold: float | None = None,
        target: Bound = "lower",
        **settings: Unpack[Settings],
    ) -> results.Abduced:
        """The minimal sets of abducibles that make a query likeliest, or reach a `threshold`."""
        data = self._run("abduce", query=query, threshold=threshold, target=target, **settings)
        explanations = [build(results.Explanation, own) for own in data["explanations"]]
        return build(results.Abduced, data, explanations=explanations)

    def learn(
        self,
        data: Data | None = None,
        *,
        target: Bound = "upper",
        pseudocount: float = 0.0,
        intervals: bool = False,
        inconsistent: Inconsistency = "warn",
        folds: int | None = None,
        method: Literal[
            "auto", "lbfgs", "slsqp", "cobyla", "em", "em-credal", "em-conditional"
        ] = "auto",
        init: float | None = None,
        restarts: int | None = None,
        tolerance: float | None = None,
        max_iterations: int | None = None,
        **settings: Unpack[Settings],
    ) -> results.Learned:
        """The learnable probabilities that make the data most likely.

        Args:
            data: The path of a data file, a DataFrame, a dict of columns, or a dict for each row
                such as `{"a": True, "b": None}`. By default the program has the data.
            target: Which probability of an interpretation is its likelihood.
            pseudocount: Is added to the count of every outcome.
            intervals: Adds standard errors and 95% intervals.
            inconsistent: "normalize" conditions the likelihood on there being an answer set.
            folds: Also cross-validates with this many folds.
            method: How the likelihood is maximized.
            init: The start value of a parameter that the program gives none.
            restarts: How many random starts to try as well.
            tolerance: The change in log-likelihood at which the search has converged.
            max_iterations: The most iterations from one start.
        """
        learned = self._run(
            "learn",
            target=target,
            pseudocount=pseudocount,
            intervals=intervals,
            inconsistent=inconsistent,
            folds=folds,
            method=method,
            init=init,
            restarts=restarts,
            tolerance=tolerance,
            max_iterations=max_iterations,
            **data_arguments(data),
            **settings,
        )
        if learned["stopped"]:
            warn(["learning was stopped at a limit, and these are the best parameters so far"])
        return build(
            results.Learned,
            learned,
            parameters=[build(results.Parameter, own) for own in learned["parameters"]],
            test=build(results.HeldOut, learned["test"]) if "test" in learned else None,
            folds=[build(results.HeldOut, own) for own in learned.get("folds", [])],
        )

    def sample(
        self,
        count: int = 100,
        *,
        observe: Texts | None = None,
        hide: float = 0.0,
        **settings: Unpack[Settings],
    ) -> results.Sampled:
        """Draws `count` worlds, and an answer set of each.

        Args:
            count: How many interpretations.
            observe: The predicates to report, as "name" or "name/arity"; by default all.
            hide: The chance that an atom is left unobserved.
        """
        data = self._run("sample", count=count, observe=texts(observe), hide=hide, **settings)
        return build(results.Sampled, data)

    def optimize(
        self,
        *,
        minimize: str | None = None,
        maximize: str | None = None,
        subject_to: Texts | None = None,
        queries: Texts | None = None,
        target: Bound = "upper",
        method: Literal["auto", "slsqp", "mma", "ccsaq", "cobyla"] = "auto",
        restarts: int | None = None,
        **settings: Unpack[Settings],
    ) -> results.Optimized:
        """Chooses the probabilities of the optimizable facts.

        Args:
            minimize: Arithmetic over probabilities; by default the program's own objective, or else
                the sum of the optimizable facts.
            maximize: The same, to make greatest.
            subject_to: Constraints such as "path(a,e) > 0.6".
            queries: What to report at the optimum.
            target: Which probability a bare atom stands for.
            method: The local optimizer.
            restarts: How many more starts to try.
        """
        data = self._run(
            "optimize",
            minimize=minimize,
            maximize=maximize,
            subject_to=texts(subject_to),
            queries=texts(queries),
            target=target,
            method=method,
            restarts=restarts,
            **settings,
        )
        return build(
            results.Optimized,
            data,
            parameters=[build(results.Parameter, own) for own in data["parameters"]],
            queries=[_answer(own) for own in data["queries"]],
        )

    def decide(
        self,
        evidence: Evidence | None = None,
        *,
        budget: int | None = None,
        target: Bound = "upper",
        solver: Literal["auto", "search", "mip"] = "auto",
        **settings: Unpack[Settings],
    ) -> results.Decided:
        """Takes at most `budget` decisions, for the best `target` bound of the objective."""
        data = self._run(
            "decide",
            evidence=conjunctions(evidence),
            budget=budget,
            target=target,
            solver=solver,
            **settings,
        )
        return build(results.Decided, data)

    def emit(
        self,
        form: Literal["equation", "nnf", "dot", "cnf", "ground"] = "equation",
        queries: Texts | None = None,
        evidence: Evidence | None = None,
        *,
        target: Bound = "upper",
        **settings: Unpack[Settings],
    ) -> results.Emitted:
        """Writes the program's equations, circuit, CNF or ground form, as `pasp compile` does."""
        data = self._run(
            "emit",
            form=form,
            queries=texts(queries),
            evidence=conjunctions(evidence),
            target=target,
            **settings,
        )
        return build(results.Emitted, data)

    def compile(
        self,
        queries: Texts | None = None,
        evidence: Evidence | None = None,
        *,
        observables: Texts | None = None,
        normalize: bool = False,
        **settings: Unpack[Settings],
    ) -> Model:
        """Compiles the program once, for all values of its probabilities.

        Args:
            queries: By default the program's own. One with variables stands for its instances.
            evidence: What is observed in every row.
            observables: Atoms that each row may observe or not; they may have variables.
            normalize: Divides by the mass of the worlds that have answer sets.
        """
        from .model import Model

        arguments = dict(
            queries=texts(queries),
            evidence=conjunctions(evidence),
            observables=texts(observables),
            normalize=normalize,
            **settings,
        )
        native = self._native.compile(arguments)
        warn(native.warnings)
        return Model(native)
