//! Seeded programs of any size, for the families that the literature uses.

mod graphs;
mod learning;
mod logic;
mod tasks;

use rand::{Rng as _, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

pub use graphs::read_graph;

use crate::Result;
use crate::case::{Case, Source, Task, name_of};

type Rng = Xoshiro256PlusPlus;
type Edges = Vec<(usize, usize)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Family {
    /// Three-colouring of a complete graph with SIZE nodes and uncertain edges
    Coloring,
    /// Reachability over SIZE uncertain edges, each of which may go unused
    Path,
    /// SIZE shoppers who each pick an item, under constraints
    Shop,
    /// SIZE people who influence each other to smoke, and may fall ill
    Smoke,
    /// The same without illness, so that each world has one answer set
    SmokePlain,
    /// SIZE parallel paths of SIZE edges
    Lanes,
    /// A binary tree of depth SIZE whose leaves lead to the target
    Branches,
    /// A chain of SIZE nodes, each linked to the source and the target
    Parachutes,
    /// Blood types through SIZE generations
    BloodType,
    /// Annotated disjunctions with up to SIZE heads
    GrowingHead,
    /// Rules with up to SIZE negated atoms
    GrowingNegatedBody,
    /// Optimize half the edges of a complete graph with SIZE nodes
    Complete,
    /// Optimize half the edges of a network: from --graph, or else random with SIZE nodes
    Network,
    /// Choose whom to market to: in --graph, or else among SIZE people
    Viral,
    /// A histogram of SIZE random annotated formulas
    Annotated,
}

pub struct Request {
    pub family: Family,
    pub size: usize,
    /// With any, the task is to learn.
    pub interpretations: usize,
    pub graph: Option<Edges>,
    pub seed: u64,
}

/// A program without its probabilistic facts of interest, which may be given probabilities or be learned.
#[derive(Default)]
struct Model {
    rules: String,
    facts: Vec<String>,
    query: String,
    /// The atoms that interpretations observe.
    observable: Vec<String>,
    branches: bool,
}

/// A probability with two digits.
fn probability(rng: &mut Rng, low: u32, high: u32) -> f64 {
    f64::from(rng.random_range(low..=high)) / 100.0
}

pub fn case(request: &Request) -> Result<Case> {
    let Request {
        family,
        size,
        interpretations,
        seed,
        ..
    } = *request;
    let rng = &mut Rng::seed_from_u64(seed);
    if request.graph.is_some() && !matches!(family, Family::Network | Family::Viral) {
        return Err("only the families `network` and `viral` take a graph".into());
    }
    if size < 2 && request.graph.is_none() || family == Family::Branches && size > 26 {
        return Err("the size must be at least 2, and for `branches` at most 26".into());
    }
    let network = |rng: &mut Rng| match &request.graph {
        Some(edges) => edges
            .iter()
            .copied()
            .take(if size == 0 { usize::MAX } else { size })
            .collect(),
        None => graphs::preferential(size, rng),
    };
    let query = |model: Model| (Task::Query, model, Vec::new());
    let (mut task, mut model, arguments) = match family {
        Family::Coloring => query(learning::coloring(size)),
        Family::Path => query(learning::path(size, rng)),
        Family::Shop => query(learning::shop(size, rng)),
        Family::Smoke | Family::SmokePlain => {
            query(learning::smoke(size, family == Family::Smoke, rng))
        }
        Family::Lanes => query(graphs::reachability(
            &graphs::lanes(size),
            100 - (100 / size).clamp(1, 50) as u32,
            rng,
        )),
        Family::Branches => query(graphs::reachability(&graphs::branches(size), 30, rng)),
        Family::Parachutes => query(graphs::reachability(&graphs::parachutes(size), 1, rng)),
        Family::BloodType => query(logic::blood_type(size, rng)),
        Family::GrowingHead => query(logic::growing_head(size, rng)),
        Family::GrowingNegatedBody => query(logic::growing_negated_body(size, rng)),
        Family::Complete => tasks::optimization(&graphs::complete(size), rng),
        Family::Network => tasks::optimization(&network(rng), rng),
        Family::Viral => tasks::viral(&network(rng), rng),
        Family::Annotated => tasks::annotated(size, rng),
    };
    let mut family = name_of(&family);
    if interpretations > 0 {
        if model.observable.is_empty() {
            return Err(format!("the family `{family}` has nothing to learn").into());
        }
        model.rules += &learning::statements(&model, interpretations, rng);
        (task, family) = (Task::Learn, format!("{family}-learn"));
    } else if task == Task::Query {
        model
            .facts
            .iter()
            .for_each(|fact| model.rules += &format!("{}::{fact}.\n", probability(rng, 10, 90)));
        model.rules += &format!("query({}).\n", model.query);
    }
    let name = if interpretations > 0 {
        format!("{family}-{size}-{interpretations}")
    } else {
        format!("{family}-{size}")
    };
    let source = Source::Generated {
        program: model.rules,
        query: model.query,
    };
    Ok(Case {
        name: if seed == 0 {
            name
        } else {
            format!("{name}-seed{seed}")
        },
        family,
        size,
        task,
        source,
        arguments,
        is_stratified: !model.branches,
    })
}
