//! The formats of interpretations.

use pasp::{Error, Interpretations, LearnOptions, Learned, Program};

use crate::support::assert_near;

fn learn_from(program: &str, data: &str) -> Result<Learned, Error> {
    let mut options = LearnOptions::default();
    options.data = Some(Interpretations::parse(data));
    Program::parse(program)?.learn(&options)
}

fn learn(data: &str) -> Result<Learned, Error> {
    learn_from("t(_)::edge(1,2). t(_)::b.", data)
}

#[test]
fn every_format_gives_the_same_parameters() {
    for data in [
        r#"{"interpretations": [{"true": ["edge(1, 2)", "b"], "weight": 3},
                                {"false": ["edge(1,2)"]}], "note": 1}"#,
        r#"[{"positive": ["edge(1,2)", "b"], "weight": 1.5},
            {"negative": ["edge(1,2)"], "weight": 0.5}]"#,
        "{\"edge(1,2)\": true, \"b\": 1, \"weight\": 3}\n\n\
         {\"edge(1,2)\": false, \"b\": null}\n",
        "\"edge(1,2)\",b,weight\n1,yes,3\n0,?,1\n",
        "edge(1,2),b\r\nTRUE,1\r\n\r\n,\r\nTrue,NA\r\n1,\r\nno,\r\n",
        "My data, 2026\n\nID;Edge(1,2);B;Weight;\nx;1;1;3;\ny;0;;1;\n",
        "sep=\t\n\tedge(1,2)\tb\n0\t1.0\t1\n1\t1\t1\n2\t1\t1\n3\t0.0\t1\n",
        "evidence(edge(1,2),true). evidence(b).\n---\nevidence(edge(1,2)).\n-----\n\
         evidence(edge(1,2)).\n---\nevidence(\\+edge(1,2)).\n---\n",
        "#positive(1,edge(1,2)). #positive(1,b). #positive(2,edge(1,2)).
         #positive(3,edge(1,2)). #negative(4,edge(1,2)).",
    ] {
        let learned = learn(data).unwrap_or_else(|error| panic!("{error}"));
        assert_near(learned.parameters[0].probability, 0.75, 1e-6, data);
        assert_near(learned.parameters[1].probability, 1.0, 1e-6, data);
    }
}

#[test]
fn a_bad_row_is_reported_by_its_line() {
    for (data, line, words) in [
        ("[{\"b\": true},\n {\"b\": tru}]", 2, "malformed JSON"),
        ("[{\"b\": true},\n", 1, "malformed JSON"),
        ("[{\"b\": true},\n 5]", 2, "an interpretation"),
        ("{\"b\": true}\n{\"true\": \"b\"}", 2, "list of atoms"),
        (
            "{\"b\": true}\n{\"true\": [\"edge(X,2)\"]}",
            2,
            "ground atom",
        ),
        ("{\"b\": true, \"weight\": -1}", 1, "not a weight"),
        ("{\"rows\": [{\"b\": true}]}", 1, "unknown key"),
        ("b\n1\n\nmaybe\n", 4, "`maybe` is not a truth value for `b`"),
        ("b,edge(1,2)\n1,0\n1,0,1\n", 3, "3 cells"),
        ("1,0\n0,1\n", 1, "no heading"),
        ("b,weight\n1,2\n0,\n", 3, "weight is empty"),
        (
            "{\"b\": true, \"weight\": null}",
            1,
            "`null` is not a weight",
        ),
        ("evidence(b,true).\n---\nevidence(b,perhaps).", 3, "perhaps"),
    ] {
        let Err(Error::Input(diagnostic)) = learn(data) else {
            panic!("no error in {data}")
        };
        assert_eq!(
            diagnostic.location.as_ref().unwrap().line,
            line,
            "{diagnostic}"
        );
        assert!(diagnostic.message.contains(words), "{diagnostic}");
    }
}

#[test]
fn headings_may_hold_strings_with_parentheses_and_separators() {
    let program = r#"t(_)::n("("). t(_)::m("a, b")."#;
    for header in [r#""n(""("")","m(""a, b"")""#, r#"n("("),m("a, b")"#] {
        let data = format!("{header}\n1,1\n1,0\n1,0\n0,0\n");
        let learned = learn_from(program, &data).unwrap_or_else(|error| panic!("{error}"));

        assert_near(learned.parameters[0].probability, 0.75, 1e-6, header);
        assert_near(learned.parameters[1].probability, 0.25, 1e-6, header);
    }
}

#[test]
fn atoms_that_the_program_lacks_are_named() {
    let warnings = learn("b,bb,edge(2,1)\n1,0,0\n").unwrap().warnings;
    assert!(warnings[0].message.contains("`bb/0`"), "{warnings:?}");
    assert!(warnings[1].message.contains("`edge(2,1)`"), "{warnings:?}");
}
