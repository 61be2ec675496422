//! A backtracking search for an answer set with one goal, which all lanes run at once.
//!
//! Guesses can only prove a goal. This also refutes it, and most refutations are short: they take a
//! few cases, or none. It is the search of smodels, with a fixed order of decisions. In each *step*, the rules are
//! [applied](super::assignment) once in all lanes, and then each lane makes its own move:
//!
//! - After a conflict, it undoes its deepest level, and makes the decision of that level false. At
//!   level 0 the goal is refuted.
//! - If it has derived nothing, it decides that an undefined atom is true, on a new level. Without
//!   such an atom it has an answer set.
//! - Once its goal is decided, it starts anew with the next.
//!
//! There is no trail, since each lane would need its own. Every atom has the binary digits of its
//! level instead, and an undefined one has those of the lane's depth.
//!
//! A step costs as much for one lane as for all. So the search ends once it has cost as much as
//! clasp would for the lanes that are left.

use std::cmp::Reverse;

use multiversion::multiversion;
use pasp_program::Atom;

use super::assignment::Assignment;
use super::fixpoint::Agenda;
use super::propagate::WellFounded;
use super::{Context, Verdicts};
use crate::bits::Bits;
use crate::plan::{CONSISTENT, Plan};

/// A lane that needs more levels than these digits can count is left to clasp.
const DIGITS: usize = 6;

/// A number in each lane, with its lowest digit first.
#[derive(Clone, Copy, Default)]
struct Levels([Bits; DIGITS]);

impl Levels {
    #[inline(always)]
    fn equal(&self, other: &Self) -> Bits {
        let mut differs = Bits::NONE;
        for digit in 0..DIGITS {
            differs |= self.0[digit] ^ other.0[digit];
        }
        !differs
    }

    #[inline(always)]
    fn set(&mut self, lanes: Bits, other: &Self) {
        for digit in 0..DIGITS {
            self.0[digit] = lanes.select(other.0[digit], self.0[digit]);
        }
    }

    /// Adds 1 in some lanes, and subtracts 1 in others. Returns those that overflow.
    #[inline(always)]
    fn step(&mut self, mut up: Bits, mut down: Bits) -> Bits {
        for digit in &mut self.0 {
            let before = *digit;
            *digit = before ^ up ^ down;
            up &= before;
            down &= !before;
        }
        up | down
    }
}

/// What the search knows of one open atom, besides its value.
#[derive(Clone, Copy, Default)]
struct Marks {
    level: Levels,
    is_decision: Bits,
}

/// The lanes that make each move.
#[derive(Clone, Copy)]
struct Moves {
    backtrack: Bits,
    decide: Bits,
}

/// The room for the search.
pub(super) struct Search {
    assignment: Assignment,
    /// Those of each open atom, in the order of the plan.
    marks: Vec<Marks>,
    depth: Levels,
    /// For each goal, the lanes that are searching for it.
    aims: Vec<Bits>,
    /// See [`branches`].
    branches: Vec<usize>,
}

impl Search {
    pub fn new(plan: &Plan) -> Self {
        Self {
            assignment: Assignment::new(plan),
            marks: vec![Marks::default(); plan.open_atoms().len()],
            depth: Levels::default(),
            aims: vec![Bits::NONE; plan.goals.atoms.len()],
            branches: branches(plan),
        }
    }

    /// Decides what pending goals it can, and tells how many steps that took.
    pub fn decide(
        &mut self,
        context: Context,
        bounds: &WellFounded,
        agenda: &mut Agenda,
        verdicts: &mut Verdicts,
    ) -> u64 {
        run(self, context, bounds, agenda, verdicts)
    }

    /// Has each of the `lanes` begin with its first pending goal. Returns those that have one.
    #[inline(always)]
    fn restart(
        &mut self,
        plan: &Plan,
        bounds: &WellFounded,
        verdicts: &Verdicts,
        lanes: Bits,
    ) -> Bits {
        self.depth.set(lanes, &Levels::default());
        for (marks, &atom) in self.marks.iter_mut().zip(plan.open_atoms()) {
            self.assignment.reset(atom, lanes, bounds);
            marks.level.set(lanes, &self.depth);
            marks.is_decision &= !lanes;
        }

        let mut aimless = lanes;
        for (goal, aims) in self.aims.iter_mut().enumerate() {
            let aiming = aimless & verdicts.pending[goal];
            aimless &= !aiming;
            *aims = *aims & !lanes | aiming;
            self.assignment.make_true(plan.goals.atoms[goal], aiming);
        }
        let started = lanes & !aimless;
        self.assignment.make_false(plan.goals.violation, started);
        started
    }

    /// Gives the verdicts of the lanes that have `found` an answer set, or have `refuted` their goal.
    #[inline(always)]
    fn record(&self, plan: &Plan, found: Bits, refuted: Bits, verdicts: &mut Verdicts) {
        let inconsistent = refuted & self.aims[CONSISTENT];
        for (goal, &atom) in plan.goals.atoms.iter().enumerate() {
            let proven = found & self.assignment.is_true(atom) & verdicts.pending[goal];
            verdicts.proven[goal] |= proven;
            verdicts.pending[goal] &= !(proven | inconsistent | refuted & self.aims[goal]);
        }
    }

    /// Marks an undefined atom as the decision of each of the `lanes`. Returns those that have one.
    #[inline(always)]
    fn choose(&mut self, atoms: &[Atom], lanes: Bits) -> Bits {
        let mut waiting = lanes;
        for &position in &self.branches {
            let chosen = waiting & self.assignment.is_undefined(atoms[position]);
            self.marks[position].is_decision |= chosen;
            waiting &= !chosen;
        }
        lanes & !waiting
    }

    /// Makes the `moves`, and returns the lanes that have run out of levels.
    #[inline(always)]
    fn make(&mut self, atoms: &[Atom], moves: Moves) -> Bits {
        let deepest = self.depth;
        let too_deep = self.depth.step(moves.decide, moves.backtrack);

        for (marks, &atom) in self.marks.iter_mut().zip(atoms) {
            let was_undefined = self.assignment.is_undefined(atom);
            let undone = moves.backtrack & marks.level.equal(&deepest) & !was_undefined;
            let flipped = undone & marks.is_decision;
            let decided = was_undefined & marks.is_decision;

            marks.level.set(was_undefined | undone, &self.depth);
            marks.is_decision &= !flipped;
            self.assignment.undo(atom, undone);
            self.assignment.make_false(atom, flipped);
            self.assignment.make_true(atom, decided);
        }
        too_deep
    }
}

/// The atoms to decide on, as positions among the open ones. Those that most rules read come first.
/// The rules settle all others once these have values.
fn branches(plan: &Plan) -> Vec<usize> {
    let mut branches = Vec::new();
    let mut start = 0;
    for component in &plan.open {
        let end = start + plan.members(component).len();
        if component.needs_a_guess {
            branches.extend(start..end);
        }
        start = end;
    }

    let mut uses = vec![0usize; plan.atom_count];
    for lit in plan.residue.rules().flat_map(|rule| rule.body) {
        uses[lit.atom().index()] += 1;
    }
    branches.sort_by_key(|&position| Reverse(uses[plan.open_atoms()[position].index()]));
    branches
}

#[multiversion(targets("x86_64+avx512f+popcnt", "x86_64+avx2+popcnt"))]
fn run(
    search: &mut Search,
    context: Context,
    bounds: &WellFounded,
    agenda: &mut Agenda,
    verdicts: &mut Verdicts,
) -> u64 {
    let Context { plan, costs, .. } = context;
    let atoms = plan.open_atoms();
    for &input in &plan.inputs {
        search.assignment.reset(input, Bits::ALL, bounds);
    }

    let mut active = search.restart(plan, bounds, verdicts, verdicts.pending_lanes());
    let mut steps = 0;
    while steps < costs.affordable_steps(active.count()) && !(context.stop)() {
        steps += 1;
        let news = search.assignment.apply_rules(plan, active, agenda);
        let failed = active & news.conflict;
        let quiet = active & !news.conflict & !news.change;

        let refuted = failed & search.depth.equal(&Levels::default());
        let moves = Moves {
            backtrack: failed & !refuted,
            decide: search.choose(atoms, quiet),
        };
        let found = quiet & !moves.decide;
        active &= !search.make(atoms, moves);

        let finished = found | refuted;
        if finished.any() {
            search.record(plan, found, refuted, verdicts);
            active = active & !finished | search.restart(plan, bounds, verdicts, finished);
        }
    }
    steps
}
