//! Probabilistic rules to clauses.
//!
//! Each head gets a clause, which ends in a goal that makes the outcome a condition:
//!
//! ```text
//! P::a(X); 0.2::b :- c(X,P).   gives   a(X) :- c(X,P), $choose(Rule, 0, [P,X], Instance).
//!                                      b    :- c(X,P), $choose(Rule, 1, [P,X], Instance).
//! ```
//!
//! The list is the *key*: derivations that give it the same value share one choice. `Instance` is
//! `$instance(Atoms, Weights, Per, Needed)`, four lists that must be ground by then. The weights
//! are those that are not written as numbers, and `Needed` has the variables of the plain goals.

use std::borrow::Cow;

use pasp_syntax::core::{Choice, Mark, Outcome, Weight};
use pasp_syntax::prolog::REFUSAL;
use pasp_syntax::{Number, Term};

use super::load::{body, goal_of};
use super::{Clause, Database, Origin};
use crate::builtins::is_function;
use crate::terms::{Functor, Id, Patterns};

/// A statement that makes choices.
pub(crate) struct ChoiceRule<'a> {
    pub choice: Cow<'a, Choice>,
    /// Whether its instances list their own outcomes, as those of `die(X):uniform(X,L)` do.
    pub is_distribution: bool,
    /// The goal whose solutions make all its instances, and where it is written.
    pub all_instances: Option<(Id, Origin)>,
}

impl ChoiceRule<'_> {
    /// The rule of the coins that the library tosses. It has the index 0.
    pub(super) fn coin() -> Self {
        let choice = Choice {
            statement: 0,
            copy: 0,
            key: Vec::new(),
            per: Vec::new(),
            outcomes: Vec::new(),
            mark: Mark::None,
        };
        Self {
            choice: Cow::Owned(choice),
            is_distribution: true,
            all_instances: None,
        }
    }

    /// The probability of an outcome, if it needs no grounding. One that is not given counts as 0.
    pub fn written_probability(outcome: &Outcome) -> Option<Number> {
        match &outcome.weight {
            Weight::Given(term) => term.constant(),
            _ => Some(Number::ZERO),
        }
    }

    /// Whether a task lists the instances, also those that no query depends on.
    pub fn is_reported(&self) -> bool {
        let choice = &self.choice;
        let is_open = |outcome: &Outcome| match outcome.weight {
            Weight::Optimizable(_) | Weight::Decision => true,
            Weight::Learnable(_) => !choice.per.is_empty(),
            _ => false,
        };
        choice.mark != Mark::None || choice.outcomes.iter().any(is_open)
    }
}

/// The term in the place of an outcome's probability, if it is no arithmetic.
fn distribution(outcome: &Outcome) -> Option<&Term> {
    match &outcome.weight {
        Weight::Given(term @ Term::Func(name, arguments))
            if !is_function(name, arguments.len()) =>
        {
            Some(term)
        }
        _ => None,
    }
}

impl<'a> Database<'a> {
    /// Records a probabilistic rule, and returns its clauses.
    pub(super) fn add_choice(
        &mut self,
        patterns: &mut Patterns,
        choice: &'a Choice,
        origin: Origin,
    ) -> Vec<Clause> {
        let literals = &self.rules[origin as usize].body;
        let heads = patterns.of_all(choice.outcomes.iter().map(|outcome| &outcome.atom));
        let mut rule = ChoiceRule {
            choice: Cow::Borrowed(choice),
            is_distribution: choice
                .outcomes
                .iter()
                .any(|own| distribution(own).is_some()),
            all_instances: None,
        };
        let mut draft = Draft {
            number: patterns.store.integer(self.choices.len() as i64),
            body: body(patterns, literals),
            needed: needed(patterns, literals.iter().map(goal_of)),
            choice,
            patterns,
        };

        let bodies = if rule.is_distribution {
            vec![draft.distribution_body(heads[0]); heads.len()]
        } else {
            draft.bodies(&heads)
        };
        rule.all_instances = Some((bodies[0], origin));
        self.choices.push(rule);

        let origin = Some(origin);
        let clause = |(head, body)| Clause { head, body, origin };
        heads.into_iter().zip(bodies).map(clause).collect()
    }
}

/// The variables of those `goals` that call a predicate by its name. Any other goal, such as a
/// negation or a disjunction, may leave a variable unbound and mean it so.
fn needed<'t>(patterns: &mut Patterns, goals: impl Iterator<Item = &'t Term>) -> Id {
    let mut variables = Vec::new();
    for goal in goals {
        if let Some((name, arguments)) = goal.parts()
            && !arguments.is_empty()
            && !crate::builtins::may_leave_unbound(name, arguments.len())
        {
            goal.walk(&mut |term| variables.extend(matches!(term, Term::Var(_)).then_some(term)));
        }
    }
    patterns.list(variables)
}

/// The clauses of one probabilistic rule in the making.
struct Draft<'a, 'p> {
    patterns: &'a mut Patterns<'p>,
    choice: &'a Choice,
    /// The index of its [`ChoiceRule`].
    number: Id,
    body: Id,
    needed: Id,
}

impl Draft<'_, '_> {
    /// The body of the clause for each of `heads`.
    fn bodies(&mut self, heads: &[Id]) -> Vec<Id> {
        let mut computed = Vec::new();
        for outcome in &self.choice.outcomes {
            if let Weight::Given(term) = &outcome.weight
                && !matches!(term, Term::Int(_) | Term::Real(_))
                && term.constant().is_none()
            {
                computed.push(term);
            }
        }
        let atoms = self.patterns.store.list(heads, Id::NIL);
        let weights = self.patterns.list(computed);
        let key = self.patterns.list(&self.choice.key);
        let instance = self.instance(atoms, weights);

        let store = &mut *self.patterns.store;
        let mut bodies = Vec::with_capacity(heads.len());
        for outcome in 0..heads.len() {
            let outcome = store.integer(outcome as i64);
            let choose = store.compound(Functor::CHOOSE, &[self.number, outcome, key, instance]);
            bodies.push(match self.body {
                Id::TRUE => choose,
                body => store.conjunction(&[body, choose]),
            });
        }
        bodies
    }

    fn instance(&mut self, atoms: Id, weights: Id) -> Id {
        let per = self.patterns.list(&self.choice.per);
        let parts = [atoms, weights, per, self.needed];
        self.patterns.store.compound(Functor::INSTANCE, &parts)
    }

    /// The body for cplint's `head : uniform(X, Values)` or `head : discrete(X, Pairs)`.
    fn distribution_body(&mut self, head: Id) -> Id {
        let outcomes = &self.choice.outcomes;
        let term = outcomes.iter().find_map(distribution);
        let term = term.expect("the rule has a distribution");
        let (Some(("uniform" | "discrete" | "finite", [value @ Term::Var(name), _])), [outcome]) =
            (term.parts(), outcomes.as_slice())
        else {
            let signature = term.signature().expect("a distribution has a name");
            let message = format!("the distribution `{signature}` is not supported");
            let message = self.patterns.store.text(&message);
            return self.patterns.store.function(REFUSAL, &[message]);
        };

        // The caller may have bound the value, and the outcomes are listed without that.
        let others = self.choice.key.iter().filter(|&variable| variable != value);
        let key = self.patterns.list(others);
        self.patterns.rename(name);
        let listing = self.patterns.of_all([term, &outcome.atom]);
        let [atoms, weights, chosen] = [(); 3].map(|()| self.patterns.fresh());
        let instance = self.instance(atoms, weights);

        let store = &mut *self.patterns.store;
        let goals = [
            self.body,
            store.function("$outcomes", &[listing[0], listing[1], atoms, weights]),
            store.function("$nth0", &[chosen, atoms, head]),
            store.compound(Functor::CHOOSE, &[self.number, chosen, key, instance]),
        ];
        store.conjunction(&goals)
    }
}
