//! The runner, with shell scripts standing in for the tools, and the generators against pasp.

use std::path::Path;
use std::process::Command;

use pasp::{
    AnnotatedProgram, DecideOptions, HistogramOptions, LearnOptions, OptimizeOptions, Program,
    QueryOptions, Status,
};

const LEARNABLE_FAMILIES: [&str; 5] = ["coloring", "path", "shop", "smoke", "smoke-plain"];
const OTHER_QUERY_FAMILIES: [&str; 12] = [
    "lanes",
    "branches",
    "parachutes",
    "blood-type",
    "growing-head",
    "growing-negated-body",
    "bayes-long",
    "bayes-wide",
    "hidden-chain",
    "stacked-reach",
    "stacked-coloring",
    "stacked-arguments",
];

/// Makes the programs `p-1.lp` to `p-3.lp`, and a `pasp` that logs its calls and answers 0.25.
const SETUP: &str = r#"
touch p-1.lp p-2.lp p-3.lp
cat > pasp <<'END'
#!/bin/sh
echo "$2" >> calls
echo '{"queries": [{"query": "q", "lower": 0.25, "upper": 0.25}],'
echo '"stats": [{"name": "compiling", "size": 7}]}'
END
chmod +x pasp
"#;

struct Outcome {
    status: i32,
    output: String,
}

fn bench(folder: &Path, arguments: &[&str]) -> Outcome {
    let output = Command::new(env!("CARGO_BIN_EXE_pasp-bench"))
        .args(arguments)
        .current_dir(folder)
        .output()
        .unwrap();
    Outcome {
        status: output.status.code().unwrap(),
        output: String::from_utf8(output.stdout).unwrap(),
    }
}

/// A folder that [`SETUP`] has filled.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let setup = Command::new("sh")
            .args(["-c", SETUP])
            .current_dir(&folder)
            .status();
        assert!(setup.unwrap().success());
        Self(folder)
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn write(&self, name: &str, text: &str) {
        std::fs::write(self.0.path().join(name), text).unwrap();
    }

    fn run(&self, results: &str, more: &[&str]) -> Outcome {
        let mut arguments = vec!["run", "--folder=.", "--pasp=./pasp", "--results", results];
        arguments.extend(more);
        bench(self.0.path(), &arguments)
    }
}

fn generate(arguments: &str) -> String {
    let mut words = vec!["generate"];
    words.extend(arguments.split(' '));
    bench(Path::new("."), &words).output
}

fn program(arguments: &str) -> Program {
    Program::parse(&generate(arguments)).unwrap()
}

#[test]
fn a_peer_whose_estimate_is_far_off_is_flagged() {
    // Each stand-in works in proportion to its last argument, which is the number of worlds.
    let tool = |rounds: u32, answer: &str| {
        format!(
            "for n; do :; done; i=0\n\
             while [ $i -lt $((n * {rounds})) ]; do i=$((i + 1)); done\n{answer}"
        )
    };
    let folder = Folder::new();
    let own = tool(
        1,
        r#"echo '{"queries":[{"query":"q","lower":0.25,"upper":0.25}]}'"#,
    );
    folder.write("pasp", &format!("#!/bin/sh\n{own}"));

    for (estimate, status) in [(0.26, 0), (0.75, 1)] {
        folder.write("peer", &tool(10, &format!("echo 'type_a: {estimate}'")));

        let arguments = "sample|--only=blood|--seconds=0.05|--pasp=./pasp|--peer=problog=sh peer";
        let outcome = bench(folder.0.path(), &arguments.split('|').collect::<Vec<_>>());

        let row = outcome.output.lines().last().unwrap();
        assert!(row.starts_with("| blood-type-10 | "), "{row}");
        assert_eq!(row.contains("DISAGREES"), status == 1, "{row}");
        assert_eq!(outcome.status, status);
    }
}

#[test]
fn shards_and_resumed_runs_do_each_case_once() {
    for results in ["r.csv", "r.jsonl"] {
        let folder = Folder::new();
        assert_eq!(folder.run(results, &["--shard", "1/2"]).status, 0);
        // As if the run was killed while it wrote its last row.
        let whole = folder.read(results);
        folder.write(results, &whole[..whole.len() - 30]);

        let table = folder.run(results, &["--plots", "plots"]).output;

        assert_eq!(table.lines().count(), 2 + 3);
        assert_eq!(
            folder.read("calls"),
            "./p-1.lp\n./p-3.lp\n./p-2.lp\n./p-3.lp\n"
        );
        assert!(folder.read("plots/cactus.svg").contains("cases solved"));
        assert!(folder.read("plots/scaling-p.svg").contains("pasp"));
    }
}

#[test]
fn stored_results_are_read() {
    let folder = Folder::new();
    folder.write(
        "old.csv",
        "case,family,size,tool,status,seconds,peak_mib,circuit_nodes,query,result,verdict,message\n\
         p-1,p,1,pasp,ok,0.5,9.0,7,q,0.25 0.25,,\n\
         p-1,p,1,problog,timeout,60.1,80.0,,,,,\n",
    );

    let table = bench(folder.0.path(), &["report", "old.csv"]).output;

    assert!(
        table.ends_with("| p-1 | 0.500 | over 60 | over 120 |\n"),
        "{table}"
    );
}

#[test]
fn version_1_files_are_read_whole_and_resumed() {
    const CSV: &str = "\
        case,family,size,tool,status,seconds,peak_mib,circuit_nodes,query,result,verdict,message\n\
        p-1.lp,p,1,pasp,ok,0.5,9.0,7,\"e(1,2)\",0.25 0.25,,\n\
        p-2.lp,p,2,pasp,error,0.1,8.0,,,,,\"error: a, b\"\n";
    const JSON_LINES: &str = concat!(
        r#"{"case":"p-1.lp","family":"p","size":1,"tool":"pasp","status":"ok","seconds":0.5,"#,
        r#""peak_mib":9.0,"circuit_nodes":7,"query":"e(1,2)","result":"0.25 0.25","#,
        r#""verdict":null,"message":""}"#,
        "\n",
        r#"{"case":"p-2.lp","family":"p","size":2,"tool":"pasp","status":"error","seconds":0.1,"#,
        r#""peak_mib":8.0,"circuit_nodes":null,"query":"","result":"","#,
        r#""verdict":null,"message":"error: a, b"}"#,
        "\n",
    );

    for (results, old) in [("r.csv", CSV), ("r.jsonl", JSON_LINES)] {
        let folder = Folder::new();
        folder.write(results, old);

        let report = bench(folder.0.path(), &["report", results, "--limits"]).output;
        let resumed = folder.run(results, &[]).output;

        assert!(
            report.ends_with("| p | pasp | 1 | 0.500 | 9 | 2 | error |\n"),
            "{report}"
        );
        assert_eq!(resumed.lines().count(), 2 + 3, "{resumed}");
        assert_eq!(folder.read("calls"), "./p-3.lp\n");
        assert!(folder.read(results).starts_with(old));
    }
}

#[test]
fn a_family_grows_until_every_tool_has_failed() {
    let folder = Folder::new();
    // Both tools get the program second, and its evidence shows the length of the chain.
    folder.write(
        "pasp",
        r#"#!/bin/sh
        grep -q 'seen(99,' "$2" && exit 3
        echo '{"queries": [{"query": "state(0,0)", "lower": 0.25, "upper": 0.25}], "stats": ['
        echo '{"name": "grounding", "seconds": 9}, {"name": "compiling", "seconds": 0.003},'
        echo '{"name": "evaluating", "seconds": 0.001}]}'"#,
    );
    folder.write(
        "python",
        r#"grep -q 'seen(399,' "$2" && exit 1
        echo '{"seconds": 0.002, "marginals": {"state(0,0)": 0.25}}'"#,
    );
    let run = |more: &[&str]| {
        let mut arguments = vec!["run", "--suite=limits", "--only=hidden-chain"];
        arguments.extend(["--shard=1/2", "--pasp=./pasp", "--results=r.csv"]);
        arguments.extend(more);
        bench(folder.0.path(), &arguments).output
    };

    // The peer joins later, when pasp's marginals are no longer at hand.
    run(&["--max-size=25"]);
    let report = run(&["--peer=pyagrum=sh python"]);

    for part in [
        "| hidden-chain-25 | pyagrum | 4.00 | 2.00 | 0.500 |",
        "| hidden-chain | pasp | 50 |",
        "| 100 | error |\n| hidden-chain | pyagrum | 200 |",
        "| 400 | error |",
    ] {
        assert!(report.contains(part), "{part} is not in\n{report}");
    }
    assert!(!report.contains("hidden-chain-800"));
    assert_eq!(folder.read("r.csv").matches(",agrees,").count(), 2);
}

#[test]
fn networks_and_chains_come_with_their_rows() {
    let folder = Folder::new();
    let atoms_in_rows = |family: &str| {
        let arguments = [
            "generate",
            family,
            "10",
            "--interpretations=50",
            "--rows=rows.jsonl",
        ];
        Program::parse(&bench(folder.0.path(), &arguments).output).unwrap();
        let rows = folder.read("rows.jsonl");
        assert_eq!(rows.lines().count(), 50);
        rows.matches('(').count()
    };

    assert_eq!(atoms_in_rows("bayes-long"), 500);
    assert_eq!(atoms_in_rows("hidden-chain"), 500);
    assert!((370..430).contains(&atoms_in_rows("bayes-partial")));
}

#[test]
fn another_file_is_never_taken_for_results() {
    let folder = Folder::new();
    folder.write("notes.csv", "my notes");

    assert_eq!(folder.run("notes.csv", &[]).status, 2);
    assert_eq!(folder.read("notes.csv"), "my notes");
    // Standard output is a pipe here, which cannot be read back.
    assert_eq!(folder.run("/dev/stdout", &[]).status, 2);
}

#[test]
fn peers_are_compared_and_limited() {
    let folder = Folder::new();
    folder.write(
        "peer",
        r"case $1 in *1.lp) printf 'q:\t0.25\n';; *2.lp) printf 'q:\t0.3\n';; *) sleep 600;; esac",
    );

    let Outcome { status, output } =
        folder.run("r.csv", &["--peer", "problog=sh peer", "--timeout", "2"]);

    assert_eq!(status, 1, "{output}");
    assert_eq!(output.matches("DISAGREES").count(), 1, "{output}");
    let rows = folder.read("r.csv");
    for part in [
        "p-1.lp,p,1,pasp,ok",
        ",7,q,0.25 0.25,",
        "0.25 0.25,agrees",
        "0.3 0.3,disagrees",
        "problog,timeout",
    ] {
        assert!(rows.contains(part), "{part} is not in\n{rows}");
    }
}

#[test]
fn queries_have_answers_between_the_extremes() {
    for family in LEARNABLE_FAMILIES.iter().chain(&OTHER_QUERY_FAMILIES) {
        let answers = program(&format!("{family} 4"))
            .query(&QueryOptions::default())
            .unwrap();

        let answer = &answers.queries[0];
        assert!(answers.warnings.is_empty(), "{family}: {answers:?}");
        assert!(
            0.0 < answer.upper && answer.lower < 1.0,
            "{family}: {answer:?}"
        );
    }
}

#[test]
fn learning_converges() {
    for family in LEARNABLE_FAMILIES {
        let program = program(&format!("{family} 4 --interpretations 9"));

        let learned = program.learn(&LearnOptions::default()).unwrap();

        assert!(learned.converged, "{family}");
    }
}

#[test]
fn optimization_is_feasible() {
    let mut options = OptimizeOptions::default();
    options.constraints.push("path(0,5) > 0.8".to_owned());

    for family in ["complete", "network"] {
        let optimized = program(&format!("{family} 6")).optimize(&options).unwrap();
        assert_eq!(optimized.status, Status::Feasible);
    }
}

#[test]
fn without_a_budget_everyone_is_marketed_to() {
    let decided = program("viral 6")
        .decide(&DecideOptions::default())
        .unwrap();

    assert_eq!(decided.decisions.len(), 6);
}

#[test]
fn annotated_formulas_can_be_sampled() {
    let program = AnnotatedProgram::parse(&generate("annotated 6")).unwrap();
    let mut options = HistogramOptions::default();
    options.query = "a0".to_owned();

    let histogram = program.histogram(&options).unwrap();

    assert!(histogram.sampling.unwrap().converged);
}

#[test]
fn the_seed_fixes_the_program() {
    assert_eq!(generate("smoke 9 --seed 1"), generate("smoke 9 --seed 1"));
    assert_ne!(generate("smoke 9 --seed 1"), generate("smoke 9"));
}
