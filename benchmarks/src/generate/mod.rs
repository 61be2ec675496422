//! Seeded programs of any size, for the families that the literature uses.

mod graph_file;
mod graphs;
mod learning;
mod logic;
mod tasks;

use std::ops::RangeInclusive;

use rand::{Rng as _, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

pub use graph_file::read_graph;
use learning::Outcome;

use crate::Result;
use crate::case::{Case, Source, Task, name_of};

type Rng = Xoshiro256PlusPlus;
/// Directed edges, each from one node to another.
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

/// Which program to generate.
pub struct Request {
    pub family: Family,
    pub size: usize,
    /// With any, the task is to learn.
    pub interpretations: usize,
    pub graph: Option<Edges>,
    pub seed: u64,
}

/// A program without its probabilistic facts of interest, which may be given probabilities or be
/// learned.
struct Model {
    task: Task,
    rules: String,
    facts: Vec<String>,
    query: String,
    /// The atoms that interpretations observe.
    observable: Vec<String>,
    /// More arguments for pasp.
    arguments: Vec<String>,
    /// Whether each world has one answer set.
    is_stratified: bool,
}

impl Model {
    /// A stratified program that is complete as it is.
    fn new(task: Task, rules: String, query: &str) -> Self {
        Self {
            task,
            rules,
            facts: Vec::new(),
            query: query.to_owned(),
            observable: Vec::new(),
            arguments: Vec::new(),
            is_stratified: true,
        }
    }
}

/// A probability with two digits.
fn probability(rng: &mut Rng, percent: RangeInclusive<u32>) -> f64 {
    f64::from(rng.random_range(percent)) / 100.0
}

/// Generates a case. Result files know it only by its name, so a name must always stand for the
/// same program: the order of the random draws is part of the format.
pub fn case(request: &Request) -> Result<Case> {
    request.check()?;
    let rng = &mut Rng::seed_from_u64(request.seed);
    let mut model = request.model(rng);

    let mut family = name_of(&request.family);
    let mut name = format!("{family}-{}", request.size);
    if request.interpretations > 0 {
        if model.observable.is_empty() {
            return Err(format!("the family `{family}` has nothing to learn").into());
        }
        model.rules += &learning::statements(&model, request.interpretations, rng);
        model.task = Task::Learn;
        family += "-learn";
        name = format!("{family}-{}-{}", request.size, request.interpretations);
    } else if model.task == Task::Query {
        for fact in &model.facts {
            model.rules += &format!("{}::{fact}.\n", probability(rng, 10..=90));
        }
        model.rules += &format!("query({}).\n", model.query);
    }
    if request.seed != 0 {
        name += &format!("-seed{}", request.seed);
    }

    Ok(Case {
        name,
        family,
        size: request.size,
        task: model.task,
        source: Source::Generated {
            program: model.rules,
            query: model.query,
        },
        arguments: model.arguments,
        is_stratified: model.is_stratified,
    })
}

impl Request {
    fn check(&self) -> Result<()> {
        if self.graph.is_some() && !matches!(self.family, Family::Network | Family::Viral) {
            return Err("only the families `network` and `viral` take a graph".into());
        }

        let is_too_small = self.size < 2 && self.graph.is_none();
        let is_too_large = self.size > 26 && self.family == Family::Branches;
        if is_too_small || is_too_large {
            return Err("the size must be at least 2, and for `branches` at most 26".into());
        }
        Ok(())
    }

    fn model(&self, rng: &mut Rng) -> Model {
        let size = self.size;
        match self.family {
            Family::Coloring => learning::coloring(size),
            Family::Path => learning::path(size, rng),
            Family::Shop => learning::shop(size, rng),
            Family::Smoke => learning::smoke(size, Outcome::Illness, rng),
            Family::SmokePlain => learning::smoke(size, Outcome::Smoking, rng),
            Family::Lanes => {
                // Longer lanes get likelier edges, so that the answer stays away from 0.
                let least = 96 - (100 / size).clamp(1, 50) as u32;
                graphs::reachability(&graphs::lanes(size), least..=99, rng)
            }
            Family::Branches => graphs::reachability(&graphs::branches(size), 26..=70, rng),
            Family::Parachutes => graphs::reachability(&graphs::parachutes(size), 1..=12, rng),
            Family::BloodType => logic::blood_type(size, rng),
            Family::GrowingHead => logic::growing_head(size, rng),
            Family::GrowingNegatedBody => logic::growing_negated_body(size, rng),
            Family::Complete => tasks::optimization(&graphs::complete(size), rng),
            Family::Network => tasks::optimization(&self.network(rng), rng),
            Family::Viral => tasks::viral(&self.network(rng), rng),
            Family::Annotated => tasks::annotated(size, rng),
        }
    }

    /// The start of the user's graph, or else a random one.
    fn network(&self, rng: &mut Rng) -> Edges {
        match &self.graph {
            Some(edges) if self.size == 0 => edges.clone(),
            Some(edges) => edges.iter().copied().take(self.size).collect(),
            None => graphs::preferential(self.size, rng),
        }
    }
}
