use pasp::{Logic, Program};

use super::assert_refused;
use crate::support::{asking, assert_exact};

#[test]
fn the_settings_beat_the_semantics_directive() {
    for directive in [
        "#semantics partial, maxent.",
        "#semantics(maxent, partial).",
        "#semantics partial. #semantics maxent.",
    ] {
        let program = Program::parse(&format!("x :- not y. y :- not x. {directive}")).unwrap();
        for (logic, is_credal, wanted) in [
            (None, false, 1.0 / 3.0),
            (Some(Logic::Stable), false, 0.5),
            (None, true, 1.0),
        ] {
            let mut options = asking(&["x"]);
            options.settings.logic = logic;
            options.settings.forces_semantics = is_credal;
            assert_exact(
                program.query(&options).unwrap().queries[0].upper,
                wanted,
                directive,
            );
        }
    }
}

#[test]
fn other_directives_of_dpasp_are_read() {
    let text = "b. 0.25*?::a :- b.  1/2?*::c :- b.  *?::d :- b.
                #learn \"data.csv\", lr = 0.1, alg = \"fixpoint\".  #inference aseo, nmodels = 3.
                #pr(a, c)";

    let answers = Program::parse(text).unwrap().query(&asking(&[])).unwrap();

    assert_exact(answers.queries[0].upper, 0.125, text);
    assert!(answers.warnings[0].message.contains("`aseo` is ignored"));
}

#[test]
fn undef_is_a_keyword_only_before_an_atom() {
    let program = Program::parse("0.5::undef. 0.2::undef(1).").unwrap();

    assert_exact(
        program.probability("undef, undef(1)").unwrap().upper,
        0.1,
        "undef",
    );
    let answers = program.query(&asking(&["undef undef"])).unwrap();
    assert_eq!(answers.queries[0].upper, 0.0);
    assert!(answers.warnings[0].message.contains("no atom is undefined"));
}

#[test]
fn what_is_unsupported_is_refused_by_name() {
    for (second_line, words) in [
        ("#semantics wellfounded.", "`wellfounded` is no logic"),
        ("#semantics partial, lstable.", "at most one logic"),
        ("#semantics partial. #semantics stable.", "contradicts"),
        ("2::a.", "LPMLN"),
        ("&random { roll(X) : face(X) }.", "P-log"),
        ("#python\ndef f(): pass\n#end.", "Python blocks"),
        ("?::digit(X, {0..9}) as @net :- input(X).", "neural rules"),
        ("input(x) ~ test(@f), train(@g).", "neural rules"),
        ("#learn @labels, lr = 1.", "Python function"),
    ] {
        assert_refused(
            &format!("q.\n{second_line}"),
            |program| program.probability("q"),
            2,
            words,
        );
    }
}
