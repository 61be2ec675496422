//! Roots as polynomials, in the syntax of Python and SymPy.

use std::fmt::Write;

use crate::semiring::Wide;
use crate::{Circuit, Leaf, NodeId};

/// An expression that is used twice gets a name once it is longer than this.
const LONGEST_COPY: usize = 40;
/// Any expression gets a name once it is longer than this, which also bounds the nesting.
const LONGEST: usize = 400;

#[derive(Clone)]
struct Expression {
    text: String,
    is_sum: bool,
}

impl Expression {
    fn factor(&self) -> String {
        if self.is_sum {
            format!("({})", self.text)
        } else {
            self.text.clone()
        }
    }
}

/// Fifteen digits hide the rounding of folded constants.
fn number(value: Wide) -> String {
    let rounded: f64 = format!("{:.14e}", value.to_f64()).parse().unwrap_or(0.0);
    if rounded.fract() == 0.0 {
        rounded.to_string()
    } else {
        format!("{rounded:?}")
    }
}

/// Writes `name = polynomial` for each of `roots`, after the shared parts `t1`, `t2` and so on. Each of `variables`
/// is the text of a factor.
pub fn equations(circuit: &Circuit, roots: &[String], variables: &[String]) -> String {
    let mut uses = vec![0usize; circuit.size()];
    circuit
        .nodes
        .iter()
        .flat_map(|node| node.inputs())
        .chain(circuit.roots.iter().copied())
        .for_each(|id| uses[id.index()] += 1);
    let leaf = |leaf: Leaf| match leaf {
        Leaf::Constant(value) => Expression {
            text: number(value),
            is_sum: false,
        },
        Leaf::Literal(variable, true) => Expression {
            text: variables[variable].clone(),
            is_sum: false,
        },
        Leaf::Literal(variable, false) => Expression {
            text: format!("1 - {}", variables[variable]),
            is_sum: true,
        },
    };
    let mut expressions: Vec<Expression> = circuit.leaves().map(leaf).collect();
    let (mut text, mut named) = (String::new(), 0);
    for (id, node) in circuit.nodes() {
        let term = |term: [NodeId; 2]| match term {
            [NodeId::ONE, only] | [only, NodeId::ONE] => expressions[only.index()].text.clone(),
            _ => term
                .map(|part| expressions[part.index()].factor())
                .join("*"),
        };
        let terms: Vec<String> = node.terms().map(term).collect();
        let mut expression = Expression {
            text: terms.join(" + "),
            is_sum: terms.len() > 1,
        };
        if expression.text.len()
            > if uses[id.index()] > 1 {
                LONGEST_COPY
            } else {
                LONGEST
            }
        {
            named += 1;
            _ = writeln!(text, "t{named} = {}", expression.text);
            expression = Expression {
                text: format!("t{named}"),
                is_sum: false,
            };
        }
        expressions.push(expression);
    }
    roots
        .iter()
        .zip(&circuit.roots)
        .for_each(|(name, root)| _ = writeln!(text, "{name} = {}", expressions[root.index()].text));
    text
}
