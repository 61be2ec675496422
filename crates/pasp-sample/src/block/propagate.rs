//! What holds in all answer sets of a world, and what in none: its well-founded model.
//!
//! This is Van Gelder's alternating fixpoint, one component at a time. The *possible* atoms are the
//! least model where only the *sure* atoms count as true under a negation, and the sure atoms are
//! the least model where all possible ones do. Every answer set lies between the two after each
//! pass, so the passes may end early.
//!
//! That also holds where shifting loses answer sets. An answer set's possible atoms satisfy each
//! disjunction of its reduct: either a head is sure, or all are possible. Being minimal, it has no
//! other atoms.

use multiversion::multiversion;
use pasp_program::Atom;

use super::Verdicts;
use super::fixpoint::{Agenda, Reduct};
use crate::Config;
use crate::bits::Bits;
use crate::coins::Generator;
use crate::plan::{Choices, Component, Plan};

/// The well-founded model of each lane.
pub(super) struct WellFounded {
    /// For a variable or a determined atom, this is its value.
    pub sure: Vec<Bits>,
    /// Has only the open atoms and the inputs.
    pub possible: Vec<Bits>,
}

impl WellFounded {
    pub fn new(plan: &Plan) -> Self {
        let possible_count = if plan.open.is_empty() {
            0
        } else {
            plan.atom_count
        };
        Self {
            sure: vec![Bits::NONE; plan.atom_count],
            possible: vec![Bits::NONE; possible_count],
        }
    }

    /// Draws new worlds, and propagates them.
    pub fn draw(
        &mut self,
        plan: &Plan,
        config: &Config,
        generator: &mut Generator,
        agenda: &mut Agenda,
    ) {
        toss(plan, generator, &mut self.sure);
        propagate(self, plan, config, agenda);
    }

    /// The value of each variable that is drawn.
    pub fn world(&self, plan: &Plan, lane: usize) -> Vec<(usize, bool)> {
        let mut world = Vec::with_capacity(plan.tosses.len());
        for toss in &plan.tosses {
            world.push((toss.variable, self.sure[toss.atom.index()].has(lane)));
        }
        world
    }

    /// The lanes in which `atom`, which is open or an input, is neither true nor false.
    #[inline(always)]
    pub fn undefined(&self, atom: Atom) -> Bits {
        self.possible[atom.index()] & !self.sure[atom.index()]
    }

    /// Decides what it can of the goals in `lanes`.
    pub fn judge(&self, plan: &Plan, lanes: Bits, verdicts: &mut Verdicts) {
        judge(self, plan, lanes, verdicts);
    }

    #[inline(always)]
    fn alternate(
        &mut self,
        plan: &Plan,
        component: &Component,
        passes: usize,
        agenda: &mut Agenda,
    ) {
        let members = plan.members(component);
        for atom in members {
            self.sure[atom.index()] = Bits::NONE;
        }

        let mut sure_before = 0;
        for _ in 0..passes.max(1) {
            Reduct::by(&self.sure, Choices::All).close(plan, component, &mut self.possible, agenda);
            Reduct::by(&self.possible, Choices::None).close(
                plan,
                component,
                &mut self.sure,
                agenda,
            );

            // The sure atoms only grow.
            let mut sure_now = 0;
            for atom in members {
                sure_now += self.sure[atom.index()].count();
            }
            if sure_now == std::mem::replace(&mut sure_before, sure_now) {
                break;
            }
        }
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn toss(plan: &Plan, generator: &mut Generator, values: &mut [Bits]) {
    // A local copy stays in registers.
    let mut local = generator.clone();
    for toss in &plan.tosses {
        values[toss.atom.index()] = toss.coin.toss(&mut local);
    }
    *generator = local;
}

#[multiversion(targets("x86_64+avx512f+popcnt", "x86_64+avx2+popcnt"))]
fn propagate(model: &mut WellFounded, plan: &Plan, config: &Config, agenda: &mut Agenda) {
    for component in &plan.determined {
        Reduct::STRATIFIED.close(plan, component, &mut model.sure, agenda);
    }

    for input in &plan.inputs {
        model.possible[input.index()] = model.sure[input.index()];
    }
    for component in &plan.open {
        let passes = if component.needs_a_guess {
            config.max_alternations
        } else {
            1
        };
        model.alternate(plan, component, passes, agenda);
    }
}

/// A sure goal is proven where there is an answer set. There is one if no constraint can be violated,
/// and the components that can fail have no undefined atom.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn judge(model: &WellFounded, plan: &Plan, lanes: Bits, verdicts: &mut Verdicts) {
    let sure = &model.sure;
    let possible = if plan.open.is_empty() {
        sure
    } else {
        &model.possible
    };

    let violation = plan.goals.violation.index();
    let mut consistent = lanes & !possible[violation];
    for component in plan.open.iter().filter(|component| component.can_fail) {
        for &atom in plan.members(component) {
            consistent &= !model.undefined(atom);
        }
    }

    let unviolated = lanes & !sure[violation];
    for (goal, atom) in plan.goals.atoms.iter().enumerate() {
        let proven = consistent & sure[atom.index()];
        verdicts.proven[goal] = proven;
        verdicts.pending[goal] = unviolated & possible[atom.index()] & !proven;
    }
}
