"""Compiled models on arrays, against closed forms."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import pypasp

PROGRAM = pypasp.parse("0.3::rain. 0.1::sprinkler. umbrella ; wet :- rain. wet :- sprinkler.")
MODEL = PROGRAM.compile(["wet", "rain"], observables="sprinkler")


def wet(weights):
    rain, sprinkler = np.moveaxis(np.asarray(weights, dtype=float), -1, 0)
    return sprinkler, 1 - (1 - rain) * (1 - sprinkler)


def test_a_model_lists_its_columns():
    assert isinstance(MODEL, pypasp.Model)
    assert (MODEL.parameters, MODEL.queries) == (["rain", "sprinkler"], ["wet", "rain"])
    assert MODEL.probabilities.tolist() == [0.3, 0.1]
    assert MODEL.to_frame()["choice"].tolist() == [0, 1]
    assert MODEL.evaluate()[1] == pytest.approx([0.37, 0.3])


@pytest.mark.parametrize("shape", [(), (0,), (1,), (9,), (3, 5), (200_000,)])
def test_a_batch_has_any_shape(shape):
    weights = np.random.default_rng(0).random((*shape, 2))

    for got, wanted in zip(MODEL.evaluate(weights), wet(weights), strict=True):
        assert got.shape == (*shape, 2)
        np.testing.assert_allclose(got[..., 0], wanted, rtol=1e-9)


def test_weights_have_any_layout_and_type():
    table = np.random.default_rng(0).random((6, 4))

    for weights in [
        table[::2, 1:3],
        np.asfortranarray(table[:, :2]),
        table[:, :2].astype("f4"),
        [[1, 0]],
        np.frombuffer(bytes(17), offset=1).reshape(1, 2),
        pd.DataFrame(table[:, :2]),
    ]:
        np.testing.assert_allclose(MODEL.evaluate(weights)[1][:, 0], wet(weights)[1])


def test_named_columns_go_by_their_names():
    swapped = pd.DataFrame({"sprinkler": [0.5, 0.0], "rain": [0.2, 0.4]})

    assert MODEL.evaluate(swapped)[1] == pytest.approx(np.array([[0.6, 0.2], [0.4, 0.4]]))
    assert MODEL.evaluate(swapped.iloc[0])[1] == pytest.approx([0.6, 0.2])
    assert MODEL.evaluate({"rain": 0.5})[1] == pytest.approx([0.55, 0.5])
    assert MODEL.gradient(upper={"rain": 2}) == pytest.approx([2, 0])


def test_only_spaces_within_quotes_tell_names_apart():
    model = pypasp.parse('0.1::p("a, b",1). 0.2::p("a,b",1).').compile('p("a,b",1)')

    assert model.evaluate({'p("a, b", 1)': 0.9})[1] == pytest.approx([0.2])
    assert model.evaluate({'p("a,b", 1)': 0.9})[1] == pytest.approx([0.9])


def test_a_name_that_several_columns_share_is_refused():
    model = pypasp.parse("0.1::a :- c(X). c(1..2).").compile("a")

    with pytest.raises(pypasp.InputError, match="several parameters"):
        model.evaluate({model.parameters[0]: 0.5})


def test_evidence_differs_by_row():
    for evidence in [
        [[1], [0], [-1]],
        [[True], [False], [np.nan]],
        {"sprinkler": [True, False, None]},
    ]:
        lower, upper = MODEL.evaluate(evidence=evidence)
        assert lower[:, 0] == pytest.approx([1.0, 0.0, 0.1])
        assert upper[:, 0] == pytest.approx([1.0, 0.3, 0.37])


def test_weights_and_evidence_are_broadcast():
    weights = np.array([[[0.2, 0.5]], [[0.4, 0.5]]])

    _, upper = MODEL.evaluate(weights, [[0], [1]], log=True)

    np.testing.assert_allclose(np.exp(upper[..., 0]), [[0.2, 1.0], [0.4, 1.0]])


def test_the_gradient_weighs_both_bounds():
    weights = np.array([[0.2, 0.5], [0.4, 0.1]])

    gradient = MODEL.gradient(weights, lower=[3, 0], upper=[[1, 0], [0, 2]])

    np.testing.assert_allclose(gradient, [[0.5, 3 + 0.8], [2, 3]])


def test_threads_share_a_model():
    batches = np.random.default_rng(0).random((4, 100_000, 2))

    with ThreadPoolExecutor(4) as pool:
        uppers = [upper[:, 0] for _, upper in pool.map(MODEL.evaluate, batches)]

    np.testing.assert_allclose(uppers, wet(batches)[1], rtol=1e-9)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([0.5],), "2 parameters"),
        ((0.5,), "2 parameters"),
        (([[0.5, 0.5], [0.5]],), "not an array of numbers"),
        (([[0.5, 0.5], [0.5, np.nan]],), "row 1, the weight NaN of `sprinkler`"),
        (([0.5, np.inf],), "not a probability"),
        (([0.5, 0.5], [0.5]), "1 for true"),
        (([0.5, 0.5], [1, 0]), "1 observables"),
        (([0.5, 0.5], {"wet": True}), "not among the model's observables"),
        ((np.zeros((3, 2)), np.zeros((2, 1))), "differ in their rows"),
    ],
)
def test_bad_input_is_explained(arguments, words):
    with pytest.raises(pypasp.InputError, match=words):
        MODEL.evaluate(*arguments)


def test_outcomes_sum_to_at_most_one_but_for_rounding():
    model = pypasp.parse("0.5::a; 0.5::b.").compile("a")

    assert model.evaluate([0.5, 0.5000001])[0] == pytest.approx(0.5)
    with pytest.raises(pypasp.InputError, match=r"`a` to `b` sum to 1\.25"):
        model.evaluate([0.5, 0.75])


def test_impossible_evidence_names_its_row():
    with pytest.raises(pypasp.NoAnswerError, match="row 1"):
        MODEL.evaluate([[0.5, 0.5], [0.5, 0.0]], [1])


def test_a_batch_keeps_to_its_memory_budget():
    with pytest.raises(pypasp.LimitError) as caught:
        MODEL.evaluate(np.zeros((100_000, 2)), max_memory=1 << 20)

    assert caught.value.kind == "memory"
