"""A network learns to read digits from an unreliable clerk, by training on an upper probability.

The clerk sees two digits and reports one of them, by a rule that nobody knows. So each world has
an answer set for either report, and a report has no single probability. Its upper probability is
that of the worlds where the clerk *could* have made it, and maximizing that assumes nothing about
the rule. The lower one, of the worlds where the clerk *had* to, would teach the network that both
digits are always the same.

The images are those of `digit_sums.py`. This needs `torch` and `scikit-learn`.
"""

import torch
from sklearn.datasets import load_digits

import pypasp
from pypasp.torch import Layer

CHOICE = "; ".join(f"0.1::digit(I,{value})" for value in range(10))
PROGRAM = f"""
{CHOICE} :- I = 1..2.
looks_at(1) ; looks_at(2).
reports(X) :- looks_at(I), digit(I,X).
"""
HELD_OUT = 360
PAIRS = 4000
EPOCHS = 10
PAIRS_PER_STEP = 64


def clerk(first: torch.Tensor, second: torch.Tensor) -> torch.Tensor:
    """The rule that training does not know: the greater digit, unless the two add up to odd."""
    return torch.where((first + second) % 2 == 0, first.maximum(second), first.minimum(second))


def main() -> float:
    """Trains the network, and returns its accuracy on the held-out digits."""
    torch.manual_seed(0)
    torch.set_num_threads(1)
    pixels, labels = load_digits(return_X_y=True)
    images = torch.tensor(pixels, dtype=torch.float32) / 16
    digits = torch.tensor(labels)
    test, train = torch.randperm(len(images)).tensor_split([HELD_OUT])
    pairs = train[torch.randint(len(train), (PAIRS, 2))]
    reports = clerk(*digits[pairs].unbind(dim=1))

    model = pypasp.parse(PROGRAM).compile([f"reports({value})" for value in range(10)])
    log_bounds = Layer(model, log=True)
    network = torch.nn.Sequential(
        torch.nn.Linear(64, 128), torch.nn.ReLU(), torch.nn.Linear(128, 10)
    )
    optimizer = torch.optim.Adam(network.parameters(), lr=0.003)

    for _ in range(EPOCHS):
        for step in torch.split(torch.randperm(PAIRS), PAIRS_PER_STEP):
            weights = network(images[pairs[step]]).softmax(dim=-1).flatten(start_dim=1)
            _lower, upper = log_bounds(weights)
            loss = torch.nn.functional.nll_loss(upper, reports[step])
            optimizer.zero_grad()
            torch.autograd.backward(loss)
            optimizer.step()

    with torch.no_grad():
        beliefs = network(images[test]).softmax(dim=-1)
    accuracy = float((beliefs.argmax(dim=-1) == digits[test]).float().mean())
    print(f"{accuracy:.1%} of the held-out digits are read rightly")

    seen = digits[test[:2]].tolist()
    lower, upper = Layer(model)(beliefs[:2].flatten())
    for value in seen:
        bounds = f"[{lower[value]:.3f}, {upper[value]:.3f}]"
        print(f"Shown {seen}, the clerk reports {value} with a probability in {bounds}")
    return accuracy


if __name__ == "__main__":
    main()
