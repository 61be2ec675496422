"""The layer against PyTorch's own difference quotients."""

import copy
import runpy
from pathlib import Path

import pytest
import torch

import pypasp
from pypasp.torch import Layer

PROGRAM = pypasp.parse("""
    0.3::rain.  0.2::sky(sun); 0.3::sky(cloud); 0.1::sky(fog).  0.5::damp :- sky(fog).
    umbrella ; wet :- rain.  wet :- damp.  wet :- sky(cloud), not umbrella.
    :- rain, sky(sun), wet.
""")
MODEL = PROGRAM.compile(["wet", "not umbrella, sky(cloud)"], observables=["rain", "umbrella"])
EXAMPLES = Path(__file__).parent.parent / "examples"


def random_weights(*shape):
    generator = torch.Generator().manual_seed(0)
    weights = torch.rand(*shape, len(MODEL.parameters), dtype=torch.float64, generator=generator)
    return (0.05 + 0.25 * weights).requires_grad_()


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("shape", [(), (3,), (2, 3)])
@pytest.mark.parametrize(
    "evidence", [None, torch.tensor([[-1, -1], [0, -1], [-1, 0]]), {"umbrella": False}]
)
def test_gradcheck(log, shape, evidence):
    layer = Layer(MODEL, log=log)

    assert torch.autograd.gradcheck(
        lambda weights: layer(weights, evidence), random_weights(*shape)
    )


def test_gradcheck_through_a_softmax():
    layer = Layer(
        pypasp.parse("0.2::k(1); 0.3::k(2); 0.5::k(3). odd :- k(1;3).").compile("odd"), log=True
    )
    logits = torch.tensor([[0.1, 0.2, 0.3], [-40, 3, -45]], dtype=torch.float64, requires_grad=True)

    assert torch.autograd.gradcheck(lambda own: layer(own.softmax(dim=-1)), logits)


def test_results_have_the_type_of_the_weights():
    weights = random_weights(4).detach().float().requires_grad_()

    lower, upper = copy.deepcopy(Layer(MODEL))(weights)
    upper.sum().backward()

    assert lower.dtype == upper.dtype == weights.grad.dtype == torch.float32
    assert lower.shape == (4, 2)


def test_what_is_not_finite_stays_in_its_row():
    weights = torch.tensor([[0.0], [0.5]], requires_grad=True)

    _, upper = Layer(pypasp.parse("0.5::a.").compile("a"))(weights)
    upper.log().sum().backward()

    assert weights.grad[0].isnan() and weights.grad[1] == 2


def test_bad_weights_are_refused():
    with pytest.raises(pypasp.InputError, match="tensor of floats"):
        Layer(MODEL)([0.1] * 5)
    with pytest.raises(pypasp.InputError, match="5 parameters"):
        Layer(MODEL)(torch.zeros(2, 4))


@pytest.mark.parametrize("example", ["digit_sums.py", "unreliable_clerk.py"])
def test_the_examples_learn_to_read_digits(example):
    assert runpy.run_path(str(EXAMPLES / example))["main"]() >= 0.9
