//! Annotated statements to random choices, one for each ground instance.
//!
//! An instance is known by its *key*: the values of the statement's global variables. A body with a
//! disjunction gives a rule for each branch, and two branches share a choice exactly when they bind
//! the same variables to the same values. So `0.5::h :- a(X) ; b(X).` makes one choice for `X = 1`
//! even if both `a(1)` and `b(1)` hold, while `0.5::h :- a(X) ; b(Y).` makes two.

use std::borrow::Cow;

use super::{Lowering, OpenMeans};
use crate::ast::{Alternative, Annotation, Head, Interval, Kind, Literal, Relation, Sign};
use crate::core::{Choice, Effect, Mark, Outcome, Weight, leftover};
use crate::{BinaryOp, Fault, Fresh, Number, Result, Span, Term, distinct_variables};

/// The range of `optimizable::a.`
const DEFAULT_RANGE: Interval<f64> = Interval {
    low: 0.001,
    high: 0.999,
};

impl Lowering<'_> {
    /// Lowers a probabilistic fact, rule or annotated disjunction.
    pub(super) fn annotated(
        &mut self,
        heads: &[Alternative],
        body: &[Literal],
        is_map: bool,
    ) -> Result<()> {
        let mut outcomes = Vec::with_capacity(heads.len());
        for head in heads {
            outcomes.push(Outcome {
                atom: head.atom.clone(),
                weight: self.weight(head)?,
            });
        }
        check_heads(heads, &outcomes)?;
        let body = &*with_true_division(heads, body);

        let per = distinct_variables(heads.iter().flat_map(|head| match &head.annotation {
            Annotation::Learnable { per, .. } => per.as_slice(),
            _ => &[],
        }));

        let mark = match heads[0].annotation {
            Annotation::Abducible => Mark::Abducible,
            _ if is_map => Mark::Map,
            _ => Mark::None,
        };
        let choice = Choice {
            statement: self.index,
            copy: 0,
            key: Vec::new(),
            per,
            outcomes,
            mark,
        };
        // Only a lone head can be a pool, and then it stands for a statement for each atom.
        let Term::Pool(atoms) = &heads[0].atom else {
            return self.push_instances(choice, body);
        };
        for (copy, atom) in atoms.iter().enumerate() {
            let mut choice = Choice {
                copy,
                ..choice.clone()
            };
            choice.outcomes[0].atom = atom.clone();
            self.push_instances(choice, body)?;
        }
        Ok(())
    }

    /// Lowers `probability :- body.` to one probabilistic fact, which puts all instances of the
    /// constraint in force.
    pub(super) fn uncertain_constraint(
        &mut self,
        probability: &Term,
        body: &[Literal],
    ) -> Result<()> {
        let in_force = Term::func(Kind::IN_FORCE, vec![Term::Int(self.index as i32 + 1)]);
        let fact = Alternative {
            annotation: Annotation::Probability(probability.clone()),
            atom: in_force.clone(),
            span: self.span,
            atom_span: self.span,
        };
        self.annotated(&[fact], &[], false)?;

        let mut body = body.to_vec();
        body.push(Literal::Atom(Sign::Positive, in_force));
        self.push_for_each_branch(Effect::Derive(Head::Disjunction(Vec::new())), &body)
    }

    /// Adds `choice` for each branch of `body`, with that branch's key.
    fn push_instances(&mut self, mut choice: Choice, body: &[Literal]) -> Result<()> {
        // A constant may stand for an interval, which then makes instances too.
        for outcome in &mut choice.outcomes {
            self.core.constants.apply_to_atom(&mut outcome.atom);
        }
        let mut body = body.to_vec();
        let atoms = choice.outcomes.iter_mut().map(|outcome| &mut outcome.atom);
        let ranges = Fresh::name_instances(atoms, &mut body);
        body.extend(ranges);

        let bodies = self.plain_bodies(&body)?;
        let variables = bodies
            .iter()
            .map(|body| instance_variables(&choice, body))
            .collect();
        let copies = std::iter::repeat_n(choice, bodies.len());
        for ((body, key), mut choice) in bodies.into_iter().zip(keys(variables)).zip(copies) {
            choice.key = key;
            self.push(Effect::Choose(choice), body)?;
        }
        Ok(())
    }

    fn weight(&self, head: &Alternative) -> Result<Weight> {
        Ok(match &head.annotation {
            Annotation::Probability(term) => Weight::Given(self.probability(term, head.span)?),
            Annotation::Interval(ends) => {
                let range = self.range(ends)?;
                if range.low == range.high {
                    Weight::Given(Term::number(range.low))
                } else {
                    Weight::Interval(range.to_f64())
                }
            }
            Annotation::Optimizable(None) => Weight::Optimizable(DEFAULT_RANGE),
            Annotation::Optimizable(Some(ends)) => Weight::Optimizable(self.range(ends)?.to_f64()),
            Annotation::Learnable { start, .. } => {
                Weight::Learnable(self.optional_number(start.as_ref(), "a start value")?)
            }
            Annotation::Open if self.open == OpenMeans::Learnable => Weight::Learnable(None),
            Annotation::Open | Annotation::Decision | Annotation::Abducible => Weight::Decision,
        })
    }

    /// `term` as arithmetic that can ground to one number.
    fn probability(&self, term: &Term, span: Span) -> Result<Term> {
        let probability = self.evaluated(term);
        // Prolog's arithmetic and its distributions are known only while grounding.
        let is_left_open = self.is_prolog_style() && !probability.arguments().is_empty();
        if matches!(probability, Term::Func(..) | Term::Str(_)) && !is_left_open {
            let help =
                "write a number from 0 to 1; distributions that are sampled are not supported";
            return Err(Fault::new(span, format!("`{term}` is not a probability")).help(help));
        }

        let is_several =
            |term: &Term| matches!(term, Term::Pool(_) | Term::Binary(BinaryOp::Range, ..));
        if probability.contains(&is_several) {
            let help = "for a range, write `[0.2, 0.7]::`";
            return Err(Fault::new(span, "a probability is one number").help(help));
        }
        Ok(probability)
    }
}

/// `body` with `P is 1/2` for `P = 1/2`, where `P` is the probability of a head. To clingo that
/// quotient would be 0.
fn with_true_division<'a>(heads: &[Alternative], body: &'a [Literal]) -> Cow<'a, [Literal]> {
    let is_probability = |term: &Term| {
        let mut annotations = heads.iter().map(|head| &head.annotation);
        matches!(term, Term::Var(_))
            && annotations.any(|own| matches!(own, Annotation::Probability(own) if own == term))
    };
    let is_quotient = |term: &Term| matches!(term, Term::Binary(BinaryOp::Divide, ..));

    let mut changed = Cow::Borrowed(body);
    for (position, literal) in body.iter().enumerate() {
        if let Literal::Compare(Sign::Positive, left, rest) = literal
            && let [right] = rest.as_slice()
            && right.relation == Relation::Equal
            && (is_probability(left) || is_probability(&right.term))
            && (left.contains(&is_quotient) || right.term.contains(&is_quotient))
        {
            changed.to_mut()[position] =
                Literal::comparison(left.clone(), Relation::Is, right.term.clone());
        }
    }
    changed
}

/// The variables whose values tell apart the instances of `choice` that one plain body gives.
fn instance_variables(choice: &Choice, body: &[Literal]) -> Vec<Term> {
    let atoms = choice.outcomes.iter().map(|outcome| &outcome.atom);

    // A decision is about its atom, however many ways the body holds.
    if matches!(choice.outcomes[0].weight, Weight::Decision) {
        return distinct_variables(atoms);
    }
    distinct_variables(atoms.chain(body.iter().flat_map(Literal::global_terms)))
}

/// The key of each branch of a body, given the variables that each binds.
///
/// Where those differ, a key has a place for every variable, with `()` for one of another branch.
/// Since `()` is also a value, it ends with the index of the first branch that binds the same ones.
fn keys(variables: Vec<Vec<Term>>) -> Vec<Vec<Term>> {
    if variables.iter().all(|own| *own == variables[0]) {
        return variables;
    }

    let all = distinct_variables(variables.iter().flatten());
    let mut keys = Vec::new();
    for own in &variables {
        let mut key = all.clone();
        for variable in &mut key {
            if !own.contains(variable) {
                *variable = Term::tuple(Vec::new());
            }
        }

        let first_alike = variables.iter().take_while(|&other| other != own).count();
        key.push(Term::Int(first_alike as i32));
        keys.push(key);
    }
    keys
}

/// Checks the probabilities that are known already, and what may be a head of a disjunction.
fn check_heads(heads: &[Alternative], outcomes: &[Outcome]) -> Result<()> {
    let known: Vec<Number> = outcomes
        .iter()
        .filter_map(|outcome| match &outcome.weight {
            Weight::Given(term) => term.constant(),
            Weight::Learnable(start) => start.map(Number::float),
            _ => None,
        })
        .collect();
    let checked = leftover(&known, heads[0].span.to(heads[heads.len() - 1].span));
    if let [weight] = known[..]
        && !weight.is_probability()
    {
        let help = "the weights of LPMLN are not supported; a probability is from 0 to 1";
        return Err(checked.expect_err("this is no probability").help(help));
    }
    checked?;

    if heads.len() == 1 {
        return Ok(());
    }
    let is_decision = |outcome: &Outcome| matches!(outcome.weight, Weight::Decision);
    let are_decisions = outcomes.iter().all(is_decision);
    for (head, outcome) in heads.iter().zip(outcomes) {
        if !are_decisions && !matches!(outcome.weight, Weight::Given(_) | Weight::Learnable(_)) {
            let message = "the heads of a disjunction must have fixed or learnable probabilities, \
                           or all be decisions";
            return Err(Fault::new(head.span, message));
        }
        if matches!(head.atom, Term::Pool(_)) {
            let message = "a pool cannot be one head of an annotated disjunction";
            return Err(Fault::new(head.atom_span, message));
        }
    }
    Ok(())
}
