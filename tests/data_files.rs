//! The formats of interpretations.

use pasp::{Error, Interpretations, LearnOptions, Learned, Program, ReadOptions};

use crate::support::{Folder, assert_near};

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
        "edge(1,2);b;weight\n1;1;1,5\n0;;0,50\n",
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
        ("b;weight\n1;1,200\n", 2, "not a weight"),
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
    assert!(warnings[0].message.contains("`bb`"), "{warnings:?}");
    assert!(warnings[1].message.contains("`edge(2,1)`"), "{warnings:?}");
}

#[test]
fn a_misspelled_heading_is_offered_only_what_has_no_column() {
    let program = "t(_)::water(1). t(_)::leaks.";

    let learned = learn_from(program, "water,notes,leeks\n1,a,1\n").unwrap();

    let helps = Vec::from_iter(learned.warnings.iter().map(|own| own.help.as_deref()));
    assert_eq!(helps, [None, Some("did you mean `leaks/0`?")]);
}

#[test]
fn a_file_without_rows_is_refused() {
    for data in ["", "b,edge(1,2)\n", "[]"] {
        let error = learn(data).unwrap_err().to_string();
        assert!(error.contains("<data> has no interpretations"), "{error}");
    }
}

const WEATHER: &str = r#"
    t(_)::sky(sun); t(_)::sky(lightRain); t(_)::sky("Thick fog").
    t(_)::grade(annB,1); t(_)::grade(annB,2).
    t(_)::isWet."#;

#[track_caller]
fn assert_probabilities(learned: &Learned, wanted: &[f64], context: &str) {
    assert_eq!(learned.parameters.len(), wanted.len());
    for (parameter, &wanted) in learned.parameters.iter().zip(wanted) {
        assert_near(parameter.probability, wanted, 1e-6, context);
    }
}

#[test]
fn columns_of_values_are_read_however_they_are_spelled() {
    for data in [
        "sky,grade(annB),isWet\nsun,1,0\nsun,2,0\nlightRain,2,1\nThick fog,2,0\n",
        "SKY;Grade(ANNB);Is wet\nSun;1,0;0,0\n SUN ;2,00;no\nLight rain;02;1.00\nthick-fog;2.0;0\n",
        "Notes,Sky,grade(annb),ISWET,weight,More\n\"a, \"\"b\"\"\nc\",sun,1,0,1\n\
         ,sun,2,0,1,x\nwet,lightrain,2,1,1,\n,\"\"\"Thick fog\"\"\",2,0,1,\n,?,NA,,9,\n",
        "sky(SUN),sky,grade(annB;1),grade(annB;2),is_wet\n1,,1,0,0\n1,,0,1,0\n\
         0,lightRain,0,1,1\n0,THICK FOG,0,1,0\n",
        r#"[{"Sky": "sun", "grade(annB)": 1, "isWet": 0}, {"Sky": "sun", "grade(annB)": 2.0, "isWet": 0},
            {"Sky": " lightRain ", "grade(annB)": "2", "isWet": 1}, {"Sky": null},
            {"Sky": "Thick\u0020fog", "grade(annB)": 2, "isWet": 0}]"#,
    ] {
        let learned = learn_from(WEATHER, data).unwrap_or_else(|error| panic!("{error}"));

        assert_probabilities(&learned, &[0.5, 0.25, 0.25, 0.25, 0.75, 0.25], data);
        assert!(learned.impossible.is_empty(), "{data}");
    }
}

#[test]
fn derived_values_and_those_that_look_like_gaps_are_values() {
    let program = "t(_)::a. t(_)::b. count(N) :- N = #count { 1 : a; 2 : b }. \
                   t(_)::area(na); t(_)::area(none).";
    let data = "count,a,area\n2,,NA\n1,1,None\n1.0,0,none\n0,,none\n0,,?\n";

    let learned = learn_from(program, data).unwrap();

    assert_probabilities(&learned, &[0.4, 0.4, 0.25, 0.75], data);
}

#[test]
fn a_cell_that_is_no_value_is_shown_with_those_that_are() {
    let values = r#"which has `lightRain`, `sun` or `"Thick fog"`"#;
    for (program, data, place, words) in [
        (
            WEATHER,
            "n,Sky\n\"a,b\",sun\n\n\"c,d\",snow\n",
            (4, 7),
            "`snow` in row 4, column `Sky`",
        ),
        (WEATHER, "sky\nsun\nnone\n", (3, 1), values),
        (
            WEATHER,
            "isWet,grade(annB)\n1,2.5\n",
            (2, 3),
            "has `1` or `2`",
        ),
        (WEATHER, "grade(bob)\n1\n", (2, 1), "derives none"),
        (WEATHER, "sky,isWet\nsun,2\n", (2, 5), "not a truth value"),
        (
            WEATHER,
            "sky,note\nsun,\"a\nsun,b\n",
            (2, 5),
            "never closed",
        ),
        (
            "t(_)::s(aB); t(_)::s(ab).",
            "s\nab\nAB\n",
            (3, 1),
            "could be `aB` or `ab`",
        ),
        (
            "t(_)::aB. t(_)::ab.",
            "ab,AB\n1,1\n",
            (1, 4),
            "could have `aB` or `ab`",
        ),
    ] {
        let Err(Error::Input(diagnostic)) = learn_from(program, data) else {
            panic!("no error in {data}")
        };

        let location = diagnostic.location.as_ref().unwrap();
        assert_eq!((location.line, location.column), place, "{diagnostic}");
        assert!(diagnostic.message.contains(words), "{diagnostic}");
    }
}

#[test]
fn every_skipped_column_is_named() {
    let notes = ["Tossed by", "Date", "c1", "c2", "c3", "c4", "größe (cm)"];
    let data = format!("{},b\n1,1,1,1,1,1,1,1\n", notes.join(","));

    let learned = learn(&data).unwrap();

    let warnings = format!("{:?}", learned.warnings);
    for heading in notes {
        assert!(warnings.contains(&format!("`{heading}`")), "{warnings}");
    }
    assert!(learned.impossible.is_empty());
}

#[test]
fn the_keys_of_json_records_are_read_as_headings_are() {
    let data = r#"[{"Edge(1,2)": 1.0, "B": "yes", "Tossed by": "A", "checked": true},
                   {"edge(1,2)": 0, "B": "yes", "Tossed by": "B", "checked": true}]"#;

    let learned = learn(data).unwrap();

    assert_probabilities(&learned, &[0.5, 1.0], data);
    let warnings = Vec::from_iter(learned.warnings.iter().map(|own| &own.message));
    assert_eq!(warnings.len(), 2, "{warnings:?}");
    assert!(warnings[0].contains("`Tossed by`") && warnings[1].contains("`checked`"));
}

#[test]
fn a_row_whose_cells_spell_predicates_is_no_header() {
    for (program, data) in [
        ("t(_)::b. y(1). n(1).", "b,Seen,Paid\nY,N,N\nN,Y,N\n"),
        ("t(_)::y. n(1).", "Tosses\ny;Seen\nY;N\nN;Y\n"),
        ("t(_)::b. wet.", "b,Monday,Tuesday\n1,wet,wet\n0,dry,wet\n"),
    ] {
        let learned = learn_from(program, data).unwrap_or_else(|error| panic!("{error}"));

        assert_probabilities(&learned, &[0.5], data);
        assert_eq!(learned.interpretations, 2, "{data}");
    }
}

#[test]
fn a_column_of_numbers_called_weight_counts_rows_unless_it_has_parentheses() {
    let program = "t(_)::b. t(_)::weight(1); t(_)::weight(3); t(_)::weight(low).";

    for (data, wanted) in [
        (
            "b,weight\n1,3\n0,1\n",
            [0.75, 1.0 / 3.0, 1.0 / 3.0, 1.0 / 3.0],
        ),
        ("b,weight()\n1,3\n0,1\n", [0.5, 0.5, 0.5, 0.0]),
        ("b,Weight\n1,3\n0,low\n", [0.5, 0.0, 0.5, 0.5]),
    ] {
        let learned = learn_from(program, data).unwrap();

        assert_probabilities(&learned, &wanted, data);
        assert_eq!(learned.warnings.len(), usize::from(wanted[0] == 0.75));
    }
}

#[test]
fn the_file_under_learn_lies_beside_the_program_and_has_dpasps_layout() {
    let program = "?::e(1,2). ?::b. #learn \"rows.csv\", niters = 30, lr = 0.1.";
    let table = "e(1;2),b\n1,2\n1,1\n2,0\n0,0\n1,2\n2,0\n";
    let folder = Folder::with(&[("p.plp", program), ("rows.csv", table)]);
    let program = Program::read(&[folder.path("p.plp")], &ReadOptions::default()).unwrap();
    let mut options = LearnOptions::default();

    let learned = program.learn(&options).unwrap();
    assert_probabilities(&learned, &[0.75, 0.25], table);
    assert!(learned.warnings[0].message.contains("`niters`, `lr`"));

    options.data = Some(Interpretations::parse("e(1;2),b\n0,1\n2,1\n"));
    assert_probabilities(&program.learn(&options).unwrap(), &[0.0, 1.0], "given");
}

#[test]
fn a_learn_directive_without_one_local_file_is_refused() {
    for (directive, words) in [
        ("#learn \"https://example.invalid/rows.csv\".", "is a URL"),
        (
            "#learn \"no such file.csv\".",
            "cannot read no such file.csv",
        ),
        ("#learn \"-\".", "cannot read ./-"),
        ("#learn \"a.csv\". #learn \"b.csv\".", "second `#learn`"),
    ] {
        let program = Program::parse(&format!("?::a.\n{directive}")).unwrap();

        let Err(Error::Input(diagnostic)) = program.learn(&LearnOptions::default()) else {
            panic!("no error in {directive}")
        };
        assert_eq!(diagnostic.location.as_ref().unwrap().line, 2);
        assert!(diagnostic.message.contains(words), "{diagnostic}");
    }
}
