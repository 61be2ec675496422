"""A network learns to read handwritten digits from the sums of pairs alone.

The images are scikit-learn's copy of the UCI "Optical Recognition of Handwritten Digits" data, by
E. Alpaydin and C. Kaynak. This needs `torch` and `scikit-learn`.
"""

import torch
from sklearn.datasets import load_digits

import pypasp
from pypasp.torch import Layer

CHOICE = "; ".join(f"0.1::digit(I,{value})" for value in range(10))
PROGRAM = f"""
{CHOICE} :- I = 1..2.
sum(X+Y) :- digit(1,X), digit(2,Y).
"""
HELD_OUT = 360
EPOCHS = 30
PAIRS_PER_STEP = 32


def main() -> float:
    """Trains the network, and returns its accuracy on the held-out digits."""
    torch.manual_seed(0)
    # A second thread costs a network this small more than it gains.
    torch.set_num_threads(1)
    pixels, labels = load_digits(return_X_y=True)
    images = torch.tensor(pixels, dtype=torch.float32) / 16
    digits = torch.tensor(labels)
    test, train = torch.randperm(len(images)).tensor_split([HELD_OUT])

    # The pairs are drawn once, and their sums are all that training sees of the labels.
    pairs = train[: len(train) // 2 * 2].reshape(-1, 2)
    sums = digits[pairs].sum(dim=1)

    # The parameters are digit(1,0) to digit(1,9), and then digit(2,0) to digit(2,9).
    model = pypasp.parse(PROGRAM).compile([f"sum({total})" for total in range(19)])
    log_probabilities = Layer(model, log=True)
    network = torch.nn.Sequential(
        torch.nn.Linear(64, 128), torch.nn.ReLU(), torch.nn.Linear(128, 10)
    )
    optimizer = torch.optim.Adam(network.parameters(), lr=0.003)

    for epoch in range(1, EPOCHS + 1):
        for step in torch.split(torch.randperm(len(pairs)), PAIRS_PER_STEP):
            weights = network(images[pairs[step]]).softmax(dim=-1).flatten(start_dim=1)
            # Each world has one answer set, so the two bounds are equal.
            _, upper = log_probabilities(weights)
            loss = torch.nn.functional.nll_loss(upper, sums[step])
            optimizer.zero_grad()
            torch.autograd.backward(loss)
            optimizer.step()

        is_right = network(images[test]).argmax(dim=-1) == digits[test]
        accuracy = float(is_right.float().mean())
        if epoch % 5 == 0:
            print(f"epoch {epoch:2}: {accuracy:.1%} of the held-out digits are read rightly")
    return accuracy


if __name__ == "__main__":
    main()
