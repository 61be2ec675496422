"""Times a forward and a backward pass for sums of digits, in pasp and in DeepProbLog.

Both get the same logits in the place of a network's output, and give the gradient of the mean
negative log-likelihood of some sums. Compiling is left out: both have done it before the clock
starts. This needs `pypasp`, `torch` and `deepproblog`.
"""

import statistics
import time
from collections.abc import Callable

import numpy as np
import torch
from deepproblog.engines import ExactEngine
from deepproblog.model import Model
from deepproblog.network import Network
from deepproblog.query import Query
from problog.logic import Constant, Term

import pypasp
from pypasp.torch import Layer

ROWS = 32
RUNS = 5
#: The least time of one run, in seconds.
RUN_TIME = 0.2

#: Takes logits (rows, digits, 10) to the loss.
Loss = Callable[[torch.Tensor], torch.Tensor]


def addition(length: int, digit: Callable[[int], str]) -> tuple[str, str]:
    """The body that reads the digits of two numbers of this `length`, and their sum."""
    places = [(index, 10 ** (index % length)) for index in range(2 * length)]
    body = ", ".join(f"digit({digit(index)},D{index})" for index, _ in places)
    return body, " + ".join(f"{weight}*D{index}" for index, weight in places)


def pasp_loss(length: int, sums: torch.Tensor) -> Loss:
    body, total = addition(length, str)
    choice = "; ".join(f"0.1::digit(I,{value})" for value in range(10))
    program = pypasp.parse(f"{choice} :- I = 0..{2 * length - 1}. sum({total}) :- {body}.")
    layer = Layer(program.compile("sum(_)"), log=True)

    def loss(logits: torch.Tensor) -> torch.Tensor:
        _, upper = layer(logits.softmax(dim=-1).flatten(start_dim=1))
        return torch.nn.functional.nll_loss(upper, sums)

    return loss


def deepproblog_loss(length: int, sums: torch.Tensor) -> Loss:
    body, total = addition(length, lambda index: f"X{index}")
    names = [Term(f"x{index}") for index in range(2 * length)]
    text = f"""
        nn(reader,[X],Y,[0,1,2,3,4,5,6,7,8,9]) :: digit(X,Y).
        sum({",".join(f"X{index}" for index in range(len(names)))},S) :- {body}, S is {total}.
    """
    model = Model(text, [Network(torch.nn.Softmax(dim=-1), "reader", batching=True)], load=False)
    model.set_engine(ExactEngine(model), cache=True)

    queries = []
    for row, value in enumerate(sums.tolist()):
        places = [Term("logits", Constant(row), Constant(index)) for index in range(len(names))]
        images = {name: Term("tensor", place) for name, place in zip(names, places, strict=True)}
        queries.append(Query(Term("sum", *names, Constant(value)), images))

    class Source:
        def __init__(self, logits: torch.Tensor) -> None:
            self.logits = logits

        def __getitem__(self, place: tuple[Constant, Constant]) -> torch.Tensor:
            return self.logits[int(place[0]), int(place[1])]

    def loss(logits: torch.Tensor) -> torch.Tensor:
        model.add_tensor_source("logits", Source(logits))
        chances = [next(iter(result.result.values())) for result in model.solve(queries)]
        return -torch.stack(chances).log().mean()

    return loss


def gradient(loss: Loss, logits: torch.Tensor) -> torch.Tensor:
    return torch.autograd.grad(loss(logits), logits)[0]


def seconds(call: Callable[..., object], *arguments: object) -> float:
    """The time of one call: the median over some runs."""
    times = []
    for _ in range(RUNS):
        start = time.perf_counter()
        calls = 0
        while (elapsed := time.perf_counter() - start) < RUN_TIME:
            call(*arguments)
            calls += 1
        times.append(elapsed / calls)
    return statistics.median(times)


def compare(length: int) -> None:
    logits = torch.randn(ROWS, 2 * length, 10, requires_grad=True)
    sums = torch.randint(10**length, (ROWS, 2)).sum(dim=1)
    losses = [pasp_loss(length, sums), deepproblog_loss(length, sums)]
    torch.testing.assert_close(*(gradient(loss, logits) for loss in losses))

    own, peer = (1e3 * seconds(gradient, loss, logits) for loss in losses)
    times = f"pasp {own:.3g} ms, DeepProbLog {peer:.3g} ms, ratio {peer / own:.0f}"
    print(f"{length}-digit numbers, {ROWS} rows: {times}")


def time_a_small_model() -> None:
    program = pypasp.parse("0.3::rain. 0.1::sprinkler. umbrella ; wet :- rain. wet :- sprinkler.")
    model = program.compile("wet")
    weights = np.random.default_rng(0).random((1_000_000, 2))
    print(f"A small model, one row: {1e6 * seconds(model.evaluate, weights[:1]):.3g} µs")
    print(f"A small model, a million rows: {1e3 * seconds(model.evaluate, weights):.3g} ms")


if __name__ == "__main__":
    torch.manual_seed(0)
    torch.set_num_threads(1)
    time_a_small_model()
    compare(1)
    compare(2)
