//! The one small language that every dialect is lowered to: clingo's rules, random choices, and mentions.

use crate::ast::{Aim, GoalLiteral, Head, Literal, Optimization, Sign};
use crate::{Fault, Number, Place, Span, Term};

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
    /// What looked like a slip, but has a meaning.
    pub warnings: Vec<Fault>,
    pub(crate) constants: crate::lower::Constants,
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
    /// Whether arithmetic on a non-number is an error, as in Prolog, and does not just drop the instance.
    pub strict: bool,
}

/// What a rule does.
#[derive(Clone, Debug)]
pub enum Effect {
    /// Derives an ordinary head.
    Derive(Head),
    /// Declares an external atom with a value.
    External(Term, String),
    /// Makes one random choice among atoms for each ground instance.
    Choose(Choice),
    /// Reports each possible instance of some atoms and of a number.
    Mention(usize, Vec<Term>, Term),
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
    pub outcomes: Vec<(Term, Weight)>,
}

/// How likely an outcome is.
#[derive(Clone, Debug)]
pub enum Weight {
    /// A number, or a term that grounds to one.
    Given(Term),
    /// Unknown within a range.
    Interval(f64, f64),
    /// To be learned, from an optional start value.
    Learnable(Option<f64>),
    /// To be optimized within a range.
    Optimizable(f64, f64),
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
}

impl Core {
    /// Mentions `literals`. Those with variables stand for their possible instances.
    pub fn mention(&mut self, role: Role, literals: &[GoalLiteral], span: Span) {
        let mut literals = literals.to_vec();
        literals.iter_mut().for_each(|literal| {
            literal
                .atom
                .for_arguments(&mut |term| self.constants.apply(term))
        });
        self.mention_where(role, literals, Term::Int(1), vec![Vec::new()], span);
    }

    /// Mentions `literals` and `value` for each instance of one of `bodies`.
    pub(crate) fn mention_where(
        &mut self,
        role: Role,
        literals: Vec<GoalLiteral>,
        value: Term,
        bodies: Vec<Vec<Literal>>,
        span: Span,
    ) {
        let (mut atoms, signs): (Vec<Term>, Vec<bool>) = literals
            .into_iter()
            .map(|literal| (literal.atom, literal.positive))
            .unzip();
        let mut fresh = crate::lower::Fresh::default();
        atoms.iter_mut().for_each(|atom| fresh.name_anonymous(atom));
        for mut body in bodies {
            let given: Vec<&str> = body
                .iter()
                .flat_map(Literal::global_terms)
                .flat_map(Term::variables)
                .collect();
            let open = atoms.iter().filter(|atom| {
                atom.variables()
                    .iter()
                    .any(|variable| !given.contains(variable))
            });
            let binders: Vec<Literal> = open
                .map(|atom| Literal::Atom(Sign::Positive, atom.clone()))
                .collect();
            body.extend(binders);
            let effect = Effect::Mention(self.mentions.len(), atoms.clone(), value.clone());
            self.rules.push(Rule {
                effect,
                body,
                span,
                strict: false,
            });
        }
        self.mentions.push(Mention { role, signs, span });
    }

    /// The mentions that have not been dropped; one whose body is a disjunction comes once for each branch.
    pub fn mentioned(&self) -> impl Iterator<Item = &Mention> {
        self.rules.iter().filter_map(|rule| {
            if let Effect::Mention(index, ..) = rule.effect {
                Some(&self.mentions[index])
            } else {
                None
            }
        })
    }

    /// Drops the mentions that a task does not need, so that they are not grounded.
    pub fn retain_mentions(&mut self, keep: impl Fn(Role) -> bool) {
        self.rules
            .retain(|rule| !matches!(rule.effect, Effect::Mention(index, ..) if !keep(self.mentions[index].role)));
    }

    /// Replaces the names of `#const` in an expression.
    pub fn apply_constants(&self, term: &mut Term) {
        self.constants.apply(term);
    }
}

impl Rule {
    /// The atoms that the rule can make true.
    pub fn defined(&self) -> Vec<&Term> {
        match &self.effect {
            Effect::Derive(head) => head
                .parts()
                .into_iter()
                .filter_map(|(literal, _)| {
                    if let Literal::Atom(Sign::Positive, atom) = literal {
                        Some(atom)
                    } else {
                        None
                    }
                })
                .collect(),
            Effect::External(atom, _) => vec![atom],
            Effect::Choose(choice) => choice.outcomes.iter().map(|(atom, _)| atom).collect(),
            Effect::Mention(..) => Vec::new(),
        }
    }

    /// The literals that the rule tests: its body, and the conditions and negated literals of its head.
    pub fn tested(&self) -> Vec<&Literal> {
        let mut literals: Vec<&Literal> = self.body.iter().collect();
        if let Effect::Derive(head) = &self.effect {
            for (literal, condition) in head.parts() {
                literals.extend(condition);
                literals.extend(
                    Some(literal)
                        .filter(|literal| !matches!(literal, Literal::Atom(Sign::Positive, _))),
                );
            }
        }
        literals
    }

    /// Whether the atoms that it defines and tests have no variables.
    pub fn is_ground(&self) -> bool {
        let mut is_ground = self.defined().iter().all(|atom| atom.is_ground());
        self.tested()
            .iter()
            .for_each(|literal| literal.terms(&mut |_, term| is_ground &= term.is_ground()));
        is_ground
    }

    /// Visits every top-level term, to change it.
    pub fn terms_mut<'a>(&'a mut self, visit: &mut dyn FnMut(Place, &'a mut Term)) {
        const ATOM: Place = Place::Atom(Sign::Positive);
        match &mut self.effect {
            Effect::Derive(head) => head.terms_mut(visit),
            Effect::External(atom, _) => visit(ATOM, atom),
            Effect::Choose(choice) => {
                choice
                    .key
                    .iter_mut()
                    .chain(&mut choice.per)
                    .for_each(|term| visit(Place::Value, term));
                for (atom, weight) in &mut choice.outcomes {
                    visit(ATOM, atom);
                    if let Weight::Given(term) = weight {
                        visit(Place::Value, term);
                    }
                }
            }
            Effect::Mention(_, atoms, value) => {
                atoms.iter_mut().for_each(|atom| visit(ATOM, atom));
                visit(Place::Value, value);
            }
        }
        self.body
            .iter_mut()
            .for_each(|literal| literal.terms_mut(visit));
    }
}

/// Checks that `values` are probabilities, and returns what their sum leaves of 1.
pub fn leftover(values: &[Number], span: Span) -> crate::Result<Number> {
    if let Some(value) = values.iter().find(|value| !value.is_probability()) {
        return Err(Fault::new(
            span,
            format!("the probability {value} is not between 0 and 1"),
        )
        .on(value.to_string()));
    }
    let total = values
        .iter()
        .fold(Number::ZERO, |total, &value| total + value);
    // Rounded heads such as 0.6666667 and 0.3333334 may pass 1 by a hair.
    if total.to_f64() > 1.0 + 1e-6 {
        let help = "at most one head is chosen; write separate statements for independent ones";
        return Err(Fault::new(
            span,
            format!("the probabilities of these heads sum to {total}, which is more than 1"),
        )
        .help(help));
    }
    Ok(if total < Number::ONE {
        Number::ONE - total
    } else {
        Number::ZERO
    })
}

/// Checks that `ends` are two probabilities in order.
pub(crate) fn check_range(ends: [Number; 2], span: Span) -> crate::Result<[Number; 2]> {
    let [low, high] = ends;
    leftover(&[low], span).and(leftover(&[high], span))?;
    if low > high {
        return Err(
            Fault::new(span, format!("the range [{low}, {high}] is reversed"))
                .help(format!("write [{high}, {low}]")),
        );
    }
    Ok(ends)
}
