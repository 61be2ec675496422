//! Reads a term as arithmetic over probabilities.

use pasp_circuit::NodeId;
use pasp_optimize::tune::{Expression, Function};
use pasp_syntax::{BinaryOp, Term, UnaryOp};

/// The part of a term that is not a number, an atom or defined arithmetic.
pub(super) struct Meaningless<'t>(pub &'t Term);

/// Reads `term`, in which `probability` resolves each atom.
pub(super) fn read<'t>(
    term: &'t Term,
    probability: &mut impl FnMut(&'t Term) -> Option<NodeId>,
) -> Result<Expression, Meaningless<'t>> {
    if let Some(value) = term.constant() {
        return Ok(Expression::Constant(value.to_f64()));
    }

    // A predicate of the program hides a function of the same name.
    if term.signature().is_some()
        && let Some(id) = probability(term)
    {
        return Ok(Expression::Probability(id));
    }
    if let Some(function) = function_of(term) {
        return Ok(read(&term.arguments()[0], probability)?.apply(function));
    }

    match term {
        Term::Unary(UnaryOp::Abs, inner) => Ok(read(inner, probability)?.apply(Function::Abs)),
        Term::Unary(UnaryOp::Minus, inner) => Ok(read(inner, probability)?.scaled(-1.0)),
        Term::Binary(operator, left, right) => {
            let left = read(left, probability)?;
            let right = read(right, probability)?;
            match operator {
                BinaryOp::Add => Ok(left.plus(1.0, right)),
                BinaryOp::Subtract => Ok(left.plus(-1.0, right)),
                BinaryOp::Multiply => Ok(left.times(right)),
                BinaryOp::Divide => left.over(right).ok_or(Meaningless(term)),
                BinaryOp::Power => Ok(left.power(right)),
                _ => Err(Meaningless(term)),
            }
        }
        _ => Err(Meaningless(term)),
    }
}

/// The function that `term` applies to its one argument.
fn function_of(term: &Term) -> Option<Function> {
    let signature = term.signature()?;
    if signature.arity != 1 || signature.negated {
        return None;
    }

    match signature.name {
        "abs" => Some(Function::Abs),
        "exp" => Some(Function::Exp),
        "log" => Some(Function::Log),
        "sqrt" => Some(Function::Sqrt),
        _ => None,
    }
}
