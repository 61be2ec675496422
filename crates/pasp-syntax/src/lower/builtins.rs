//! Prolog's built-ins that have a finite grounding, to clingo's comparisons.
//!
//! What clingo cannot compute becomes a [`Term::Call`], which the grounder evaluates.

use super::Lowering;
use crate::ast::{Aggregate, Comparand, Head, Literal, Relation, Sign};
use crate::{BinaryOp, Dialect, Number, Result, Term};

impl Lowering<'_> {
    /// Lowers the built-ins in the conditions and comparisons of a head.
    pub(super) fn builtins_in_head(&self, head: &mut Head) -> Result<()> {
        match head {
            Head::Disjunction(literals) => {
                for literal in literals {
                    if !matches!(literal, Literal::Atom(..)) {
                        self.builtins(literal)?;
                    }
                }
                Ok(())
            }
            Head::Aggregate(aggregate) => self.builtins_in_aggregate(aggregate),
        }
    }

    fn builtins_in_aggregate(&self, aggregate: &mut Aggregate) -> Result<()> {
        for element in &mut aggregate.elements {
            for literal in element.literal.iter_mut().chain(&mut element.condition) {
                self.builtins(literal)?;
            }
        }
        Ok(())
    }

    /// Lowers the built-ins in a literal that is not a group.
    pub(super) fn builtins(&self, literal: &mut Literal) -> Result<()> {
        match literal {
            Literal::Atom(sign, atom) => {
                if let Some(replacement) = self.builtin_predicate(*sign, atom) {
                    *literal = replacement;
                }
            }
            Literal::Compare(_, left, rest) => {
                if let [right] = rest.as_mut_slice() {
                    self.comparison(left, &mut right.relation, &mut right.term);
                } else if !rest.iter().all(|next| next.relation.is_clingo()) {
                    let fault = self.fault("Prolog's comparisons cannot be chained");
                    return Err(fault.help("separate them with commas"));
                }
            }
            Literal::Conditional(inner, condition) => {
                self.builtins(inner)?;
                for literal in condition {
                    self.builtins(literal)?;
                }
            }
            Literal::Aggregate(_, aggregate) => self.builtins_in_aggregate(aggregate)?,
            Literal::Bool(_) => {}
            Literal::Group(..) => unreachable!("groups are multiplied out first"),
        }
        Ok(())
    }

    /// What `true`, `fail`, `false` or `between/3` stands for, unless the program defines it.
    fn builtin_predicate(&self, sign: Sign, atom: &Term) -> Option<Literal> {
        let Term::Func(name, arguments) = atom else {
            return None;
        };
        let is_prolog = self.dialect == Dialect::Prolog;
        let replacement = match (name.as_str(), arguments.as_slice()) {
            ("true", []) if is_prolog => Literal::Bool(sign.apply(true)),
            ("fail" | "false", []) if is_prolog => Literal::Bool(sign.apply(false)),
            ("between", [low, high, value]) => between(sign, low, high, value),
            _ => return None,
        };

        self.vocabulary.leaves_builtin(atom).then_some(replacement)
    }

    /// Turns `left relation right` into a comparison that clingo has.
    fn comparison(&self, left: &mut Term, relation: &mut Relation, right: &mut Term) {
        use Relation::*;

        // Prolog's `<` compares the values of arithmetic, and its `@<` compares terms.
        let is_prolog_order = relation.is_order() && self.dialect == Dialect::Prolog;
        if is_prolog_order || matches!(relation, Is | SameNumber | OtherNumber) {
            *left = self.evaluated(left);
            *right = self.evaluated(right);
        } else if matches!(relation, Before | NotAfter | After | NotBefore) {
            *left = Term::Call("compare".to_owned(), vec![left.clone(), right.clone()]);
            *right = Term::Int(0);
        }

        *relation = match *relation {
            Is | SameNumber => Equal,
            OtherNumber => Unequal,
            Before => Less,
            NotAfter => AtMost,
            After => Greater,
            NotBefore => AtLeast,
            plain => plain,
        };
    }

    /// `term` as Prolog's `is` reads it: with true division and arithmetic functions.
    pub(super) fn evaluated(&self, term: &Term) -> Term {
        let mut term = term.clone();
        self.core.constants.apply(&mut term);
        if !self.is_prolog_style() {
            term.rewrite(&mut evaluate_outermost);
        }
        term
    }
}

/// Gives Prolog's meaning to the outermost function or operator of `term`.
fn evaluate_outermost(term: &mut Term) {
    if let Some(value) = folded(term) {
        *term = Term::number(value);
        return;
    }

    let function = match &*term {
        Term::Func(name, arguments) if is_function(name, arguments.len()) => name,
        Term::Binary(BinaryOp::Divide, ..) => "quotient",
        Term::Binary(BinaryOp::Power, ..) => "power",
        _ => return,
    };
    *term = Term::Call(function.to_owned(), term.children().cloned().collect());
}

/// The value of `pi`, or of one operation on two numbers that need not give an integer.
fn folded(term: &Term) -> Option<Number> {
    if term.as_name() == Some("pi") {
        return Some(Number::float(std::f64::consts::PI));
    }

    let Term::Binary(op, left, right) = term else {
        return None;
    };
    match (&**left, &**right) {
        // Whole-number arithmetic is left to grounding, which refuses an overflow.
        (Term::Int(_), Term::Int(_)) if *op != BinaryOp::Divide => None,
        (Term::Int(_) | Term::Real(_), Term::Int(_) | Term::Real(_)) => term.constant(),
        _ => None,
    }
}

/// Whether `is` evaluates this function.
fn is_function(name: &str, arity: usize) -> bool {
    match name {
        "min" | "max" => arity == 2,
        "abs" | "sign" | "exp" | "log" | "sqrt" | "floor" | "ceiling" | "round" | "integer"
        | "truncate" | "float" => arity == 1,
        _ => false,
    }
}

/// `between(low, high, value)` as a comparison.
fn between(sign: Sign, low: &Term, high: &Term, value: &Term) -> Literal {
    let at_most = |term: &Term| Comparand {
        relation: Relation::AtMost,
        term: term.clone(),
    };
    // A decimal between the ends is not one of the values.
    let integer = Term::Call("integer_or_least".to_owned(), vec![value.clone()]);
    if matches!(high.as_name(), Some("inf" | "infinite")) {
        return Literal::Compare(sign, low.clone(), vec![at_most(value), at_most(&integer)]);
    }

    // An interval stands for each of its numbers, so `not X = 1..3` would hold for every `X`.
    if sign != Sign::Positive {
        return Literal::Compare(sign, low.clone(), vec![at_most(&integer), at_most(high)]);
    }
    let interval = Term::binary(BinaryOp::Range, low.clone(), high.clone());
    Literal::comparison(value.clone(), Relation::Equal, interval)
}
