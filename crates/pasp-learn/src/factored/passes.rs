//! The log-likelihood of a factored model and its derivatives.
//!
//! 1. A forward pass gives the value of each cell.
//! 2. The pieces of each template go through it in vector lanes, forward and backward. That gives
//!    each cell its expected count: its value times the derivative by it.
//! 3. A backward pass from the cells gives the derivatives by the parameters.
//!
//! The second step runs in shards on all threads. They depend on the data alone and are summed in
//! order, so no result depends on the thread count.

use std::array::from_fn;

use pasp_circuit::semiring::{Lanes, Semiring, Wide};
use pasp_circuit::{Evaluator, Piece, Role, Template};
use rayon::prelude::*;

use super::FactoredModel;
use super::scaled::Scaled;
use crate::{Config, Derivatives, literal_weights};

/// How many pieces make a *batch*, which goes through a template at once.
const LANES: usize = Template::LANES;

/// The work for some `pieces` of a template, in nodes.
pub(super) fn cost(template: &Template, pieces: usize) -> usize {
    template.circuit.size() * pieces.div_ceil(LANES)
}

/// The memory for evaluating a model under one weighting.
pub(crate) struct Passes<'m> {
    model: &'m FactoredModel,
    evaluator: Evaluator<'m, Scaled<1>>,
    cells: Cells,
    shards: Vec<Shard<'m>>,
    /// The derivatives by each parameter, at the point that was last evaluated.
    pub derivatives: Vec<Derivatives>,
}

/// The value of each cell, in both forms.
#[derive(Default)]
struct Cells {
    plain: Vec<f64>,
    scaled: Vec<Scaled<1>>,
}

/// One thread's part of the pieces.
struct Shard<'m> {
    groups: Vec<Group<'m>>,
    /// The expected count of each cell.
    counts: Vec<f64>,
    /// The log-likelihood.
    total: f64,
}

/// Pieces of one template.
struct Group<'m> {
    template: &'m Template,
    batches: Vec<Batch<'m>>,
}

/// A piece for each lane. Spare lanes repeat the last piece, with no weight.
struct Batch<'m> {
    pieces: [&'m Piece; LANES],
    weights: [f64; LANES],
    logarithms: [f64; LANES],
}

impl<'m> Passes<'m> {
    /// `weights` has one for each piece. Those with weight 0 are left out.
    pub fn new(model: &'m FactoredModel, weights: &[f64], config: &Config) -> Self {
        let templates = model.factored.templates.iter();
        let groups = templates.map(|template| Group::new(template, weights));
        let cell_count = model.factored.cells.roots().len();

        Self {
            model,
            evaluator: Evaluator::new(&model.factored.cells),
            cells: Cells::default(),
            shards: shards(groups.collect(), cell_count, config),
            derivatives: vec![Derivatives::default(); model.groundings.len()],
        }
    }

    /// The log-likelihood at `point`.
    pub fn evaluate(&mut self, point: &[f64]) -> f64 {
        self.evaluate_cells(point);
        match &mut self.shards[..] {
            [only] => only.evaluate(&self.cells),
            shards => shards
                .par_iter_mut()
                .for_each(|shard| shard.evaluate(&self.cells)),
        }
        self.differentiate_cells();

        self.shards.iter().fold(0.0, |sum, shard| sum + shard.total)
    }

    /// The logarithm of each piece at the point that was last evaluated. All must have some weight.
    pub fn logarithms(&self) -> Vec<f64> {
        let mut logarithms = vec![f64::NAN; self.model.factored.piece_count];
        let groups = self.shards.iter().flat_map(|shard| &shard.groups);
        for batch in groups.flat_map(|group| &group.batches) {
            for (piece, logarithm) in batch.pieces.iter().zip(batch.logarithms) {
                logarithms[piece.number as usize] = logarithm;
            }
        }
        debug_assert!(!logarithms.iter().any(|logarithm| logarithm.is_nan()));
        logarithms
    }

    fn evaluate_cells(&mut self, point: &[f64]) {
        self.evaluator.forward(|variable| {
            let chances = match self.model.roles[variable] {
                Role::Open(parameter) => literal_weights(point[parameter]),
                Role::Fixed(chances) => chances,
            };
            chances.map(|chance| Scaled::new([chance]))
        });

        self.cells.plain.clear();
        self.cells.scaled.clear();
        for &root in self.model.factored.cells.roots() {
            let value = self.evaluator.value(root);
            self.cells.plain.extend(value.to_floats());
            self.cells.scaled.push(value);
        }
    }

    fn differentiate_cells(&mut self) {
        self.evaluator.backward(|cell, value| {
            let count = self.shards.iter().map(|shard| shard.counts[cell]).sum();
            value.dividing([count])
        });

        self.derivatives.fill(Derivatives::default());
        for (variable, role) in self.model.roles.iter().enumerate() {
            if let Role::Open(parameter) = *role {
                let pair = self.evaluator.derivatives(variable);
                let [[by_true], [by_false]] = pair.map(Scaled::to_floats);
                self.derivatives[parameter].by_true += by_true;
                self.derivatives[parameter].by_false += by_false;
            }
        }
    }
}

/// Deals the batches of `groups` into shards of about equal cost.
fn shards<'m>(groups: Vec<Group<'m>>, cell_count: usize, config: &Config) -> Vec<Shard<'m>> {
    let cost_of = |group: &Group| cost(group.template, LANES * group.batches.len());
    let total: usize = groups.iter().map(cost_of).sum();
    // Each shard also costs a pass over its own counts. An even number keeps two threads busy.
    let count = match total / config.serial_nodes.max(cell_count).max(1) {
        0 | 1 => 1,
        count => (count - count % 2).min(config.max_shards),
    };

    let empty = |_| Shard {
        groups: Vec::new(),
        counts: vec![0.0; cell_count],
        total: 0.0,
    };
    let mut shards = Vec::from_iter((0..count).map(empty));
    let mut dealt = 0;
    for Group { template, batches } in groups {
        for batch in batches {
            let groups = &mut shards[dealt * count / total].groups;
            match groups.last_mut() {
                Some(last) if std::ptr::eq(last.template, template) => last.batches.push(batch),
                _ => groups.push(Group {
                    template,
                    batches: vec![batch],
                }),
            }
            dealt += cost(template, LANES);
        }
    }
    shards
}

impl Shard<'_> {
    fn evaluate(&mut self, cells: &Cells) {
        self.counts.fill(0.0);
        self.total = 0.0;

        for Group { template, batches } in &mut self.groups {
            // Where one piece underflows, the others of its template are likely to.
            let done = run::<Lanes<LANES>>(template, batches, cells, &mut self.counts);
            if done < batches.len() {
                run::<Scaled<LANES>>(template, &mut batches[done..], cells, &mut self.counts);
            }

            for batch in batches {
                for (weight, logarithm) in batch.weights.into_iter().zip(batch.logarithms) {
                    if weight > 0.0 {
                        self.total += weight * logarithm;
                    }
                }
            }
        }
    }
}

impl<'m> Group<'m> {
    /// The pieces of `template` that have some weight.
    fn new(template: &'m Template, weights: &[f64]) -> Self {
        let weight = |piece: &Piece| weights[piece.number as usize];
        let pieces = Vec::from_iter(template.pieces.iter().filter(|piece| weight(piece) > 0.0));

        let batch = |pieces: &[&'m Piece]| Batch {
            pieces: from_fn(|lane| pieces[lane.min(pieces.len() - 1)]),
            weights: from_fn(|lane| pieces.get(lane).map_or(0.0, |piece| weight(piece))),
            logarithms: [0.0; LANES],
        };
        Self {
            template,
            batches: pieces.chunks(LANES).map(batch).collect(),
        }
    }
}

/// Finds the logarithms of `batches` and adds to the expected `counts`, up to the first batch that
/// underflows. Returns how many are done.
fn run<V: Vector>(
    template: &Template,
    batches: &mut [Batch],
    cells: &Cells,
    counts: &mut [f64],
) -> usize {
    let mut evaluator = Evaluator::<V>::new(&template.circuit);
    // The cell of each leaf in each lane.
    let mut leaves = vec![[0; LANES]; template.slots.len()];

    for (done, batch) in batches.iter_mut().enumerate() {
        for (lane, piece) in batch.pieces.into_iter().enumerate() {
            for (leaf, &slot) in leaves.iter_mut().zip(&template.slots) {
                leaf[lane] = piece.cell(slot);
            }
        }

        evaluator.forward(|leaf| [V::gather(cells, &leaves[leaf]), V::ZERO]);
        let Some(logarithms) = evaluator.value(template.circuit.roots()[0]).logarithms() else {
            return done;
        };

        evaluator.backward(|_, probabilities| probabilities.dividing(batch.weights));
        for (leaf, indices) in leaves.iter().enumerate() {
            let [derivatives, _] = evaluator.derivatives(leaf);
            let expected = derivatives.times(V::gather(cells, indices)).to_floats();
            for lane in 0..LANES {
                counts[indices[lane]] += expected[lane];
            }
        }
        batch.logarithms = logarithms;
    }
    batches.len()
}

/// A number for each lane.
trait Vector: Semiring {
    /// The values of some cells.
    fn gather(cells: &Cells, indices: &[usize; LANES]) -> Self;
    /// None if a lane may have lost digits to underflow.
    fn logarithms(self) -> Option<[f64; LANES]>;
    /// Each of `dividends` over this.
    fn dividing(self, dividends: [f64; LANES]) -> Self;
    fn to_floats(self) -> [f64; LANES];
}

impl Vector for Lanes<LANES> {
    #[inline(always)]
    fn gather(cells: &Cells, indices: &[usize; LANES]) -> Self {
        Self(from_fn(|lane| cells.plain[indices[lane]]))
    }

    fn logarithms(self) -> Option<[f64; LANES]> {
        let is_precise = self.0.iter().all(|&value| value >= Wide::NEEDED_BELOW);
        is_precise.then(|| self.0.map(f64::ln))
    }

    fn dividing(self, dividends: [f64; LANES]) -> Self {
        Self(from_fn(|lane| dividends[lane] / self.0[lane]))
    }

    fn to_floats(self) -> [f64; LANES] {
        self.0
    }
}

impl Vector for Scaled<LANES> {
    #[inline(always)]
    fn gather(cells: &Cells, indices: &[usize; LANES]) -> Self {
        Self::of_lanes(from_fn(|lane| cells.scaled[indices[lane]]))
    }

    fn logarithms(self) -> Option<[f64; LANES]> {
        Some(self.logarithms())
    }

    fn dividing(self, dividends: [f64; LANES]) -> Self {
        self.dividing(dividends)
    }

    fn to_floats(self) -> [f64; LANES] {
        self.to_floats()
    }
}
