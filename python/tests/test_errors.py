"""Bad input, limits and interrupts end a call, and never the interpreter."""

import pickle
import signal
import threading

import pytest

import pypasp

COIN = pypasp.parse("t(0.5)::heads.")
ENDLESS = pypasp.parse("n(0). n(X+1) :- n(X). 0.5::a(X) :- n(X). q :- a(_).")


def test_an_error_has_its_place():
    with pytest.raises(pypasp.InputError) as caught:
        pypasp.parse("a.\n0.5:b.")

    for error in [caught.value, pickle.loads(pickle.dumps(caught.value))]:
        assert (error.line, error.column, error.help) == (2, 4, "write `0.5::`")
        assert "2 | 0.5:b." in str(error)


def test_an_error_in_data_has_the_line_of_its_row():
    with pytest.raises(pypasp.InputError) as caught:
        COIN.learn([{"heads": True}, {"heads": True}, {"heads": "perhaps"}])

    assert caught.value.line == 3


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: pypasp.read("no-such-file.lp"), "cannot read"),
        (lambda: pypasp.read(), "no file"),
        (lambda: pypasp.parse("a.", dialect="lisp"), "one of asp, prolog"),
        (lambda: pypasp.parse("p(" * 10_000), "nested"),
        (lambda: COIN.query("heads", engine="fast"), "`engine` cannot be 'fast'"),
        (lambda: COIN.query("heads", timeout=float("nan")), "`timeout`"),
        (lambda: COIN.query("heads", threads=0), "`threads`"),
        (lambda: COIN.query([1]), "`queries` cannot be"),
        (lambda: COIN.query(3), "a string or a list"),
        (lambda: COIN.query("heads", {"heads": "no"}), "not True or False"),
        (lambda: COIN.query("heads", approximate=2.0), "error"),
        (lambda: COIN.map(top=-1), "`top` cannot be -1"),
        (lambda: COIN.map(top=0), "`top` must be"),
        (lambda: COIN.learn(), "with `data`"),
        (lambda: COIN.learn([True, False]), "a row of the data"),
        (lambda: COIN.learn({"heads": True}), "not a column"),
        (lambda: COIN.learn({"heads": [1], "weight": [1, 2]}), "differ in length"),
        (lambda: COIN.learn([]), "no interpretation"),
        (lambda: COIN.compile(), "no query"),
        (lambda: pypasp.parse("0.5::p(1..2).").probability("p(X)"), "one ground query"),
    ],
)
def test_bad_input_is_explained(call, words):
    with pytest.raises(pypasp.InputError, match=words):
        call()


def test_a_misspelt_keyword_is_not_ignored():
    with pytest.raises(TypeError, match="'timeot'"):
        COIN.query("heads", timeot=1)


def test_a_warning_points_at_the_caller():
    with pytest.warns(pypasp.ProgramWarning, match="did you mean `heads/0`") as caught:
        COIN.probability("haeds")

    assert caught[0].filename == __file__


def test_impossible_evidence_has_no_answer():
    with pytest.raises(pypasp.NoAnswerError, match="impossible"):
        COIN.probability("heads", "heads, not heads")


@pytest.mark.parametrize(
    ("limit", "kind"), [({"timeout": 0.05}, "time"), ({"max_memory": 30 << 20}, "memory")]
)
def test_a_limit_ends_the_call(limit, kind):
    with pytest.raises(pypasp.LimitError) as caught:
        ENDLESS.probability("q", **limit)

    assert (caught.value.kind, caught.value.stage) == (kind, "grounding")
    assert COIN.probability("heads").upper == 0.5


def test_ctrl_c_ends_a_call_that_has_released_the_gil():
    # The timer needs the GIL to send its signal.
    threading.Timer(0.1, signal.raise_signal, [signal.SIGINT]).start()

    with pytest.raises(KeyboardInterrupt):
        ENDLESS.probability("q")

    assert COIN.probability("heads").upper == 0.5
