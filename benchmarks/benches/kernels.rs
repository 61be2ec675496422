//! `cargo bench`: the likelihood in nodes per second, and the walks in effective samples per second.

use std::hint::black_box;
use std::time::{Duration, Instant};

use pasp::{AnnotatedProgram, HistogramOptions, Walk};
use pasp_circuit::{Builder, Circuit, NodeId};
use pasp_learn::{Likelihood, Model};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const PARAMETERS: usize = 40;
const ROOTS: usize = 200;

/// A layered decision diagram with `width` nodes for each parameter.
fn diagram(width: usize, seed: u64) -> Circuit {
    let (mut builder, mut rng) = (
        Builder::new(PARAMETERS),
        Xoshiro256PlusPlus::seed_from_u64(seed),
    );
    let mut layer = vec![builder.constant(0.25.into()), NodeId::ONE];
    for parameter in 0..PARAMETERS {
        let node = |at: usize| {
            builder.decision(
                NodeId::literals(parameter),
                [
                    layer[at % layer.len()],
                    layer[rng.random_range(0..layer.len())],
                ],
            )
        };
        layer = (0..width).map(node).collect();
    }
    builder.finish(layer[..ROOTS].to_vec())
}

/// Millions of nodes per second, forward and backward, counting each lane.
fn rate<const N: usize>(model: &Model, threads: usize) -> f64 {
    let (weights, point) = (vec![1.0; ROOTS * model.shards.len()], [0.3; PARAMETERS]);
    let mut likelihood = Likelihood::new(model, [&weights[..]; N]);
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .build()
        .expect("threads")
        .install(|| {
            let (start, mut passes) = (Instant::now(), 0);
            while start.elapsed() < Duration::from_secs(1) {
                black_box(likelihood.evaluate([&point[..]; N]));
                passes += N;
            }
            (passes * model.node_count()) as f64 / start.elapsed().as_secs_f64() / 1e6
        })
}

fn main() {
    println!(
        "| nodes | scalar, 1 thread | scalar, all threads | 4 lanes, all threads | 8 lanes, all threads |\n|--:|--:|--:|--:|--:|"
    );
    for width in [500, 2500, 25_000] {
        let model = Model {
            shards: vec![diagram(width, 0), diagram(width, 1)],
            groundings: vec![1; PARAMETERS],
        };
        let plain = rate::<1>(&model, 1);
        let tuned = [
            rate::<1>(&model, 0),
            rate::<4>(&model, 0),
            rate::<8>(&model, 0),
        ]
        .map(|rate| format!("{rate:.0} ({:.1}x)", rate / plain));
        println!(
            "| {} | {plain:.0} | {} |",
            model.node_count(),
            tuned.join(" | ")
        );
    }

    println!("\n| formulas | classes | auto | hit-and-run | ball |\n|--:|--:|--:|--:|--:|");
    for size in ["3", "8", "15"] {
        let generated = std::process::Command::new(env!("CARGO_BIN_EXE_pasp-bench"))
            .args(["generate", "annotated", size])
            .output()
            .expect("a program");
        let (program, mut classes) = (
            AnnotatedProgram::parse(&String::from_utf8_lossy(&generated.stdout))
                .expect("a program"),
            0,
        );
        let rates = [Walk::Auto, Walk::HitAndRun, Walk::Ball].map(|walk| {
            let mut options = HistogramOptions::default();
            (options.query, options.walk, options.samples) =
                ("a0 & ~a1".to_owned(), walk, Some(40_000));
            let start = Instant::now();
            let histogram = program.histogram(&options).expect("an answer");
            classes = histogram.classes;
            format!(
                "{:.0}",
                histogram
                    .sampling
                    .map_or(0.0, |sampling| sampling.effective_samples)
                    / start.elapsed().as_secs_f64()
            )
        });
        println!("| {size} | {classes} | {} |", rates.join(" | "));
    }
}
