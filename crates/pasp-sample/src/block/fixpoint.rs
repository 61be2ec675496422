//! The least model of one component, in all lanes at once.

use std::collections::VecDeque;

use multiversion::multiversion;
use pasp_program::Atom;

use crate::bits::Bits;
use crate::plan::{Choices, Component, Plan, Reading};

/// A queue of atoms, in which none is twice.
pub(super) struct Agenda {
    queue: VecDeque<Atom>,
    is_queued: Vec<bool>,
}

impl Agenda {
    pub fn new(atom_count: usize) -> Self {
        Self {
            queue: VecDeque::new(),
            is_queued: vec![false; atom_count],
        }
    }

    #[inline(always)]
    pub fn push(&mut self, atom: Atom) {
        if !std::mem::replace(&mut self.is_queued[atom.index()], true) {
            self.queue.push_back(atom);
        }
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<Atom> {
        let atom = self.queue.pop_front()?;
        self.is_queued[atom.index()] = false;
        Some(atom)
    }
}

/// The reduct of a program: what its negated atoms and its choices are taken to be.
#[derive(Clone, Copy)]
pub(super) struct Reduct<'a> {
    /// Without any, negated atoms have the values that were derived for them. That suits
    /// components which need no guess.
    pub assumed: Option<&'a [Bits]>,
    pub choices: Choices<'a>,
}

impl<'a> Reduct<'a> {
    pub const STRATIFIED: Self = Self {
        assumed: None,
        choices: Choices::None,
    };

    #[inline(always)]
    pub fn by(assumed: &'a [Bits], choices: Choices<'a>) -> Self {
        Self {
            assumed: Some(assumed),
            choices,
        }
    }

    /// Sets the atoms of `component` to its least model, given the `values` below it.
    #[inline(always)]
    pub fn close(
        self,
        plan: &Plan,
        component: &Component,
        values: &mut [Bits],
        agenda: &mut Agenda,
    ) {
        if component.is_recursive {
            return iterate(self, plan, plan.members(component), values, agenda);
        }
        for &atom in plan.members(component) {
            values[atom.index()] = plan.rules.derive(atom, self.reading(values));
        }
    }

    #[inline(always)]
    fn reading(self, derived: &'a [Bits]) -> Reading<'a> {
        Reading {
            derived,
            assumed: self.assumed.unwrap_or(derived),
            choices: self.choices,
        }
    }
}

/// Derives an atom again whenever one that it reads has grown in any lane.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn iterate(reduct: Reduct, plan: &Plan, atoms: &[Atom], values: &mut [Bits], agenda: &mut Agenda) {
    for &atom in atoms {
        values[atom.index()] = Bits::NONE;
        agenda.push(atom);
    }

    while let Some(atom) = agenda.pop() {
        let derived = plan.rules.derive(atom, reduct.reading(values));
        if (derived ^ values[atom.index()]).any() {
            values[atom.index()] = derived;
            for &reader in plan.rules.readers(atom) {
                agenda.push(reader);
            }
        }
    }
}
