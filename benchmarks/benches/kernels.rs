//! `cargo bench`: the likelihood in nodes per second, and the walks in effective samples per
//! second.

use std::hint::black_box;
use std::time::{Duration, Instant};

use pasp::{AnnotatedProgram, HistogramOptions, Walk};
use pasp_circuit::{Builder, Circuit, NodeId};
use pasp_learn::{Likelihood, Model};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const PARAMETERS: usize = 40;
const ROOTS: usize = 200;
/// What rayon takes for one thread on each core.
const ALL_THREADS: usize = 0;

fn main() {
    print_likelihood_rates();
    println!();
    print_walk_rates();
}

fn print_likelihood_rates() {
    println!(
        "| nodes | scalar, 1 thread | scalar, all threads \
         | 4 lanes, all threads | 8 lanes, all threads |"
    );
    println!("|--:|--:|--:|--:|--:|");

    for width in [500, 2500, 25_000] {
        let model = Model {
            shards: vec![diagram(width, 0), diagram(width, 1)],
            groundings: vec![1; PARAMETERS],
        };
        let plain = likelihood_rate::<1>(&model, 1);
        let tuned = [
            likelihood_rate::<1>(&model, ALL_THREADS),
            likelihood_rate::<4>(&model, ALL_THREADS),
            likelihood_rate::<8>(&model, ALL_THREADS),
        ];

        let cells = tuned.map(|rate| format!("{rate:.0} ({:.1}x)", rate / plain));
        println!(
            "| {} | {plain:.0} | {} |",
            model.node_count(),
            cells.join(" | ")
        );
    }
}

/// A layered decision diagram with `width` nodes for each parameter.
fn diagram(width: usize, seed: u64) -> Circuit {
    let mut builder = Builder::new(PARAMETERS);
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);

    let mut below = vec![builder.constant(0.25.into()), NodeId::ONE];
    for parameter in 0..PARAMETERS {
        let mut layer = Vec::with_capacity(width);
        for index in 0..width {
            // The first branch goes round the layer below, so that all of it is used.
            let branches = [
                below[index % below.len()],
                below[rng.random_range(0..below.len())],
            ];
            layer.push(builder.decision(NodeId::literals(parameter), branches));
        }
        below = layer;
    }
    builder.finish(below[..ROOTS].to_vec())
}

/// Millions of nodes per second, forward and backward, counting each lane.
fn likelihood_rate<const LANES: usize>(model: &Model, threads: usize) -> f64 {
    let weights = vec![1.0; ROOTS * model.shards.len()];
    let point = [0.3; PARAMETERS];
    let mut likelihood = Likelihood::new(model, [&weights[..]; LANES]);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();

    pool.expect("threads can be started").install(|| {
        let start = Instant::now();
        let mut passes = 0;
        while start.elapsed() < Duration::from_secs(1) {
            black_box(likelihood.evaluate([&point[..]; LANES]));
            passes += LANES;
        }
        (passes * model.node_count()) as f64 / start.elapsed().as_secs_f64() / 1e6
    })
}

fn print_walk_rates() {
    println!("| formulas | classes | auto | hit-and-run | ball |");
    println!("|--:|--:|--:|--:|--:|");

    for size in ["3", "8", "15"] {
        let program = annotated_program(size);
        let mut classes = 0;
        let mut cells = Vec::new();
        for walk in [Walk::Auto, Walk::HitAndRun, Walk::Ball] {
            let mut options = HistogramOptions::default();
            options.query = "a0 & ~a1".to_owned();
            options.walk = walk;
            options.samples = Some(40_000);

            let start = Instant::now();
            let histogram = program
                .histogram(&options)
                .expect("the program is consistent");
            let seconds = start.elapsed().as_secs_f64();

            let sampling = histogram.sampling.expect("samples were asked for");
            cells.push(format!("{:.0}", sampling.effective_samples / seconds));
            classes = histogram.classes;
        }
        println!("| {size} | {classes} | {} |", cells.join(" | "));
    }
}

fn annotated_program(size: &str) -> AnnotatedProgram {
    let generated = std::process::Command::new(env!("CARGO_BIN_EXE_pasp-bench"))
        .args(["generate", "annotated", size])
        .output()
        .expect("pasp-bench is built");
    AnnotatedProgram::parse(&String::from_utf8_lossy(&generated.stdout))
        .expect("generated programs are well formed")
}
