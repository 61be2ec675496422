//! Compiles a component once for all its pieces, with a leaf in the place of each cell.

use std::sync::atomic::{AtomicU64, Ordering};

use pasp_circuit::{Builder, Circuit, NodeId, Piece, Slot, Template};
use rayon::prelude::*;

use super::Allowance;
use super::cells::{Cells, Slicing};
use super::cut::{Component, Draft};
use super::indicators::Alternatives;
use crate::tree::model::{Choices, Model, Outcome};
use crate::tree::network::{Factor, Mark, Network, Side, Test, Worlds};
use crate::tree::passing::Passing;
use crate::tree::table::Workbench;
use crate::{Bound, Config, Error, Stop};

/// What the templates of some rows have in common. Threads share it.
pub(super) struct Compiler<'a> {
    pub model: &'a Model,
    pub cells: &'a Cells<'a>,
    pub components: &'a [Component],
    pub allowance: Allowance,
    /// The work of each template does not depend on the others, so neither does it depend on the
    /// threads whether the allowance is enough.
    pub spent: AtomicU64,
    pub config: &'a Config,
    pub stop: Stop<'a>,
}

/// A template, and what it took.
pub(super) struct Compiled {
    pub template: Template,
    pub width: usize,
    work: u64,
}

fn too_wide() -> Error {
    Error::Exhausted("the tree decompositions of these rows are too wide".to_owned())
}

impl Compiler<'_> {
    /// The templates of the alternative that promises to be quicker to evaluate. One specific
    /// template stands for all in that comparison.
    pub fn better(&self, alternatives: Alternatives) -> Result<Vec<Compiled>, Error> {
        let Alternatives {
            mut specific,
            general,
        } = alternatives;
        let batches = |pieces: &[Piece]| pieces.len().div_ceil(Template::LANES);
        let specific_batches: usize = specific.iter().map(|own| batches(&own.pieces)).sum();

        // An impossible piece may cost nothing, and so is no sample of the others.
        let is_impossible = |own: &Compiled| own.template.circuit.roots() == [NodeId::ZERO];
        let mut all = Vec::new();
        while all.last().is_none_or(is_impossible)
            && let Some(draft) = specific.pop()
        {
            all.push(self.charged(draft)?);
        }

        if let (Some(general), Some(sample)) = (general, all.last()) {
            // Much more work than this would not lead to a template that is small enough.
            let allowance = sample.work.saturating_mul(4 * Template::LANES as u64);
            let cost = sample.template.circuit.size() * specific_batches;
            match self.compile(general, allowance) {
                Ok(own) if own.template.circuit.size() * batches(&own.template.pieces) <= cost => {
                    return Ok(vec![own]);
                }
                Ok(_) | Err(Error::Exhausted(_)) => {}
                Err(error) => return Err(error),
            }
        }

        let others = specific.into_par_iter().map(|draft| self.charged(draft));
        all.extend(others.collect::<Result<Vec<_>, _>>()?);
        Ok(all)
    }

    /// Compiles a template out of the common allowance.
    fn charged(&self, draft: Draft) -> Result<Compiled, Error> {
        let compiled = self.compile(draft, self.allowance.each)?;
        let before = self.spent.fetch_add(compiled.work, Ordering::Relaxed);
        if before.saturating_add(compiled.work) > self.allowance.total {
            return Err(too_wide());
        }
        Ok(compiled)
    }

    fn compile(&self, draft: Draft, allowance: u64) -> Result<Compiled, Error> {
        let mut slots = Vec::new();
        let network = self.network(&draft, &mut slots);
        let leaves = Choices::of_leaves(slots.len());
        let mut workbench = Workbench::new(&leaves);

        let mut root = NodeId::ZERO;
        let mut width = 0;
        let mut work = 0;
        if let Some(network) = network {
            let mut passing = Passing::new(network);
            if !passing.advance(allowance, &mut workbench, self.config, self.stop)? {
                return Err(too_wide());
            }
            let probe = &passing.network.probes[0];
            let marginal = passing.marginal(probe);
            root = marginal.worlds(probe, Bound::Upper, &mut workbench.builder);
            width = passing.width;
            work = passing.work;
        }

        let circuit = workbench.builder.finish(vec![root]);
        Ok(Compiled {
            template: without_unused(&circuit, &slots, draft.pieces),
            width,
            work,
        })
    }

    /// The network of a draft, whose leaves are added to `slots`. None if it has no answer set.
    fn network(&self, draft: &Draft, slots: &mut Vec<Slot>) -> Option<Network> {
        let component = &self.components[draft.component];
        let slicings = component.slicings.iter().chain(&draft.indicators);

        let mut factors = Vec::new();
        for (table, &slicing) in (0..).zip(slicings) {
            let slicing = &self.cells.slicings[slicing];
            factors.push(self.with_leaves(table, slicing, &draft.pieces, slots));
        }
        for &rule in &component.rules {
            factors.push(self.model.factors[rule as usize].clone());
        }

        Network::of_factors(
            &self.model.variables,
            factors,
            &draft.evidence,
            &[Test::Constant(true)],
            Worlds::Consistent,
        )
    }

    /// The factor of a table over its free variables. A cell that is 0 in all `pieces`, or 1 in
    /// all, needs no leaf, and the others get one of `slots`.
    fn with_leaves(
        &self,
        table: u32,
        slicing: &Slicing,
        pieces: &[Piece],
        slots: &mut Vec<Slot>,
    ) -> Factor {
        let mut factor = Factor::new(slicing.free.clone(), Side::Determined);
        for (position, values) in (0..).zip(&slicing.assignments) {
            let slot = Slot { table, position };
            let is_always = |constant: NodeId| {
                let mut pieces = pieces.iter();
                pieces.all(|piece| self.cells.roots[piece.cell(slot)] == constant)
            };

            if is_always(NodeId::ONE) {
                factor.push(values, Mark::Plain);
            } else if !is_always(NodeId::ZERO) {
                let choice = slots.len() as u32;
                factor.push(values, Mark::Weight(Outcome { choice, place: 0 }));
                slots.push(slot);
            }
        }
        factor
    }
}

/// Drops the slots that propagation has ruled out, since each would be filled for every piece.
fn without_unused(circuit: &Circuit, slots: &[Slot], pieces: Vec<Piece>) -> Template {
    let used = circuit.support(circuit.roots());
    let mut numbers = vec![0; slots.len()];
    for (number, &variable) in used.iter().enumerate() {
        numbers[variable] = number;
    }

    let mut builder = Builder::new(used.len());
    let roots = builder.add_circuit(circuit, |variable| numbers[variable]);
    Template {
        circuit: builder.finish(roots),
        slots: used.iter().map(|&variable| slots[variable]).collect(),
        pieces,
    }
}
