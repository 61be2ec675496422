"""Answers the queries of a Bayesian network with pyAgrum, and times the inference.

Usage: python pyagrum_peer.py FILE...

The files together hold ground annotated disjunctions, evidence and queries, one to a line:

    0.2::rain(0); 0.8::rain(1).
    0.9::wet(0); 0.1::wet(1) :- rain(0).
    1::wet(1) :- rain(1).
    evidence(wet(1)).
    query(rain(_)).

An atom's last argument is a value, and the rest of it names a variable. Each variable has one rule
for each combination of its parents' values, whose probabilities add up to 1.

The output is one JSON object, with the `marginals` by atom and the `seconds` of the inference.
"""

import json
import math
import re
import sys
import time
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import NamedTuple

import pyagrum

ATOM = re.compile(r"([a-z]\w*\((?:\w+,)*)(\w+)\)")
EVIDENCE = re.compile(r"evidence\((.*?)(?:,true)?\)")
QUERY = re.compile(r"query\((.*)\)")
WILDCARD = re.compile(r"\b_\b")
BETWEEN_ATOMS = re.compile(r"(?<=\)),")
SUM_TOLERANCE = 1e-9


class Atom(NamedTuple):
    """`state(3,0)` gives the variable `state(3,_)` the value `0`."""

    variable: str
    value: str

    @staticmethod
    @cache
    def parse(text: str) -> "Atom":
        match = ATOM.fullmatch(text)
        if match is None:
            raise ValueError(f"expected an atom such as `rain(0)`, found `{text}`")
        return Atom(f"{match[1]}_)", match[2])

    def text(self) -> str:
        return f"{self.variable.removesuffix('_)')}{self.value})"


@dataclass
class Table:
    """The distribution of a variable, for each combination of its parents' values."""

    parents: list[str]
    rows: dict[tuple[str, ...], dict[str, float]] = field(default_factory=dict)


class Program:
    """What the files say."""

    def __init__(self) -> None:
        self.tables: dict[str, Table] = {}
        # The values of each variable, with their positions.
        self.domains: dict[str, dict[str, int]] = defaultdict(dict)
        self.evidence: dict[str, str] = {}
        self.queries: list[Atom] = []

    def read(self, path: Path) -> None:
        for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), start=1):
            statement = "".join(line.partition("%")[0].split()).removesuffix(".")
            try:
                if statement:
                    self.add_statement(statement)
            except (ValueError, ZeroDivisionError) as error:
                raise ValueError(f"{path}:{number}: {error}") from error

    def add_statement(self, statement: str) -> None:
        if match := EVIDENCE.fullmatch(statement):
            atom = Atom.parse(match[1])
            if self.evidence.setdefault(atom.variable, atom.value) != atom.value:
                raise ValueError(f"`{atom.variable}` is observed with two values")
        elif match := QUERY.fullmatch(statement):
            self.queries.append(Atom.parse(match[1]))
        else:
            self.add_rule(statement)

    def add_rule(self, rule: str) -> None:
        head, _, body = rule.partition(":-")
        variable, distribution = parse_head(head)
        conditions = [Atom.parse(text) for text in BETWEEN_ATOMS.split(body)] if body else []
        given = dict(conditions)

        table = self.tables.setdefault(variable, Table(list(given)))
        if len(given) != len(conditions) or given.keys() != set(table.parents):
            raise ValueError(f"each rule for `{variable}` must name the same parents, once each")
        combination = tuple(given[parent] for parent in table.parents)
        if combination in table.rows:
            raise ValueError(f"`{variable}` already has a rule with this body")
        table.rows[combination] = distribution

        for atom in [Atom(variable, value) for value in distribution] + conditions:
            domain = self.domains[atom.variable]
            domain.setdefault(atom.value, len(domain))

    def network(self) -> pyagrum.BayesNet:
        network = pyagrum.BayesNet()
        for node, (variable, domain) in enumerate(self.domains.items()):
            if variable not in self.tables:
                raise ValueError(f"`{variable}` has no rules")
            # If pyAgrum chooses the ids, adding all variables takes quadratic time.
            network.add(pyagrum.LabelizedVariable(variable, "", list(domain)), node)

        for variable, table in self.tables.items():
            for parent in table.parents:
                network.addArc(parent, variable)
            network.cpt(variable).fillWith(self.entries(variable))
        return network

    def entries(self, variable: str) -> list[float]:
        """A table in pyAgrum's order: its own value changes fastest, then the first parent's."""
        table = self.tables[variable]
        domains = [self.domains[parent] for parent in table.parents]
        if len(table.rows) != math.prod(map(len, domains)):
            raise ValueError(f"`{variable}` lacks a rule for some values of its parents")

        def position(combination: tuple[str, ...]) -> list[int]:
            return [domain[value] for domain, value in zip(domains, combination, strict=True)][::-1]

        rows = [table.rows[combination] for combination in sorted(table.rows, key=position)]
        return [row.get(value, 0.0) for row in rows for value in self.domains[variable]]

    def queried_atoms(self) -> list[Atom]:
        """The instances of the queries, in which `_` stands for any argument."""
        atoms = []
        for query in self.queries:
            if query.variable in self.tables:
                variables = [query.variable]
            else:
                pattern = re.compile(WILDCARD.sub(r"\\w+", re.escape(query.variable)))
                variables = list(filter(pattern.fullmatch, self.tables))
            if not variables:
                raise ValueError(f"the query `{query.text()}` matches no variable")

            for variable in variables:
                values = self.domains[variable]
                atoms += [Atom(variable, value) for value in values if query.value in ("_", value)]
        return atoms


def parse_head(head: str) -> tuple[str, dict[str, float]]:
    """The variable of an annotated disjunction, and the probability of each of its values."""
    variables = set()
    distribution: dict[str, float] = defaultdict(float)
    for alternative in head.split(";"):
        probability, separator, text = alternative.partition("::")
        if not separator:
            raise ValueError("expected an annotated disjunction, evidence or a query")
        numerator, _, denominator = probability.partition("/")
        atom = Atom.parse(text)
        variables.add(atom.variable)
        distribution[atom.value] += float(numerator) / float(denominator or 1)

    if len(variables) != 1 or abs(sum(distribution.values()) - 1) > SUM_TOLERANCE:
        raise ValueError("the heads must be values of one variable, and add up to 1")
    return variables.pop(), distribution


def answer(program: Program) -> dict[str, object]:
    network = program.network()
    atoms = program.queried_atoms()
    variables = dict.fromkeys(atom.variable for atom in atoms)

    start = time.perf_counter()
    inference = pyagrum.LazyPropagation(network)
    for variable, value in program.evidence.items():
        inference.addEvidence(variable, value)
    inference.makeInference()
    posteriors = {variable: inference.posterior(variable) for variable in variables}
    seconds = time.perf_counter() - start

    marginals = {}
    for atom in atoms:
        position = program.domains[atom.variable][atom.value]
        marginals[atom.text()] = posteriors[atom.variable].tolist()[position]
    return {"seconds": seconds, "marginals": marginals}


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)

    program = Program()
    try:
        for name in sys.argv[1:]:
            program.read(Path(name))
        print(json.dumps(answer(program), allow_nan=False))
    except (OSError, ValueError, pyagrum.GumException) as error:
        sys.exit(f"error: {' '.join(str(error).split())}")


if __name__ == "__main__":
    main()
