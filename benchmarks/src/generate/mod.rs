//! Seeded programs of any size, for the families that the literature uses.

mod bayes;
mod graph_file;
mod graphs;
mod learning;
mod logic;
mod stacked;
mod tasks;

use std::ops::RangeInclusive;

use rand::{Rng as _, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use bayes::{Chain, Network, Shape};
pub use graph_file::read_graph;
use learning::Outcome;

use crate::Result;
use crate::case::{Case, Generated, Source, Task, name_of};

type Rng = Xoshiro256PlusPlus;
/// Directed edges, each from one node to another.
type Edges = Vec<(usize, usize)>;

/// The share of the values that a partial row has.
const OBSERVED_SHARE: f64 = 0.8;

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
    /// All marginals of a Bayesian network with SIZE variables and a treewidth of at most 4; or
    /// learning it from complete rows
    BayesLong,
    /// Learning the same network from rows that lack a fifth of their values
    BayesPartial,
    /// All marginals of a Bayesian network with 200 variables and a treewidth of at most SIZE; or
    /// learning it from complete rows
    BayesWide,
    /// All marginals of a hidden Markov chain with SIZE steps; or learning it from its symbols
    HiddenChain,
    /// Reachability over the uncertain edges of stacked triangles with SIZE nodes
    StackedReach,
    /// Three-colouring of the same graph
    StackedColoring,
    /// The acceptance of each of SIZE arguments, whose conflicts are the same graph
    StackedArguments,
}

impl Family {
    pub fn largest_size(self) -> usize {
        match self {
            Self::Branches => 26,
            Self::BayesWide => 199,
            _ => usize::MAX,
        }
    }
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
    /// Whether the rules hold their queries, of which `query` is an instance.
    has_queries: bool,
    /// See [`Generated`] for these two.
    network: Option<String>,
    rows: Option<String>,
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
            has_queries: false,
            network: None,
            rows: None,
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

    let family = request.family_name();
    let mut name = format!("{family}-{}", request.size);
    if request.interpretations > 0 {
        name += &format!("-{}", request.interpretations);
    }
    if request.seed != 0 {
        name += &format!("-seed{}", request.seed);
    }

    if request.interpretations > 0 && model.rows.is_none() {
        if model.observable.is_empty() {
            let family = name_of(&request.family);
            return Err(format!("the family `{family}` has nothing to learn").into());
        }
        model.rules += &learning::statements(&model, request.interpretations, rng);
        model.task = Task::Learn;
    } else if model.task == Task::Query && !model.has_queries {
        for fact in &model.facts {
            model.rules += &format!("{}::{fact}.\n", probability(rng, 10..=90));
        }
        model.rules += &format!("query({}).\n", model.query);
    }

    Ok(Case {
        name,
        family,
        size: request.size,
        task: model.task,
        source: Source::Generated(Generated {
            program: model.rules,
            query: model.query,
            network: model.network,
            rows: model.rows,
        }),
        arguments: model.arguments,
        is_stratified: model.is_stratified,
    })
}

impl Request {
    /// The family in a result file, where learning counts as a family of its own.
    pub fn family_name(&self) -> String {
        match self.interpretations {
            0 => name_of(&self.family),
            _ => format!("{}-learn", name_of(&self.family)),
        }
    }

    fn check(&self) -> Result<()> {
        if self.graph.is_some() && !matches!(self.family, Family::Network | Family::Viral) {
            return Err("only the families `network` and `viral` take a graph".into());
        }

        if self.family == Family::BayesPartial && self.interpretations == 0 {
            return Err("the family `bayes-partial` needs --interpretations".into());
        }

        if self.size < 2 && self.graph.is_none() {
            return Err("the size must be at least 2".into());
        }
        let largest = self.family.largest_size();
        if self.size > largest {
            let family = name_of(&self.family);
            return Err(format!("the size of `{family}` must be at most {largest}").into());
        }
        Ok(())
    }

    fn model(&self, rng: &mut Rng) -> Model {
        let size = self.size;
        match self.family {
            Family::Coloring => learning::coloring(size, &graphs::complete(size)),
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
            Family::BayesLong => self.bayesian_network(&Shape::long(size), rng),
            Family::BayesWide => self.bayesian_network(&Shape::wide(size), rng),
            Family::BayesPartial => {
                let network = Network::random(&Shape::long(size), rng);
                network.learning(self.interpretations, OBSERVED_SHARE, rng)
            }
            Family::HiddenChain => match self.interpretations {
                0 => Chain::random(size, rng).marginals(rng),
                count => Chain::random(size, rng).learning(count, rng),
            },
            Family::StackedReach => stacked::reachability(size, rng),
            Family::StackedColoring => learning::coloring(size, &stacked::triangles(size, rng)),
            Family::StackedArguments => stacked::arguments(size, rng),
        }
    }

    /// All marginals, or learning from complete rows.
    fn bayesian_network(&self, shape: &Shape, rng: &mut Rng) -> Model {
        let network = Network::random(shape, rng);
        match self.interpretations {
            0 => network.marginals(rng),
            count => network.learning(count, 1.0, rng),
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
