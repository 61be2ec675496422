"""Each task through its Python signature, against values worked out by hand."""

import math

import numpy as np
import pandas as pd
import pytest

import pypasp

RAIN = "0.3::rain. 0.1::sprinkler. umbrella ; wet :- rain. wet :- sprinkler."
COIN = pypasp.parse("t(_)::heads.")


@pytest.mark.parametrize("evidence", ["not sprinkler", ["not sprinkler"], {"sprinkler": False}])
def test_evidence_is_text_or_a_dict(evidence):
    answer = pypasp.parse(RAIN).probability("wet", evidence=evidence)

    assert (answer.lower, answer.upper) == pytest.approx((0.0, 0.3))
    assert answer.evidence == "not sprinkler"


def test_answers_are_found_by_position_or_by_query():
    answers = pypasp.parse("0.25::p(1..2,a).").query("p(_,a)", sensitivity=True)

    assert [answer.query for answer in answers] == ["p(1,a)", "p(2,a)"]
    assert answers["p(2, a)"] is answers[1]
    assert (answers[1].sensitivity[0].name, answers[1].sensitivity[0].upper) == ("p(2,a)", 1.0)


def test_settings_reach_the_task():
    program = pypasp.parse("x :- not y. y :- not x. #semantics maxent.")

    assert program.probability("x").upper == 0.5
    assert program.probability("x", semantics="credal", engine="enumerate").upper == 1.0
    assert program.probability("x", logic="partial").upper == pytest.approx(1 / 3)


def test_an_estimate_has_ranges_and_repeats_for_a_seed():
    program = pypasp.parse(RAIN)

    answer = program.probability("wet", approximate=0.02, seed=7)

    assert not answer.exact
    assert answer.upper_range[0] < 0.37 < answer.upper_range[1] <= answer.upper_range[0] + 0.04
    assert answer == program.probability("wet", approximate=0.02, seed=7, threads=1)


def test_files_have_their_dialects_and_constants(tmp_path):
    (tmp_path / "facts.lp").write_text("#const n = 1. 0.5::coin(1..n).")
    (tmp_path / "rules.lp").write_text("some :- coin(_).")
    (tmp_path / "either.pl").write_text("0.5::a. 0.5::b. q :- a ; b.")

    program = pypasp.read(tmp_path / "facts.lp", str(tmp_path / "rules.lp"), constants={"n": 3})

    assert program.probability("some").lower == 0.875
    assert pypasp.read(tmp_path / "either.pl").probability("q").lower == 0.75
    assert (
        pypasp.parse("0.5::a. 0.5::b. q :- a ; b.", dialect="prolog").probability("q").lower == 0.75
    )


def test_an_intervention_leaves_the_program_as_it_was():
    program = pypasp.parse(RAIN)

    assert program.intervene({"rain": False}).probability("wet").upper == pytest.approx(0.1)
    assert program.probability("wet").upper == pytest.approx(0.37)


def test_map():
    states = pypasp.parse(RAIN).map("wet", top=2).states

    assert [state.true for state in states] == [["rain"], ["sprinkler"]]
    assert states[0].log_probability == pytest.approx(math.log(0.27))


def test_abduce():
    program = pypasp.parse("abducible x. abducible y. 0.6::p. 0.5::r. g :- x, p. g :- y, r.")

    assert [own.atoms for own in program.abduce("g", threshold=0.45).explanations] == [["x"], ["y"]]
    assert program.abduce("g", threshold=0.9).status == "infeasible"


def test_decide():
    program = pypasp.parse(
        "0.5::storm. ?::sail. win ; lose :- sail, storm. utility(win,4). utility(lose,-10)."
    )

    decided = program.decide()

    assert (decided.decisions, decided.lower, decided.upper) == (["sail"], -5.0, 2.0)
    assert program.decide(target="lower").decisions == []


def test_optimize():
    program = pypasp.parse("optimizable [0,1]::a. 0.5::b. q :- a, b.")

    optimized = program.optimize(minimize="a", subject_to="q >= 0.2", queries="q")

    assert optimized.parameters[0].probability == pytest.approx(0.4)
    assert pypasp.parse(optimized.program).probability("q").upper == pytest.approx(0.2)
    assert "q >= 0.7" in program.optimize(subject_to=["q >= 0.7"]).failing[0]


def test_emit():
    emitted = pypasp.parse("t(0.5)::a. q :- a.").emit("equation", "q")

    assert "lower = p_a" in str(emitted)


def test_histogram():
    histogram = pypasp.parse_annotated("a : [0.2, 0.6].").histogram(
        "a", bins=4, exact=True, between=(0.2, 0.3)
    )

    assert [own.probability for own in histogram.bins] == pytest.approx([0.25] * 4)
    assert histogram.between.probability == pytest.approx(0.25)
    assert histogram.quantiles[0.5] == pytest.approx(0.4)
    assert "<svg" in histogram._repr_html_()


@pytest.mark.parametrize(
    "data",
    [
        [{"heads": True}, {"heads": False}, {"heads": 1}, {"heads": np.True_}],
        [{"heads": 1.0, "weight": 3}, {"heads": math.nan}, {"heads": None}, {"heads": 0.0}],
        [{"true": ["heads"], "weight": 3}, {"false": ("heads",)}],
        ({"heads": row > 0} for row in range(4)),
        {"heads": np.array([1, 1, 1, 0])},
        {"interpretations": [{"heads": True, "weight": 3}, {"heads": False}]},
        pd.DataFrame({"heads": [True, True, True, False]}, index=list("abcd")),
        pd.DataFrame({"Heads": [1, 1, np.nan, 1, 0]}),
        pd.DataFrame({"heads": [True, pd.NA, False], "weight": [3, 5, 1]}).convert_dtypes(),
    ],
)
def test_data_comes_in_many_forms(data):
    learned = COIN.learn(data)

    assert learned.parameters[0].probability == pytest.approx(0.75)
    assert learned.log_likelihood == pytest.approx(3 * math.log(0.75) + math.log(0.25))


def test_data_may_be_a_file_or_columns_of_values(tmp_path):
    program = pypasp.parse("t(_)::sky(sun); t(_)::sky(rain).")
    frame = pd.DataFrame({"sky": ["sun", "sun", "rain", "sun"]})
    frame.to_csv(tmp_path / "sky.csv", index=False)

    for data in [frame, tmp_path / "sky.csv", str(tmp_path / "sky.csv"), frame.to_dict("records")]:
        assert [own.probability for own in program.learn(data).parameters] == pytest.approx(
            [0.75, 0.25]
        )


def test_a_sample_can_be_learned_from():
    sampled = pypasp.parse("0.2::heads.").sample(2000, seed=3)

    for data in [sampled, sampled.to_frame()]:
        learned = COIN.learn(data, intervals=True, folds=2)
        low, high = learned.parameters[0].interval
        assert low < 0.2 < high < low + 0.04
        assert sum(fold.interpretations for fold in learned.folds) == 2000


def test_results_show_as_tables_and_plots():
    answers = pypasp.parse('0.5::says("<b>").').query("says(_)")
    learned = COIN.learn([{"heads": True}, {"heads": False}])

    assert str(answers) == 'query        lower  upper\nsays("<b>")  0.5    0.5'
    assert "&lt;b&gt;" in answers._repr_html_()
    assert answers.to_frame().to_dict("list") == {
        "query": ['says("<b>")'],
        "lower": [0.5],
        "upper": [0.5],
    }
    assert "<table>" in learned._repr_html_() and "<svg" in learned._repr_html_()
