//! Sideways information passing: the order in which a body binds its variables, and so which
//! arguments each of its atoms is called with.

use pasp_syntax::Term;
use pasp_syntax::ast::{Literal, Relation, Sign};
use pasp_syntax::core::{Effect, Rule};

use crate::analysis::binding::{Bindings, is_constructor, links};
use crate::analysis::predicates::{Predicates, atoms_in};
use crate::open::open_variable;

/// A set of argument positions. Only the first 64 can be in it.
#[derive(Clone, Copy)]
pub(super) struct Adornment(u64);

impl Adornment {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(u64::MAX);

    /// The arguments of `atom` that pass `test`.
    pub fn of(atom: &Term, test: impl Fn(&Term) -> bool) -> Self {
        let mut bits = 0;
        for (position, argument) in (0..u64::BITS).zip(atom.arguments()) {
            bits |= u64::from(test(argument)) << position;
        }
        Self(bits)
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn has(self, position: usize) -> bool {
        position < u64::BITS as usize && self.0 >> position & 1 == 1
    }

    /// Keeps only the positions that `other` has too, and tells whether any went.
    pub fn keep(&mut self, other: Self) -> bool {
        let before = self.0;
        self.0 &= other.0;
        self.0 != before
    }

    /// The arguments of `atom` at these positions.
    pub fn select(self, atom: &Term) -> Vec<Term> {
        (atom.arguments().iter().enumerate())
            .filter(|&(position, _)| self.has(position))
            .map(|(_, argument)| argument.clone())
            .collect()
    }
}

/// One use of a predicate in a rule.
pub(super) struct Call<'r> {
    pub atom: &'r Term,
    /// The arguments that are bound when it is reached.
    pub given: Adornment,
    /// How many of [`Order::literals`] are matched before it.
    pub context: usize,
}

/// The calls of a rule.
pub(super) struct Order<'r> {
    /// The trigger, and then the positive atoms and comparisons that can be evaluated, in turn.
    pub literals: Vec<Literal>,
    pub calls: Vec<Call<'r>>,
}

/// Passes bindings from `trigger` through the positive body of `rule`, and then to all its other
/// atoms.
pub(super) fn calls<'r>(
    rule: &'r Rule,
    trigger: Option<Literal>,
    predicates: &Predicates,
) -> Order<'r> {
    let literals = Vec::from_iter(trigger);
    let mut passing = Passing {
        predicates,
        component: rule
            .defined()
            .first()
            .map(|head| predicates.of_atom(head).component),
        matched: Bindings::of(&literals),
        known: Bindings::of(&literals),
        order: Order {
            literals,
            calls: Vec::new(),
        },
    };

    // The constants that an open variable falls back on are not asked of anything.
    let mut waiting: Vec<&Literal> = rule
        .body
        .iter()
        .filter(|literal| open_variable(literal).is_none())
        .collect();
    while let Some(position) = passing.next_literal(&waiting) {
        passing.pass_through(waiting.remove(position));
    }

    let in_head = rule.tested().into_iter().skip(rule.body.len());
    for atom in waiting.into_iter().chain(in_head).flat_map(atoms_in) {
        passing.call(atom);
    }
    if let Effect::Mention { atoms, .. } = &rule.effect {
        for atom in atoms {
            passing.call(atom);
        }
    }
    passing.order
}

struct Passing<'a, 'r> {
    predicates: &'a Predicates,
    /// The component of the head.
    component: Option<usize>,
    /// The variables that atoms have bound so far.
    matched: Bindings,
    /// Those, and the ones that are computed from them.
    known: Bindings,
    order: Order<'r>,
}

/// When a literal is taken, from first to last.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Comparison,
    Atom {
        /// It has open variables, and would leave one without a value.
        is_premature: bool,
        /// It shares no variable with what is bound.
        is_product: bool,
        is_recursive: bool,
    },
}

impl<'r> Passing<'_, 'r> {
    /// The position of the best of the `waiting` literals that can be evaluated.
    fn next_literal(&self, waiting: &[&Literal]) -> Option<usize> {
        let ranked = (0..waiting.len()).filter_map(|at| Some((self.rank(waiting[at])?, at)));
        ranked.min().map(|(_, position)| position)
    }

    fn rank(&self, literal: &Literal) -> Option<Rank> {
        match literal {
            Literal::Compare(..) if is_evaluable(literal, &self.known) => Some(Rank::Comparison),
            Literal::Atom(Sign::Positive, atom) if is_matchable(atom, &self.known) => {
                let is_joined =
                    atom.is_ground() || atom.arguments().iter().any(|term| self.known.covers(term));
                Some(Rank::Atom {
                    is_premature: self.predicates.of_atom(atom).needs_caller
                        && !self.known.covers(atom),
                    is_product: !is_joined,
                    is_recursive: self.is_recursive(atom),
                })
            }
            _ => None,
        }
    }

    fn pass_through(&mut self, literal: &'r Literal) {
        if let Literal::Atom(_, atom) = literal {
            self.call(atom);
            self.matched.add_matched(atom);
        }
        self.known.extend(std::slice::from_ref(literal));
        self.order.literals.push(literal.clone());
    }

    fn call(&mut self, atom: &'r Term) {
        for atom in atom.alternatives() {
            // A recursive call with a computed argument could demand ever new values. It does so
            // only where nothing else can give them.
            let may_compute =
                !self.is_recursive(atom) || self.predicates.of_atom(atom).needs_caller;
            let is_given = |argument: &Term| match argument {
                _ if may_compute => self.known.covers(argument),
                Term::Var(name) => self.matched.has(name),
                _ => argument.is_ground(),
            };
            self.order.calls.push(Call {
                atom,
                given: Adornment::of(atom, is_given),
                context: self.order.literals.len(),
            });
        }
    }

    fn is_recursive(&self, atom: &Term) -> bool {
        self.component == Some(self.predicates.of_atom(atom).component)
    }
}

/// Whether a comparison can be tested, or is an assignment whose value is known.
fn is_evaluable(comparison: &Literal, known: &Bindings) -> bool {
    let assigns = |target: &Term, value: &Term| known.covers(value) && is_matchable(target, known);
    match links(comparison)[..] {
        [link] if link.relation == Relation::Equal => {
            assigns(link.left, link.right) || assigns(link.right, link.left)
        }
        _ => comparison
            .global_terms()
            .iter()
            .all(|term| known.covers(term)),
    }
}

/// Whether matching `pattern` binds all its variables that are not yet known.
pub(super) fn is_matchable(pattern: &Term, known: &Bindings) -> bool {
    match pattern {
        Term::Var(_) => true,
        _ if is_constructor(pattern) => pattern.children().all(|child| is_matchable(child, known)),
        _ => known.covers(pattern),
    }
}
