//! A partial assignment in each lane, and what the rules add to it.
//!
//! Every answer set that extends the assignment obeys these, where a disjunction is shifted:
//!
//! - A rule with a true body has a true head, unless it is a choice. So if its head is false and one
//!   literal of its body is not true, that literal is false.
//! - A true atom has a rule whose body is true. So without a body that can hold it is false, and if
//!   it is true and has only one, that body is true.
//! - An atom that only its own loop could derive is false. This needs a program without head cycles.
//!
//! Conversely, a total assignment that obeys them is an answer set. Sums are only read forwards.

use pasp_program::Atom;

use super::fixpoint::{Agenda, Reduct};
use super::propagate::WellFounded;
use crate::bits::Bits;
use crate::plan::{Choices, Component, HeadRule, Plan, Reading, Rules};

/// Its tables have only the open atoms and the inputs.
pub(super) struct Assignment {
    sure: Vec<Bits>,
    /// Includes the sure lanes: a value that is in conflict is noted, and not assigned.
    possible: Vec<Bits>,
    /// The possible atoms of a loop, while it is derived anew.
    saved: Vec<Bits>,
}

/// The lanes in which applying the rules had some effect.
#[derive(Clone, Copy, Default)]
pub(super) struct News {
    pub change: Bits,
    pub conflict: Bits,
}

/// The lanes in which something has happened at least once, and at least twice.
#[derive(Clone, Copy, Default)]
struct Occurrences {
    once: Bits,
    twice: Bits,
}

impl Occurrences {
    #[inline(always)]
    fn add(&mut self, lanes: Bits) {
        self.twice |= self.once & lanes;
        self.once |= lanes;
    }

    #[inline(always)]
    fn just_once(self) -> Bits {
        self.once & !self.twice
    }
}

/// The state of a rule's body, with the rivals of its head.
struct Body {
    can_hold: Bits,
    /// Its literals that are not true.
    lacks: Occurrences,
}

impl Assignment {
    pub fn new(plan: &Plan) -> Self {
        Self {
            sure: vec![Bits::NONE; plan.atom_count],
            possible: vec![Bits::NONE; plan.atom_count],
            saved: vec![Bits::NONE; plan.atom_count],
        }
    }

    #[inline(always)]
    pub fn is_true(&self, atom: Atom) -> Bits {
        self.sure[atom.index()]
    }

    #[inline(always)]
    pub fn is_undefined(&self, atom: Atom) -> Bits {
        self.possible[atom.index()] & !self.sure[atom.index()]
    }

    /// Gives `atom` its well-founded value in `lanes`.
    #[inline(always)]
    pub fn reset(&mut self, atom: Atom, lanes: Bits, bounds: &WellFounded) {
        let at = atom.index();
        self.sure[at] = lanes.select(bounds.sure[at], self.sure[at]);
        self.possible[at] = lanes.select(bounds.possible[at], self.possible[at]);
    }

    #[inline(always)]
    pub fn undo(&mut self, atom: Atom, lanes: Bits) {
        self.sure[atom.index()] &= !lanes;
        self.possible[atom.index()] |= lanes;
    }

    /// In those of the `lanes` where it is undefined.
    #[inline(always)]
    pub fn make_true(&mut self, atom: Atom, lanes: Bits) {
        self.sure[atom.index()] |= lanes & self.possible[atom.index()];
    }

    /// In those of the `lanes` where it is undefined.
    #[inline(always)]
    pub fn make_false(&mut self, atom: Atom, lanes: Bits) {
        self.possible[atom.index()] &= !lanes | self.sure[atom.index()];
    }

    /// Applies each rule once, in at least the `active` lanes.
    #[inline(always)]
    pub fn apply_rules(&mut self, plan: &Plan, active: Bits, agenda: &mut Agenda) -> News {
        let mut news = News::default();
        for component in &plan.open {
            for &head in plan.members(component) {
                self.apply_rules_of(&plan.rules, head, active, &mut news);
            }
            if component.is_recursive {
                self.drop_unfounded(plan, component, agenda, &mut news);
            }
        }
        news
    }

    #[inline(always)]
    fn apply_rules_of(&mut self, rules: &Rules, head: Atom, active: Bits, news: &mut News) {
        let is_false = active & !self.possible[head.index()];
        let mut supports = Occurrences::default();
        let mut is_supported = Bits::NONE;
        let mut is_forced = Bits::NONE;
        for &rule in rules.of(head) {
            let body = self.body(rules, rule, head);
            supports.add(body.can_hold);
            is_supported |= !body.lacks.once;
            if !rules.is_choice(rule) {
                is_forced |= !body.lacks.once;
                let lanes = is_false & body.can_hold & body.lacks.just_once();
                self.complete(rules, rule, head, false, lanes, news);
            }
        }
        self.conclude(head, true, is_forced, news);
        self.conclude(head, false, !supports.once, news);

        let is_needy = active & self.is_true(head) & supports.just_once() & !is_supported;
        if is_needy.any() {
            for &rule in rules.of(head).iter().filter(|&&rule| !rules.is_sum(rule)) {
                let lanes = is_needy & self.body(rules, rule, head).can_hold;
                self.complete(rules, rule, head, true, lanes, news);
            }
        }
    }

    #[inline(always)]
    fn body(&self, rules: &Rules, rule: HeadRule, head: Atom) -> Body {
        if rules.is_sum(rule) {
            let reading = |derived, assumed| Reading {
                derived,
                assumed,
                choices: Choices::All,
            };
            let lacking = !rules.apply(rule, head, reading(&self.sure, &self.possible));
            return Body {
                can_hold: rules.apply(rule, head, reading(&self.possible, &self.sure)),
                lacks: Occurrences {
                    once: lacking,
                    twice: lacking,
                },
            };
        }

        let mut can_hold = Bits::ALL;
        let mut lacks = Occurrences::default();
        for atom in rules.positive(rule) {
            can_hold &= self.possible[atom.index()];
            lacks.add(!self.sure[atom.index()]);
        }
        for atom in rules.negative(rule) {
            can_hold &= !self.sure[atom.index()];
            lacks.add(self.possible[atom.index()]);
        }
        for rival in rules.rivals(rule, head) {
            can_hold &= !self.sure[rival.index()];
            lacks.add(self.possible[rival.index()]);
        }
        Body { can_hold, lacks }
    }

    /// Gives the undefined literals of a body this `value`. If they clash, the next step shows it.
    #[inline(always)]
    fn complete(
        &mut self,
        rules: &Rules,
        rule: HeadRule,
        head: Atom,
        value: bool,
        lanes: Bits,
        news: &mut News,
    ) {
        if !lanes.any() {
            return;
        }
        news.change |= lanes;
        for &atom in rules.positive(rule) {
            self.make(atom, value, lanes);
        }
        for &atom in rules.negative(rule) {
            self.make(atom, !value, lanes);
        }
        for rival in rules.rivals(rule, head) {
            self.make(rival, !value, lanes);
        }
    }

    #[inline(always)]
    fn drop_unfounded(
        &mut self,
        plan: &Plan,
        component: &Component,
        agenda: &mut Agenda,
        news: &mut News,
    ) {
        let members = plan.members(component);
        for atom in members {
            self.saved[atom.index()] = self.possible[atom.index()];
        }

        let reduct = Reduct::by(&self.sure, Choices::Among(&self.saved));
        reduct.close(plan, component, &mut self.possible, agenda);
        for &atom in members {
            let at = atom.index();
            let is_founded = std::mem::replace(&mut self.possible[at], self.saved[at]);
            self.conclude(atom, false, !is_founded, news);
        }
    }

    #[inline(always)]
    fn conclude(&mut self, atom: Atom, value: bool, lanes: Bits, news: &mut News) {
        let is_opposite = match value {
            true => !self.possible[atom.index()],
            false => self.sure[atom.index()],
        };
        news.conflict |= lanes & is_opposite;
        news.change |= lanes & self.is_undefined(atom);
        self.make(atom, value, lanes);
    }

    #[inline(always)]
    fn make(&mut self, atom: Atom, value: bool, lanes: Bits) {
        match value {
            true => self.make_true(atom, lanes),
            false => self.make_false(atom, lanes),
        }
    }
}
