//! Compiles the rows of a data set to [products of pieces](Factored), from one model.
//!
//! 1. A row fixes some variables ([`observation`]).
//! 2. That [`cut`]s the factors that it depends on into components, which share no other variable
//!    and so are independent. A component with the values on its boundary is a *piece*.
//! 3. The boundary selects a slice of [`cells`] from each table, and the rest of the computation is
//!    the same for all values. That [`template`] is compiled once. For rules, which are no
//!    tables, [`indicators`] do the same.
//!
//! In a complete row of a Bayesian network, each piece is one cell, and the likelihood is a matter
//! of counting. All sequences of a hidden Markov model have one template, the forward algorithm.
//! Darwiche's *Modeling and Reasoning with Bayesian Networks* (2009) prunes a network in the same
//! way for a single query.
//!
//! An open variable may be fixed too. The product is then the upper probability: a world has an
//! answer set that agrees with the row if each component has its part of one.

mod cells;
mod cut;
mod indicators;
mod observation;
mod template;

use std::sync::atomic::AtomicU64;

use pasp_circuit::Factored;
use pasp_program::{Atom, Lit, Program};
use rayon::prelude::*;

use super::model::Model;
use super::network::Kind;
use crate::{Config, Error, Stop};
use cut::Cutter;
use template::{Compiled, Compiler};

/// How much work the templates may take.
#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    pub each: u64,
    pub total: u64,
}

impl Allowance {
    pub const UNLIMITED: Self = Self {
        each: u64::MAX,
        total: u64::MAX,
    };
}

/// Conjunctions, and the model of all that they observe.
pub(crate) struct Rows<'r> {
    model: Model,
    rows: &'r [Vec<Lit>],
    observed: Vec<Atom>,
}

impl<'r> Rows<'r> {
    /// Fails for what only other engines can compile.
    pub fn new(program: &Program, rows: &'r [Vec<Lit>], config: &Config) -> Result<Self, Error> {
        let mut is_observed = vec![false; program.atom_count()];
        for lit in rows.iter().flatten() {
            is_observed[lit.atom().index()] = true;
        }
        let observed = Vec::from_iter(program.atoms().filter(|atom| is_observed[atom.index()]));

        Ok(Self {
            model: Model::new(program, &observed, config)?,
            rows,
            observed,
        })
    }

    /// Whether a world determines every observed atom.
    pub fn are_determined(&self) -> bool {
        let test = |&atom: &Atom| self.model.test(Lit::new(atom, true));
        let mut tests = self.observed.iter().map(test);
        !tests.any(|test| self.model.is_open(test))
    }

    /// Whether they depend on a positive loop.
    pub fn have_loops(&self) -> bool {
        let mut variables = self.model.variables.iter();
        variables.any(|variable| variable.kind == Kind::Foundedness)
    }

    /// Whether they depend on nothing but tables, as in a Bayesian network.
    pub fn have_only_tables(&self) -> bool {
        self.model.factors.iter().all(cells::is_table)
    }

    /// The upper probability of each row. It fails if the templates need more work than the
    /// `allowance` for the number of factors in all rows.
    pub fn compile(
        &self,
        allowance: impl FnOnce(u64) -> Allowance,
        config: &Config,
        stop: Stop,
    ) -> Result<Factored, Error> {
        let mut cutter = Cutter::new(&self.model);
        let mut rows = Vec::with_capacity(self.rows.len());
        for row in self.rows {
            if stop() {
                return Err(Error::Stopped);
            }
            rows.push(cutter.pieces(row));
        }

        let groups =
            indicators::alternatives(cutter.drafts, &self.model, &mut cutter.cells, config);
        let compiler = Compiler {
            model: &self.model,
            cells: &cutter.cells,
            components: &cutter.components,
            allowance: allowance(cutter.factor_count),
            spent: AtomicU64::new(0),
            config,
            stop,
        };
        let groups = groups.into_par_iter().map(|group| compiler.better(group));
        let groups: Vec<Vec<Compiled>> = groups.collect::<Result<_, _>>()?;

        let mut width = 0;
        let mut templates = Vec::new();
        for compiled in groups.into_iter().flatten() {
            width = width.max(compiled.width);
            templates.push(compiled.template);
        }

        Ok(Factored {
            width,
            cells: cutter.cells.finish(),
            templates,
            piece_count: cutter.piece_numbers.len(),
            rows,
        })
    }
}
