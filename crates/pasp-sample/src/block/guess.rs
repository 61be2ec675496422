//! Builds an answer set for each lane, by a local search that all lanes run at once.
//!
//! One guess for a whole block costs less than one call of clasp for a single world. And most
//! pending goals hold in very many answer sets, or in an obvious one. So it pays to guess until that
//! no longer proves anything.
//!
//! 1. The undefined atoms start at random.
//! 2. Each lane *aims* at one of its pending goals. The wish that it be true goes back through the
//!    rules, and each atom takes the first wish that reaches it. So does the wish that no constraint
//!    be violated. Either is left out in every other guess, since it may mislead.
//! 3. From the bottom up, each component is *swept*: one atom after the other takes the value that
//!    its rules give it. That turns `a :- not b.  b :- not a.` into one of its answer sets.
//! 4. A lane has an answer set if each component is then the least model of its reduct.
//!
//! Only the last step bears on the result. The others can merely fail to find an answer set.

use multiversion::multiversion;
use pasp_program::Atom;

use super::fixpoint::{Agenda, Reduct};
use super::propagate::WellFounded;
use super::{Context, Verdicts};
use crate::bits::Bits;
use crate::coins::Generator;
use crate::plan::{Choices, Component, Plan, Reading};

/// The room for guesses. Its tables have only the open atoms and the inputs.
pub(super) struct Guesser {
    guess: Vec<Bits>,
    /// The least model of the guess's reduct.
    least: Vec<Bits>,
    /// The lanes in which an atom takes no more wishes.
    is_settled: Vec<Bits>,
}

impl Guesser {
    pub fn new(plan: &Plan) -> Self {
        Self {
            guess: vec![Bits::NONE; plan.atom_count],
            least: vec![Bits::NONE; plan.atom_count],
            is_settled: vec![Bits::ALL; plan.atom_count],
        }
    }

    /// Proves what pending goals it can, and tells how many guesses that took.
    pub fn prove(
        &mut self,
        context: Context,
        bounds: &WellFounded,
        generator: &mut Generator,
        agenda: &mut Agenda,
        verdicts: &mut Verdicts,
    ) -> u64 {
        let Context { plan, config, .. } = context;
        for input in &plan.inputs {
            self.guess[input.index()] = bounds.sure[input.index()];
            self.least[input.index()] = bounds.sure[input.index()];
        }

        let mut guesses = 0;
        let mut fruitless = 0;
        loop {
            let lanes = verdicts.pending_lanes();
            let patience =
                config.fruitless_guesses + lanes.count() as usize / config.open_worlds_per_guess;
            if !lanes.any() || fruitless >= patience || (context.stop)() {
                return guesses;
            }

            start(self, plan, bounds, generator);
            if guesses % 2 == 0 {
                self.aim_at_goals(plan, verdicts, generator, agenda);
                pass_on_wishes(self, plan, bounds, agenda);
            }
            if matches!(guesses % 4, 0 | 3) {
                self.wish(plan.goals.violation, Bits::NONE, lanes, agenda);
                pass_on_wishes(self, plan, bounds, agenda);
            }
            let answer_sets = settle(self, plan, lanes, config.max_sweeps, agenda);

            let is_fruitful = self.record(plan, answer_sets, verdicts);
            fruitless = if is_fruitful { 0 } else { fruitless + 1 };
            guesses += 1;
        }
    }

    /// Each lane aims at its first pending goal after a random one.
    fn aim_at_goals(
        &mut self,
        plan: &Plan,
        verdicts: &Verdicts,
        generator: &mut Generator,
        agenda: &mut Agenda,
    ) {
        let goals = &plan.goals.atoms;
        let first = generator.below(goals.len() as u64) as usize;

        let mut aimless = Bits::ALL;
        for goal in (first..goals.len()).chain(0..first) {
            let lanes = aimless & verdicts.pending[goal] & !self.is_settled[goals[goal].index()];
            self.wish(goals[goal], lanes, Bits::NONE, agenda);
            aimless &= !lanes;
        }
    }

    /// Wishes `atom` to be true in some lanes, and false in others.
    #[inline(always)]
    fn wish(&mut self, atom: Atom, yes: Bits, no: Bits, agenda: &mut Agenda) {
        let granted = (yes | no) & !self.is_settled[atom.index()];
        if granted.any() {
            self.is_settled[atom.index()] |= granted;
            self.guess[atom.index()] = granted.select(yes, self.guess[atom.index()]);
            agenda.push(atom);
        }
    }

    /// Returns the `lanes` in which the component has become stable.
    #[inline(always)]
    fn sweep(
        &mut self,
        plan: &Plan,
        component: &Component,
        lanes: Bits,
        sweeps: usize,
        agenda: &mut Agenda,
    ) -> Bits {
        let members = plan.members(component);
        let mut stable = Bits::NONE;
        for _ in 0..sweeps {
            for &atom in members {
                let reading = Reading {
                    derived: &self.guess,
                    assumed: &self.guess,
                    choices: Choices::Among(&self.guess),
                };
                self.guess[atom.index()] = plan.rules.derive(atom, reading);
            }

            Reduct::by(&self.guess, Choices::Among(&self.guess)).close(
                plan,
                component,
                &mut self.least,
                agenda,
            );
            stable = lanes;
            for atom in members {
                stable &= !(self.guess[atom.index()] ^ self.least[atom.index()]);
                // A sweep would keep the atoms of a loop that support only each other.
                self.guess[atom.index()] &= self.least[atom.index()];
            }
            if stable == lanes {
                break;
            }
        }
        stable
    }

    /// Tells whether the guesses in the lanes with `answer_sets` prove any pending goal.
    fn record(&self, plan: &Plan, answer_sets: Bits, verdicts: &mut Verdicts) -> bool {
        let mut fruitful = Bits::NONE;
        for (goal, atom) in plan.goals.atoms.iter().enumerate() {
            let proven = answer_sets & self.guess[atom.index()] & verdicts.pending[goal];
            verdicts.proven[goal] |= proven;
            verdicts.pending[goal] &= !proven;
            fruitful |= proven;
        }
        fruitful.any()
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn start(guesser: &mut Guesser, plan: &Plan, bounds: &WellFounded, generator: &mut Generator) {
    for &atom in plan.open_atoms() {
        let undefined = bounds.undefined(atom);
        guesser.guess[atom.index()] = bounds.sure[atom.index()] | undefined & generator.fair();
        guesser.is_settled[atom.index()] = !undefined;
    }
}

/// An atom wants all bodies that can hold to have its own value, literal by literal.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn pass_on_wishes(guesser: &mut Guesser, plan: &Plan, bounds: &WellFounded, agenda: &mut Agenda) {
    let rules = &plan.rules;
    let at_best = Reading {
        derived: &bounds.possible,
        assumed: &bounds.sure,
        choices: Choices::All,
    };

    while let Some(head) = agenda.pop() {
        let wished = guesser.is_settled[head.index()] & bounds.undefined(head);
        let value = guesser.guess[head.index()];
        for &rule in rules.of(head) {
            let lanes = wished & rules.apply(rule, head, at_best);
            let yes = lanes & value;
            let no = lanes & !value & Bits::splat(!rules.is_choice(rule));

            for &atom in rules.positive(rule) {
                guesser.wish(atom, yes, no, agenda);
            }
            for &atom in rules.negative(rule) {
                guesser.wish(atom, no, yes, agenda);
            }
            for rival in rules.rivals(rule, head) {
                guesser.wish(rival, no, yes, agenda);
            }
        }
    }
}

/// Returns the `lanes` in which the guess has become an answer set.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn settle(
    guesser: &mut Guesser,
    plan: &Plan,
    mut lanes: Bits,
    sweeps: usize,
    agenda: &mut Agenda,
) -> Bits {
    for component in &plan.open {
        if component.needs_a_guess {
            lanes = guesser.sweep(plan, component, lanes, sweeps, agenda);
            continue;
        }
        Reduct::STRATIFIED.close(plan, component, &mut guesser.guess, agenda);
        for atom in plan.members(component) {
            guesser.least[atom.index()] = guesser.guess[atom.index()];
        }
    }
    lanes & !guesser.guess[plan.goals.violation.index()]
}
