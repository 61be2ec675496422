//! The commands as a shell sees them.

use serde_json::{Value, json};

use crate::support::Folder;

#[derive(Debug)]
struct Outcome {
    status: i32,
    output: String,
    errors: String,
}

fn run(folder: &Folder, line: &str) -> Outcome {
    let output = folder.run(line);
    Outcome {
        status: output.status.code().unwrap(),
        output: String::from_utf8(output.stdout).unwrap(),
        errors: String::from_utf8(output.stderr).unwrap(),
    }
}

/// The standard output of a line that must succeed.
#[track_caller]
fn output_of(folder: &Folder, line: &str) -> String {
    let outcome = run(folder, line);
    assert_eq!(outcome.status, 0, "{line}\n{}", outcome.errors);
    outcome.output
}

#[track_caller]
fn assert_fails(folder: &Folder, line: &str, status: i32, words: &str) {
    let outcome = run(folder, line);
    assert_eq!(outcome.status, status, "{line}\n{}", outcome.errors);
    assert!(outcome.errors.contains(words), "{line}\n{}", outcome.errors);
}

#[test]
fn a_problem_without_an_answer_exits_with_1() {
    let folder = Folder::with(&[
        ("a.lp", "0.5::a."),
        ("infeasible.lp", "0.5::a. ?::d. 1 { d => 0.5 }. query(a)."),
    ]);

    assert_fails(&folder, "pasp query a.lp -q a -e 'a, not a'", 1, "evidence");
    assert_fails(&folder, "pasp decide infeasible.lp", 1, "infeasible");
}

#[test]
fn what_cannot_be_estimated_is_refused() {
    let folder = Folder::with(&[
        ("a.lp", "0.5::a."),
        ("odd.lp", "0.5::a. b :- a, not b."),
        ("range.lp", "[0.2,0.4]::a."),
        ("many.lp", "{ a; b(1..20) }."),
    ]);

    for (arguments, words) in [
        ("a.lp --approximate=0", "above 0 and below 1"),
        ("a.lp --approximate 0.01", "`--approximate=0.01`"),
        ("a.lp --approximate=1", "above 0 and below 1"),
        ("a.lp --approximate=nan", "above 0 and below 1"),
        ("a.lp --approximate --confidence 99", "`--confidence` must"),
        ("a.lp --confidence -1", "`--confidence` must"),
        ("a.lp --approximate --samples 0", "at least 1"),
        ("a.lp --approximate --sensitivity", "needs a circuit"),
        ("a.lp --approximate --assume ind-ind", "takes no `--assume`"),
        ("odd.lp --approximate --logic lstable", "least undefined"),
        ("odd.lp --approximate --logic smproblog", "least undefined"),
        ("range.lp --approximate", "needs a single one"),
        (
            "many.lp --approximate --semantics maxent",
            "too many to count",
        ),
    ] {
        assert_fails(&folder, &format!("pasp query -q a {arguments}"), 2, words);
    }
}

#[test]
fn bad_input_exits_with_2() {
    let folder = Folder::with(&[("a.lp", "0.5::a."), ("bad.json", "{")]);
    let without_d4 = "cp \"$(which pasp)\" . && PATH= ./pasp query a.lp -q a --engine d4";

    for (line, words) in [
        ("pasp query nowhere.lp -q a", "cannot read nowhere.lp"),
        ("pasp query a.lp", "no query"),
        ("pasp query a.lp -q 'a,'", "--query:1:3"),
        ("pasp-learn --interp bad.json", "bad.json:1:1"),
        ("pasp learn a.lp --output nowhere/out.lp", "no folder"),
        ("pasp query a.lp -q a --timeout 0", "positive"),
        (without_d4, "scripts/install-d4"),
    ] {
        assert_fails(&folder, line, 2, words);
    }
}

#[test]
fn json_has_the_result_the_warnings_and_the_stats() {
    let line = "echo '0.25::a. q :- a, not z.' | pasp query - -q q --json --stats";

    let Outcome {
        status,
        output,
        errors,
    } = run(&Folder::with(&[]), line);

    assert_eq!(status, 0);
    assert!(errors.contains("<stdin>:1:22"), "{errors}");
    assert!(errors.contains("engine diagram"), "{errors}");

    let json: Value = serde_json::from_str(&output).unwrap();
    let answer = json!({"query": "q", "evidence": "", "lower": 0.25, "upper": 0.25});
    assert_eq!(json["queries"][0], answer);
    assert!(json["warnings"][0].as_str().unwrap().contains("z/0"));
    let stages = json["stats"].as_array().unwrap();
    let names: Vec<&Value> = stages.iter().map(|stage| &stage["name"]).collect();
    assert_eq!(names, ["parsing", "grounding", "compiling", "evaluating"]);
}

#[test]
fn shared_evidence_can_be_given_once() {
    let program = "0.5::a. 0.5::b. c :- a. c :- b. evidence(c). query(a). #query(b | not a).";
    let folder = Folder::with(&[("a.lp", program)]);
    let json_of = |line| serde_json::from_str::<Value>(&output_of(&folder, line)).unwrap();

    let repeated = json_of("pasp query a.lp --json");
    let once = json_of("pasp query a.lp --json --evidence-once");

    assert_eq!(repeated.get("evidence"), None);
    assert_eq!(repeated["queries"][0]["evidence"], "c");
    assert_eq!(once["evidence"], "c");
    assert_eq!(once["queries"][0]["evidence"], "");
    assert_eq!(once["queries"][1]["evidence"], "not a");
    assert_eq!(once["queries"][1]["lower"], 1.0);
}

#[test]
fn stats_name_what_was_forced() {
    let program = "0.5::a(1..3). q :- a(1), a(2). q :- a(2), a(3). q :- a(3), a(1). query(q).";
    let folder = Folder::with(&[("a.lp", program)]);

    for (options, words) in [
        ("--engine tree", "engine tree, width"),
        ("--order top-down", "order top-down"),
        ("--construction shannon", "construction shannon"),
    ] {
        let outcome = run(&folder, &format!("pasp query a.lp --stats {options}"));

        assert!(outcome.errors.contains(words), "{}", outcome.errors);
        assert!(outcome.output.contains("0.5    0.5"), "{}", outcome.output);
    }
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = Folder::with(&[("a.lp", "0.5::a(1..30).")]);

    for option in ["", "-o /dev/stdout"] {
        let outcome = run(
            &folder,
            &format!("pasp sample a.lp -n 5000 {option} | head -c 1"),
        );

        assert_eq!(outcome.status, 0);
        assert_eq!(outcome.output, "{");
        assert_eq!(outcome.errors, "");
    }
}

#[test]
fn query_text_stays_text_in_a_figure() {
    let folder = Folder::with(&[("p.plp", "a : [0.2, 0.5].")]);

    for (atom, title) in [
        ("<b>", "P(a &amp; &apos;&lt;b&gt;&apos;)"),
        ("b\u{1}\u{ffff}c", "P(a &amp; &apos;b  c&apos;)"),
    ] {
        let line = format!("pasp histogram p.plp -q \"a & '{atom}'\" --exact --svg h.svg");
        output_of(&folder, &line);

        assert!(folder.read("h.svg").contains(title), "{title}");
    }
}

#[test]
fn a_model_is_written_for_other_solvers() {
    let folder = Folder::with(&[("d.pl", "?::d. 0.5::a :- d. utility(a, 3). utility(d, -1).")]);

    output_of(&folder, "pasp decide d.pl --write-model m.lp");

    let model = folder.read("m.lp");
    let start = "\\ x0 is d\nMaximize\n objective: - 1.0 x0 + 1.5 x2\n";
    assert!(model.starts_with(start), "{model}");
    assert!(model.ends_with("Binary\n x0\nEnd\n"), "{model}");
}

#[test]
fn the_variables_of_an_nnf_go_to_standard_error() {
    let folder = Folder::with(&[("a.lp", "t(0.25)::a.")]);

    let outcome = run(&folder, "pasp compile a.lp -q a --emit nnf");

    assert_eq!(outcome.output, "nnf 1 0 1\nL 1\n");
    assert_eq!(
        outcome.errors,
        "variable 1 is a\nliteral 1 weighs 0.25, and -1 weighs 0.75\n"
    );
}

#[test]
fn every_command_has_an_example_and_completions() {
    let folder = Folder::with(&[]);
    let completions = output_of(&folder, "pasp completions bash");

    for command in [
        "query",
        "learn",
        "sample",
        "optimize",
        "decide",
        "histogram",
        "compile",
    ] {
        let help = output_of(&folder, &format!("pasp {command} --help"));
        assert!(help.contains(&format!("Example:\n  pasp {command} ")));
        assert!(completions.contains(command));
    }
    assert_eq!(
        output_of(&folder, "pasp-learn --version"),
        format!("pasp-learn {}\n", env!("CARGO_PKG_VERSION"))
    );
}

/// The limits and Ctrl-C.
mod stopping {
    use super::*;

    #[test]
    fn a_limit_exits_with_3_and_names_the_stage() {
        let folder = Folder::with(&[
            ("endless.lp", "0.5::n(0). n(X+1) :- n(X). q :- n(_)."),
            // Clingo derives nothing here, so it never asks whether to stop.
            (
                "join.lp",
                "n(1..3000). q :- n(A), n(B), n(C), n(D), (A,B,C,D) < (0,C,B,A).",
            ),
        ]);

        for (arguments, limit) in [
            ("endless.lp --timeout 0.2", "time limit"),
            ("join.lp --timeout 0.2", "time limit"),
            ("endless.lp --max-memory 60M", "memory limit of 60 MiB"),
        ] {
            let words = format!("{limit} was reached (while grounding)");
            assert_fails(&folder, &format!("pasp query -q q {arguments}"), 3, &words);
        }
    }

    #[test]
    fn a_limit_while_compiling_prints_an_estimate() {
        let folder = Folder::with(&[("t.lp", &crate::estimates::tangle())]);
        let sampled = output_of(&folder, "pasp query t.lp --approximate");
        assert!(sampled.contains("These are estimates"), "{sampled}");

        // The time limit grows until it is enough for a busy machine.
        for limits in [["--timeout 1", "--timeout 10"], ["--max-memory 80M"; 2]] {
            let outcomes = limits
                .iter()
                .map(|limit| run(&folder, &format!("pasp query t.lp {limit}")));
            let mut outcomes =
                outcomes.inspect(|outcome| assert_eq!(outcome.status, 3, "{outcome:?}"));

            let outcome = outcomes.find(|outcome| outcome.output == sampled);
            let errors = outcome.expect("the estimate is that of sampling").errors;
            let words = "was reached (while compiling); the result is only an estimate";
            assert!(errors.contains(words), "{errors}");
        }
    }

    #[test]
    fn ctrl_c_prints_the_estimate_so_far() {
        let folder = Folder::with(&[("a.lp", "0.3::a.")]);

        let outcome = interrupted(&folder, "pasp query a.lp -q a --approximate=1e-9");

        assert_eq!(outcome.status, 3, "{outcome:?}");
        let json: Value = serde_json::from_str(&outcome.output).unwrap();
        assert_eq!(json["ending"], "unfinished");
        assert_eq!(json["queries"][0]["exact"], false);
    }

    #[test]
    fn d4_counts_toward_the_memory_limit() {
        // It fills its memory, and like the real one ends when its standard input closes.
        let stand_in = "#!/usr/bin/env bash\nprintf -v filler '%*s' 90000000 ''\nread\n";
        let folder = Folder::with(&[("a.lp", "0.5::a. 0.5::b."), ("stand-in", stand_in)]);
        output_of(
            &folder,
            "cp \"$(which pasp)\" . && install stand-in pasp-d4",
        );

        let line = "./pasp query a.lp -q a,b --engine d4 --max-memory 80M --timeout 60";
        assert_fails(
            &folder,
            line,
            3,
            "memory limit of 80 MiB was reached (while compiling)",
        );
    }

    /// Interrupts `search`, later each time until it has got far enough to have a result. `timeout`
    /// sends its signal twice, which must count as once.
    fn interrupted(folder: &Folder, search: &str) -> Outcome {
        let mut outcomes = [0.5, 2.0, 8.0, 30.0].into_iter().map(|seconds| {
            run(
                folder,
                &format!("timeout --preserve-status -s INT {seconds} {search} --json"),
            )
        });
        let outcome = outcomes.find(|outcome| !outcome.output.is_empty());
        outcome.expect("the search prints a result")
    }

    #[test]
    fn ctrl_c_prints_and_saves_the_best_parameters() {
        let mut data = String::from("q(1),q(2),q(3),q(4),q(5),q(6),q(7),q(8)\n");
        for row in 0..200 {
            let cells: Vec<String> = (0..8).map(|bit| (row >> bit & 1).to_string()).collect();
            data += &(cells.join(",") + "\n");
        }
        let program = "t(_,X,Y)::e(X,Y) :- X = 1..8, Y = 1..8. 0.5::s(1..3). q(Y) :- s(X), e(X,Y).";
        let folder = Folder::with(&[("m.lp", program), ("d.csv", &data)]);

        let search = "pasp learn m.lp -i d.csv --method cobyla --restarts 10000 -o out.lp";
        let outcome = interrupted(&folder, search);

        assert_eq!(outcome.status, 3, "{outcome:?}");
        assert!(
            outcome.errors.contains("best parameters so far"),
            "{outcome:?}"
        );
        let json: Value = serde_json::from_str(&outcome.output).unwrap();
        assert!(json["log_likelihood"].as_f64().unwrap() < 0.0);
        assert!(folder.read("out.lp").contains("::e("));
    }

    #[test]
    fn ctrl_c_prints_the_samples_so_far() {
        let folder = Folder::with(&[("p.plp", "a & b : [0.2, 0.5]. b | c : [0.6, 0.9].")]);

        let outcome = interrupted(&folder, "pasp histogram p.plp -q a --samples 50000000");

        assert_eq!(outcome.status, 3, "{outcome:?}");
        let json: Value = serde_json::from_str(&outcome.output).unwrap();
        assert!(json["mean"].as_f64().unwrap() >= 0.2);
    }
}

/// What the options that write files do to what is there.
mod outputs {
    use super::*;

    /// A command that prints nothing, and writes [`SAMPLE`] to the path that follows it.
    const WRITE: &str = "pasp sample certain.lp -n 1 -o";
    const SAMPLE: &str = "{\"interpretations\": [\n{\"true\":[\"a\"],\"false\":[]}\n]}\n";
    const OLD: &str = "old\n";

    fn folder() -> Folder {
        Folder::with(&[
            ("certain.lp", "1.0::a."),
            ("learn.lp", "t(_)::a. % coin\n"),
            ("data.csv", "a\n1\n0\n"),
            ("old", OLD),
        ])
    }

    #[test]
    fn files_are_replaced_only_on_success() {
        let folder = folder();

        let bad_data = "printf 'a\\n2\\n' > bad.csv; pasp learn learn.lp -i bad.csv -o learn.lp";
        assert_eq!(run(&folder, bad_data).status, 2);
        assert_eq!(folder.read("learn.lp"), "t(_)::a. % coin\n");

        output_of(&folder, "chmod 640 learn.lp");
        output_of(
            &folder,
            "pasp learn learn.lp -i data.csv -o learn.lp --svg l.svg",
        );
        assert_eq!(folder.read("learn.lp"), "0.5::a. % coin\n");
        assert!(folder.read("l.svg").contains("log-likelihood -"));
        assert_eq!(
            output_of(&folder, "stat -c %a learn.lp; ls -A | wc -l"),
            "640\n6\n"
        );
    }

    #[test]
    fn a_new_file_follows_the_umask() {
        let line = format!("umask 027; {WRITE} new; stat -c %a new");

        assert_eq!(output_of(&folder(), &line), "640\n");
    }

    #[test]
    fn the_owner_stays() {
        let folder = folder();
        // Only root can give a file away.
        let owner = output_of(&folder, "chown 1:2 old; stat -c %u:%g old");

        let line = format!("{WRITE} old && stat -c %u:%g old");

        assert_eq!(output_of(&folder, &line), owner);
        assert_eq!(folder.read("old"), SAMPLE);
    }

    #[test]
    fn the_file_decides_whether_it_may_be_written() {
        for protected in ["old", "."] {
            let folder = folder();
            output_of(&folder, &format!("chmod a-w {protected}"));
            // Root may write any file.
            let may_write = run(&folder, "test -w old").status == 0;

            run(&folder, &format!("{WRITE} old; chmod u+w ."));

            assert_eq!(folder.read("old"), if may_write { SAMPLE } else { OLD });
        }
    }

    #[test]
    fn descriptors_are_written_where_they_stand() {
        for redirected in [
            "/dev/stdout >> old",
            "/dev/stderr 2>> old",
            "/dev/fd/5 5>> old",
            "/proc/self/fd/5 5>> old",
            "link-to-5 5>> old",
        ] {
            let folder = folder();

            output_of(
                &folder,
                &format!("ln -s /dev/fd/5 link-to-5; {WRITE} {redirected}"),
            );

            assert_eq!(folder.read("old"), format!("{OLD}{SAMPLE}"), "{redirected}");
        }

        let folder = folder();
        output_of(
            &folder,
            &format!("(echo a; {WRITE} /dev/stdout; echo z) > old"),
        );
        assert_eq!(folder.read("old"), format!("a\n{SAMPLE}z\n"));
    }

    #[test]
    fn every_option_appends_to_a_log() {
        let folder = Folder::with(&[
            ("learn.lp", "t(_)::a."),
            ("data.csv", "a\n1\n0\n"),
            ("optimize.lp", "optimizable::a."),
            ("decide.pl", "?::d. utility(d, 1)."),
            ("p.plp", "a : [0.2, 0.5]."),
        ]);

        for (command, written) in [
            ("learn learn.lp -i data.csv -o", "0.5::a."),
            ("learn learn.lp -i data.csv --svg", "</svg>"),
            ("optimize optimize.lp --subject-to 'a >= 0.5' -o", "::a."),
            ("decide decide.pl --write-model", "Maximize"),
            ("histogram p.plp -q a --exact --svg", "</svg>"),
        ] {
            let line = format!("echo old > log; pasp {command} /dev/stdout >> log");
            assert_eq!(run(&folder, &line).errors, "", "{line}");

            let log = folder.read("log");
            assert!(
                log.starts_with(OLD) && log.contains(written),
                "{line}\n{log}"
            );
        }
    }

    #[test]
    fn symbolic_links_stay() {
        for target in ["old", "missing"] {
            let folder = folder();
            output_of(
                &folder,
                &format!("mkdir in; ln -s ../{target} in/b; ln -s in/b a"),
            );

            output_of(&folder, &format!("{WRITE} a && test -L a && test -L in/b"));

            assert_eq!(folder.read(target), SAMPLE);
        }
    }

    #[test]
    fn hard_links_stay() {
        for old in [OLD.to_owned(), OLD.repeat(100)] {
            let folder = folder();
            std::fs::write(folder.path("old"), old).unwrap();

            output_of(
                &folder,
                &format!("ln old twin; {WRITE} old && test old -ef twin"),
            );

            assert_eq!(folder.read("twin"), SAMPLE);
        }
    }

    #[test]
    fn pipes_stay() {
        let folder = folder();

        let named = format!("mkfifo pipe; {WRITE} pipe & cat pipe; wait $! && test -p pipe");
        assert_eq!(output_of(&folder, &named), SAMPLE);
        assert_eq!(output_of(&folder, &format!("{WRITE} >(cat)")), SAMPLE);
    }

    #[test]
    fn a_failed_write_keeps_the_old_content() {
        // The limit of 1 KiB on the size of files stands in for a full disk.
        let line = "ulimit -f 1; pasp sample certain.lp -n 100 -o old";

        for old in [OLD.to_owned(), OLD.repeat(5000)] {
            for preparation in ["true", "ln old twin"] {
                let folder = folder();
                std::fs::write(folder.path("old"), &old).unwrap();
                let files = output_of(&folder, &format!("{preparation}; ls -A"));

                assert_fails(&folder, line, 2, "cannot write old");

                assert_eq!(folder.read("old"), old);
                assert_eq!(output_of(&folder, "ls -A"), files);
            }
        }
    }

    #[test]
    fn hopeless_paths_are_refused_before_the_work() {
        let folder = folder();
        output_of(&folder, "ln -s loop loop; ln -s nowhere/file astray");

        for (path, words) in [
            (".", "it is a folder"),
            ("new/", "it is a folder"),
            ("loop", "form a loop"),
            ("astray", "there is no folder"),
            ("/dev/fd/9 9>&-", "not open for writing"),
            ("/dev/stdin < old", "not open for writing"),
        ] {
            assert_fails(
                &folder,
                &format!("pasp sample unread.lp -o {path}"),
                2,
                words,
            );
        }
        assert_eq!(folder.read("old"), OLD);
    }
}
