//! The commands as a shell sees them.

use serde_json::Value;

use crate::support::Folder;

const ENDLESS: &str = "0.5::n(0). n(X+1) :- n(X). q :- n(_).";

/// The exit status, standard output and standard error.
fn run(folder: &Folder, line: &str) -> (i32, String, String) {
    let output = folder.run(line);
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

#[test]
fn exit_statuses_tell_the_kind_of_failure() {
    let silent_join = "n(1..3000). q :- n(A), n(B), n(C), n(D), (A,B,C,D) < (0,C,B,A).";
    let infeasible = "0.5::a. ?::d. 1 { d => 0.5 }. query(a).";
    let folder = Folder::with(&[
        ("a.lp", infeasible),
        ("b.lp", "0.5::a."),
        ("endless.lp", ENDLESS),
        ("join.lp", silent_join),
        ("bad.json", "{"),
    ]);
    for (line, status, words) in [
        ("pasp query b.lp -q a -e 'a, not a'", 1, "evidence"),
        ("pasp decide a.lp", 1, "infeasible"),
        ("pasp query nowhere.lp -q a", 2, "cannot read nowhere.lp"),
        ("pasp query b.lp", 2, "no query"),
        ("pasp query b.lp -q 'a,'", 2, "--query:1:3"),
        ("pasp-learn --interp bad.json", 2, "bad.json:1:1"),
        ("pasp learn b.lp --output nowhere/out.lp", 2, "no folder"),
        ("pasp query b.lp -q a --timeout 0", 2, "positive"),
        (
            "cp \"$(which pasp)\" . && PATH= ./pasp query b.lp -q a --engine d4",
            2,
            "scripts/install-d4",
        ),
        (
            "pasp query endless.lp -q q --timeout 0.2",
            3,
            "time limit was reached (while grounding)",
        ),
        (
            "pasp query join.lp -q q --timeout 0.2",
            3,
            "time limit was reached (while grounding)",
        ),
        (
            "pasp query endless.lp -q q --max-memory 60M",
            3,
            "memory limit of 60 MiB was reached (while grounding)",
        ),
    ] {
        let (got, _, errors) = run(&folder, line);
        assert!(
            got == status && errors.contains(words),
            "{line}: exit {got}\n{errors}"
        );
    }
}

#[test]
fn json_has_the_result_the_warnings_and_the_stats() {
    let (status, output, errors) = run(
        &Folder::with(&[]),
        "echo '0.25::a. q :- a, not z.' | pasp query - -q q --json --stats",
    );
    let json: Value = serde_json::from_str(&output).unwrap();
    assert_eq!(
        (status, &json["queries"][0]),
        (
            0,
            &serde_json::json!({"query": "q", "evidence": "", "lower": 0.25, "upper": 0.25})
        )
    );
    assert!(
        json["warnings"][0].as_str().unwrap().contains("z/0")
            && errors.contains("<stdin>:1:22")
            && errors.contains("engine diagram"),
        "{errors}"
    );
    assert_eq!(
        json["stats"]
            .as_array()
            .unwrap()
            .iter()
            .map(|stage| &stage["name"])
            .collect::<Vec<_>>(),
        ["parsing", "grounding", "compiling", "evaluating"]
    );
}

#[test]
fn a_closed_pipe_is_no_error() {
    let (status, output, errors) = run(
        &Folder::with(&[("a.lp", "0.5::a(1..30).")]),
        "pasp sample a.lp --count 5000 | head -c 1",
    );
    assert_eq!((status, output.as_str(), errors.as_str()), (0, "{", ""));
}

#[test]
fn outputs_replace_files_only_on_success() {
    let folder = Folder::with(&[
        ("m.lp", "t(_)::a. % coin\n"),
        ("d.csv", "a\n1\n0\n"),
        ("bad.csv", "a\n2\n"),
    ]);
    assert_eq!(
        (
            run(&folder, "pasp learn m.lp -i bad.csv -o m.lp").0,
            folder.read("m.lp").as_str()
        ),
        (2, "t(_)::a. % coin\n")
    );
    let (status, output, _) = run(
        &folder,
        "chmod 640 m.lp && pasp learn m.lp -i d.csv -o m.lp --svg l.svg >/dev/null && stat -c %a m.lp && ls -A | wc -l",
    );
    assert_eq!(
        (status, output.as_str(), folder.read("m.lp").as_str()),
        (0, "640\n4\n", "0.5::a. % coin\n")
    );
    assert!(folder.read("l.svg").contains("Log-likelihood by iteration"));
}

#[test]
fn query_text_stays_text_in_a_figure() {
    let folder = Folder::with(&[("p.plp", "a : [0.2, 0.5].")]);
    assert_eq!(
        run(
            &folder,
            "pasp histogram p.plp -q \"a & '<b>'\" --exact --svg h.svg"
        )
        .0,
        0
    );
    assert!(
        folder
            .read("h.svg")
            .contains("P(a &amp; &apos;&lt;b&gt;&apos;)")
    );
}

#[test]
fn a_model_is_written_for_other_solvers() {
    let folder = Folder::with(&[("d.pl", "?::d. 0.5::a :- d. utility(a, 3). utility(d, -1).")]);
    assert_eq!(run(&folder, "pasp decide d.pl --write-model m.lp").0, 0);
    let model = folder.read("m.lp");
    assert!(
        model.starts_with("\\ x0 is d\nMaximize\n objective: - 1.0 x0 + 1.5 x2\n")
            && model.ends_with("Binary\n x0\nEnd\n"),
        "{model}"
    );
}

#[test]
fn every_command_has_an_example_and_completions() {
    let folder = Folder::with(&[]);
    let completions = run(&folder, "pasp completions bash").1;
    for command in [
        "query",
        "learn",
        "sample",
        "optimize",
        "decide",
        "histogram",
        "compile",
    ] {
        assert!(
            run(&folder, &format!("pasp {command} --help"))
                .1
                .contains(&format!("Example:\n  pasp {command} "))
                && completions.contains(command)
        );
    }
    assert_eq!(
        run(&folder, "pasp-learn --version").1,
        format!("pasp-learn {}\n", env!("CARGO_PKG_VERSION"))
    );
}
