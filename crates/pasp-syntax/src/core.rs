//! The one small language that every dialect is lowered to.
//!
//! It has clingo's rules, random choices, and *mentions*. A mention is a rule that derives nothing:
//! it asks the grounder for the ground instances of the atoms that a task is about, such as a query
//! or a reward.

use crate::ast::{Aim, GoalLiteral, Head, Interval, Literal, Optimization, Semantics, Sign};
use crate::constants::Constants;
use crate::continuous::Distribution;
use crate::prolog::Declarations;
use crate::visit::HeadPart;
use crate::{Fault, Fresh, Place, Span, Term};

pub use crate::probability::leftover;

/// A program without dialects, constants, groups or Prolog built-ins.
#[derive(Clone, Debug, Default)]
pub struct Core {
    /// The rules.
    pub rules: Vec<Rule>,
    /// The questions about atoms. [`Effect::Mention`] indexes these.
    pub mentions: Vec<Mention>,
    /// The weighted sums of a decision problem. [`Role::Reward`] indexes these.
    pub sums: Vec<(Aim<f64>, Span)>,
    /// Each `prob_optimize/4`.
    pub optimizations: Vec<(Optimization, Span)>,
    /// The continuous variables.
    pub continuous: Vec<Continuous>,
    /// What the program says of its own meaning.
    pub semantics: Semantics,
    /// What looked like a slip, but has a meaning.
    pub warnings: Vec<Fault>,
    /// What a Prolog-style program has besides. Its rules then have Prolog's terms and goals.
    pub prolog: Option<PrologStyle>,
    pub(crate) constants: Constants,
}

/// What the grounder of a [Prolog-style](crate::prolog) program needs beside its rules.
#[derive(Clone, Debug)]
pub struct PrologStyle {
    /// What its directives say.
    pub declarations: Declarations,
    /// The mentions of its own queries. They show which instances matter, also to a task that
    /// drops them.
    pub queries: Vec<Rule>,
}

/// One rule.
#[derive(Clone, Debug)]
pub struct Rule {
    /// What happens when the body holds.
    pub effect: Effect,
    /// The body.
    pub body: Vec<Literal>,
    /// The statement that it came from.
    pub span: Span,
    /// Whether arithmetic on a non-number is an error, as in Prolog. Otherwise it just drops the
    /// instance, as in clingo.
    pub strict: bool,
}

/// The declaration of a continuous variable, or of one for each instance of an atom.
#[derive(Clone, Debug)]
pub struct Continuous {
    /// The atom that names it.
    pub variable: Term,
    /// Its distribution.
    pub distribution: Distribution,
    /// It exists where one of these holds.
    pub bodies: Vec<Vec<Literal>>,
    /// The index of the statement in the document.
    pub statement: usize,
    /// Where it is written.
    pub span: Span,
}

impl Continuous {
    /// Whether `term` may name one of its instances.
    pub fn may_be(&self, term: &Term) -> bool {
        let may_be_equal =
            |(own, other): (&Term, &Term)| own == other || !own.is_value() || !other.is_value();
        let mut arguments = self.variable.arguments().iter().zip(term.arguments());
        matches!(term, Term::Var(_))
            || self.variable.signature() == term.signature() && arguments.all(may_be_equal)
    }
}

/// What a rule does.
#[derive(Clone, Debug)]
pub enum Effect {
    /// Derives an ordinary head.
    Derive(Head),
    /// Declares an external atom.
    External {
        /// The atom.
        atom: Term,
        /// Its truth where no rule derives it.
        value: ExternalValue,
    },
    /// Makes one random choice among atoms for each ground instance.
    Choose(Choice),
    /// Reports each possible instance of some atoms and of a number.
    Mention {
        /// The index in [`Core::mentions`].
        index: usize,
        /// The atoms.
        atoms: Vec<Term>,
        /// The number, such as a reward.
        value: Term,
    },
}

/// The truth of an external atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExternalValue {
    /// False.
    False,
    /// True.
    True,
    /// Either, as if it stood in a choice rule.
    Free,
    /// False, and no longer external.
    Release,
}

impl ExternalValue {
    pub(crate) const ALL: [Self; 4] = [Self::False, Self::True, Self::Free, Self::Release];

    /// How clingo spells the value.
    pub fn name(self) -> &'static str {
        match self {
            Self::False => "false",
            Self::True => "true",
            Self::Free => "free",
            Self::Release => "release",
        }
    }
}

/// A probabilistic head.
#[derive(Clone, Debug)]
pub struct Choice {
    /// The index of the statement in the document.
    pub statement: usize,
    /// Tells apart the statements that a pool in the head stands for.
    pub copy: usize,
    /// The terms whose values tell the ground instances apart.
    pub key: Vec<Term>,
    /// The terms whose values tell the learnable parameters apart.
    pub per: Vec<Term>,
    /// The atoms, of which at most one is chosen.
    pub outcomes: Vec<Outcome>,
    /// The task that it is meant for.
    pub mark: Mark,
}

/// The task that a choice is meant for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mark {
    /// None in particular.
    #[default]
    None,
    /// MAP inference looks for its most probable outcome.
    Map,
    /// Abduction decides it, and to other tasks it is false. Its weight is [`Weight::Decision`].
    Abducible,
}

/// One atom of a choice.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// The atom.
    pub atom: Term,
    /// How likely it is to be chosen.
    pub weight: Weight,
}

/// How likely an outcome is.
#[derive(Clone, Debug)]
pub enum Weight {
    /// A number, or a term that grounds to one.
    Given(Term),
    /// Unknown within a range.
    Interval(Interval<f64>),
    /// To be learned, from an optional start value.
    Learnable(Option<f64>),
    /// To be optimized within a range.
    Optimizable(Interval<f64>),
    /// To be decided.
    Decision,
}

/// Why some atoms are mentioned.
#[derive(Clone, Debug)]
pub struct Mention {
    /// What they are for.
    pub role: Role,
    /// For each atom, whether it stands without `not`.
    pub signs: Vec<bool>,
    /// The positions of the atoms that stand with `undef`.
    pub undefined: Vec<usize>,
    /// Where they are written.
    pub span: Span,
}

/// What mentioned atoms are for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// This many make a query, and the rest its evidence.
    Query(usize),
    /// Evidence for every query.
    Evidence,
    /// A term of the sum with this index.
    Reward(usize),
    /// A `utility/2` fact.
    Utility,
    /// The caller's own item with this index.
    Listed(usize),
    /// An atom that is made true, or with `not` false, whatever its rules say.
    Intervention,
}

impl Core {
    /// Mentions `literals`. Those with variables stand for their possible instances.
    pub fn mention(&mut self, role: Role, literals: &[GoalLiteral], span: Span) {
        self.mention_where(role, literals, Term::Int(1), vec![Vec::new()], span);
    }

    /// Mentions `literals` and `value` for each instance of one of `bodies`.
    pub(crate) fn mention_where(
        &mut self,
        role: Role,
        literals: &[GoalLiteral],
        value: Term,
        bodies: Vec<Vec<Literal>>,
        span: Span,
    ) {
        let mut literals = literals.to_vec();
        let mut fresh = Fresh::default();
        for literal in &mut literals {
            self.constants.apply_to_atom(&mut literal.atom);
            fresh.name_anonymous(&mut literal.atom);
        }

        let index = self.mentions.len();
        let signs = literals.iter().map(|literal| literal.positive).collect();
        let undefined = (0..literals.len())
            .filter(|&at| literals[at].is_undefined)
            .collect();
        self.mentions.push(Mention {
            role,
            signs,
            undefined,
            span,
        });

        for mut body in bodies {
            if self.prolog.is_none() {
                body.extend(binders(&literals, &body));
            }
            let atoms = literals
                .iter()
                .map(|literal| literal.atom.clone())
                .collect();
            self.rules.push(Rule {
                effect: Effect::Mention {
                    index,
                    atoms,
                    value: value.clone(),
                },
                body,
                span,
                strict: false,
            });
        }
    }

    /// The mentions that have not been dropped. One whose body is a disjunction comes once for each
    /// branch.
    pub fn mentioned(&self) -> impl Iterator<Item = &Mention> {
        self.rules.iter().filter_map(|rule| match rule.effect {
            Effect::Mention { index, .. } => Some(&self.mentions[index]),
            _ => None,
        })
    }

    /// Drops the mentions that a task does not need, so that they are not grounded. Interventions
    /// are part of the program, and stay.
    pub fn retain_mentions(&mut self, keep: impl Fn(Role) -> bool) {
        let keep = |role: Role| role == Role::Intervention || keep(role);
        self.rules.retain(|rule| match rule.effect {
            Effect::Mention { index, .. } => keep(self.mentions[index].role),
            _ => true,
        });
    }

    /// Whether any choice is meant for the task of `mark`.
    pub fn has_mark(&self, mark: Mark) -> bool {
        let is_marked =
            |rule: &Rule| matches!(&rule.effect, Effect::Choose(choice) if choice.mark == mark);
        self.rules.iter().any(is_marked)
    }

    /// Replaces the names of `#const` in an expression.
    pub fn apply_constants(&self, term: &mut Term) {
        self.constants.apply(term);
    }
}

/// The body literals that give values to those variables of `literals` that `body` lacks.
///
/// An atom that binds keeps only the instances in which it can be true. That would lose the surest
/// instances of `p(X), not r(X)`, so a negated atom binds only what no positive one does.
fn binders(literals: &[GoalLiteral], body: &[Literal]) -> Vec<Literal> {
    let of_body: Vec<&str> = body
        .iter()
        .flat_map(Literal::global_terms)
        .flat_map(Term::variables)
        .collect();
    let of_positive: Vec<&str> = (literals.iter().filter(|literal| literal.positive))
        .flat_map(|literal| literal.atom.variables())
        .collect();

    let mut binders = Vec::new();
    for GoalLiteral { atom, positive, .. } in literals {
        let is_bound =
            |name: &&str| of_body.contains(name) || !positive && of_positive.contains(name);
        if !atom.variables().iter().all(is_bound) {
            binders.push(Literal::Atom(Sign::Positive, atom.clone()));
        }
    }
    binders
}

impl Rule {
    /// The atoms that the rule can make true.
    pub fn defined(&self) -> Vec<&Term> {
        match &self.effect {
            Effect::Derive(head) => head.atoms(),
            Effect::External { atom, .. } => vec![atom],
            Effect::Choose(choice) => choice
                .outcomes
                .iter()
                .map(|outcome| &outcome.atom)
                .collect(),
            Effect::Mention { .. } => Vec::new(),
        }
    }

    /// The literals that the rule tests: its body, and the conditions and negated literals of its
    /// head.
    pub fn tested(&self) -> Vec<&Literal> {
        let mut literals: Vec<&Literal> = self.body.iter().collect();
        if let Effect::Derive(head) = &self.effect {
            for HeadPart { literal, condition } in head.parts() {
                literals.extend(condition);
                if !matches!(literal, Literal::Atom(Sign::Positive, _)) {
                    literals.push(literal);
                }
            }
        }
        literals
    }

    /// Whether the atoms that it defines and tests have no variables.
    pub fn is_ground(&self) -> bool {
        let mut is_ground = self.defined().iter().all(|atom| atom.is_ground());
        for literal in self.tested() {
            literal.terms(&mut |_, term| is_ground &= term.is_ground());
        }
        is_ground
    }

    /// Whether the rule is its own only instance and computes nothing, as most rules of a large
    /// program are: one head, a choice or a mention, over values alone.
    pub fn is_propositional(&self) -> bool {
        let is_value = |outcome: &Outcome| match &outcome.weight {
            Weight::Given(term) => outcome.atom.is_value() && term.is_value(),
            _ => outcome.atom.is_value(),
        };
        let has_values = match &self.effect {
            Effect::Derive(head) => head.as_atom().is_some_and(Term::is_value),
            Effect::External { .. } => false,
            Effect::Choose(choice) => {
                choice.key.is_empty()
                    && choice.per.is_empty()
                    && choice.outcomes.iter().all(is_value)
            }
            Effect::Mention { atoms, value, .. } => {
                atoms.iter().all(Term::is_value) && value.is_value()
            }
        };
        let tests_value =
            |literal: &Literal| matches!(literal, Literal::Atom(_, atom) if atom.is_value());
        has_values && self.body.iter().all(tests_value)
    }

    /// Visits every top-level term, to change it.
    pub fn terms_mut<'a>(&'a mut self, visit: &mut dyn FnMut(Place, &'a mut Term)) {
        self.effect.terms_mut(visit);
        for literal in &mut self.body {
            literal.terms_mut(visit);
        }
    }
}

impl Effect {
    /// Visits every top-level term, to change it.
    pub(crate) fn terms_mut<'a>(&'a mut self, visit: &mut dyn FnMut(Place, &'a mut Term)) {
        const ATOM: Place = Place::Atom(Sign::Positive);
        match self {
            Self::Derive(head) => head.terms_mut(visit),
            Self::External { atom, .. } => visit(ATOM, atom),
            Self::Choose(choice) => {
                for term in choice.key.iter_mut().chain(&mut choice.per) {
                    visit(Place::Value, term);
                }
                for Outcome { atom, weight } in &mut choice.outcomes {
                    visit(ATOM, atom);
                    if let Weight::Given(term) = weight {
                        visit(Place::Value, term);
                    }
                }
            }
            Self::Mention { atoms, value, .. } => {
                for atom in atoms {
                    visit(ATOM, atom);
                }
                visit(Place::Value, value);
            }
        }
    }
}
