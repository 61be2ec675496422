//! The runner, with shell scripts standing in for the tools, and the generators against pasp itself.

use std::path::Path;
use std::process::Command;

use pasp::{
    AnnotatedProgram, DecideOptions, HistogramOptions, LearnOptions, OptimizeOptions, Program,
    QueryOptions, Status,
};

/// The exit status and standard output.
fn bench(folder: &Path, arguments: &[&str]) -> (i32, String) {
    let output = Command::new(env!("CARGO_BIN_EXE_pasp-bench"))
        .args(arguments)
        .current_dir(folder)
        .output()
        .unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stdout).unwrap(),
    )
}

/// A folder with the programs `p-1.lp` to `p-3.lp`, and a `pasp` that logs its calls and answers 0.25.
fn setup(peer: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let pasp = r#"#!/bin/sh
echo "$2" >> calls
echo '{"queries": [{"query": "q", "lower": 0.25, "upper": 0.25}], "stats": [{"name": "compiling", "size": 7}]}'"#;
    let script = format!(
        "touch p-1.lp p-2.lp p-3.lp; cat > pasp <<'END'\n{pasp}\nEND\nchmod +x pasp; cat > peer <<'END'\n{peer}\nEND"
    );
    assert!(
        Command::new("sh")
            .args(["-c", &script])
            .current_dir(folder.path())
            .status()
            .unwrap()
            .success()
    );
    folder
}

fn run(folder: &Path, results: &str, more: &[&str]) -> (i32, String) {
    bench(
        folder,
        &[
            &[
                "run",
                "--folder",
                ".",
                "--pasp",
                "./pasp",
                "--results",
                results,
            ],
            more,
        ]
        .concat(),
    )
}

#[test]
fn shards_and_resumed_runs_do_each_case_once() {
    for results in ["r.csv", "r.jsonl"] {
        let folder = setup("");
        let (folder, read) = (folder.path(), |name: &str| {
            std::fs::read_to_string(folder.path().join(name)).unwrap()
        });
        assert_eq!(run(folder, results, &["--shard", "1/2"]).0, 0);
        let whole = read(results);
        std::fs::write(folder.join(results), &whole[..whole.len() - 30]).unwrap();
        assert_eq!(
            run(folder, results, &["--plots", "plots"])
                .1
                .lines()
                .count(),
            2 + 3
        );
        assert_eq!(read("calls"), "./p-1.lp\n./p-3.lp\n./p-2.lp\n./p-3.lp\n");
        assert!(
            read("plots/cactus.svg").contains("cases solved")
                && read("plots/scaling-p.svg").contains("pasp")
        );
    }
}

#[test]
fn another_file_is_never_taken_for_results() {
    let folder = setup("no newline");
    std::fs::write(folder.path().join("notes.csv"), "my notes").unwrap();
    assert_eq!(run(folder.path(), "notes.csv", &[]).0, 2);
    assert_eq!(
        std::fs::read_to_string(folder.path().join("notes.csv")).unwrap(),
        "my notes"
    );
}

#[test]
fn peers_are_compared_and_limited() {
    let folder = setup(
        "case $1 in *1.lp) printf 'q:\\t0.25\\n';; *2.lp) printf 'q:\\t0.3\\n';; *) sleep 600;; esac",
    );
    let (status, table) = run(
        folder.path(),
        "r.csv",
        &["--peer", "problog=sh peer", "--timeout", "2"],
    );
    let rows = std::fs::read_to_string(folder.path().join("r.csv")).unwrap();
    assert!(
        status == 1 && table.matches("DISAGREES").count() == 1,
        "{table}"
    );
    assert!(
        [
            "p-1.lp,p,1,pasp,ok",
            ",7,q,0.25 0.25,",
            "0.25 0.25,agrees",
            "0.3 0.3,disagrees",
            "problog,timeout"
        ]
        .iter()
        .all(|part| rows.contains(part)),
        "{rows}"
    );
}

#[test]
fn every_family_is_a_task_that_pasp_solves() {
    let generate = |arguments: &str| {
        bench(
            Path::new("."),
            &[&["generate"], &arguments.split(' ').collect::<Vec<_>>()[..]].concat(),
        )
        .1
    };
    let program = |arguments: &str| Program::parse(&generate(arguments)).unwrap();
    let learnable = ["coloring", "path", "shop", "smoke", "smoke-plain"];
    for family in learnable.iter().chain(&[
        "lanes",
        "branches",
        "parachutes",
        "blood-type",
        "growing-head",
        "growing-negated-body",
    ]) {
        let answers = program(&format!("{family} 4"))
            .query(&QueryOptions::default())
            .unwrap();
        assert!(
            answers.warnings.is_empty()
                && 0.0 < answers.queries[0].upper
                && answers.queries[0].lower < 1.0,
            "{family}: {answers:?}"
        );
    }
    for family in learnable {
        assert!(
            program(&format!("{family} 4 --interpretations 9"))
                .learn(&LearnOptions::default())
                .unwrap()
                .converged,
            "{family}"
        );
    }
    for family in ["complete", "network"] {
        let mut options = OptimizeOptions::default();
        options.constraints.push("path(0,5) > 0.8".to_owned());
        assert_eq!(
            program(&format!("{family} 6"))
                .optimize(&options)
                .unwrap()
                .status,
            Status::Feasible
        );
    }
    assert_eq!(
        program("viral 6")
            .decide(&DecideOptions::default())
            .unwrap()
            .decisions
            .len(),
        6
    );
    let mut options = HistogramOptions::default();
    options.query = "a0".to_owned();
    assert!(
        AnnotatedProgram::parse(&generate("annotated 6"))
            .unwrap()
            .histogram(&options)
            .unwrap()
            .sampling
            .unwrap()
            .converged
    );
    assert!(
        generate("smoke 9 --seed 1") == generate("smoke 9 --seed 1")
            && generate("smoke 9 --seed 1") != generate("smoke 9")
    );
}
