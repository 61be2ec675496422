//! Roots as polynomials, in the syntax of Python and SymPy.
//!
//! Written out in full, a circuit can be exponentially long. So a part gets a name once it is long,
//! and sooner if it is shared. The text then grows linearly with the circuit.

use std::fmt::Write;

use super::text::below_floats;
use crate::semiring::Wide;
use crate::{Circuit, Leaf, Node, NodeId};

/// An expression that is used twice gets a name once it is longer than this.
const LONGEST_COPY: usize = 40;
/// Any expression gets a name once it is longer than this, which also bounds the nesting.
const LONGEST: usize = 400;

/// Writes `name = polynomial` for each of `roots`, after the shared parts `t1`, `t2` and so on.
/// Each of `variables` is the text of a factor.
pub fn equations(circuit: &Circuit, roots: &[String], variables: &[String]) -> String {
    let uses = count_uses(circuit);
    let mut expressions: Vec<Expression> = circuit
        .leaves()
        .map(|leaf| Expression::of_leaf(leaf, variables))
        .collect();

    let mut text = String::new();
    let mut named = 0;
    for (id, node) in circuit.nodes() {
        let mut expression = Expression::of_node(node, &expressions);
        let is_shared = uses[id.index()] > 1;
        let longest = if is_shared { LONGEST_COPY } else { LONGEST };
        if expression.text.len() > longest {
            named += 1;
            _ = writeln!(text, "t{named} = {}", expression.text);
            expression = Expression::atomic(format!("t{named}"));
        }
        expressions.push(expression);
    }

    for (name, root) in roots.iter().zip(circuit.roots()) {
        _ = writeln!(text, "{name} = {}", expressions[root.index()].text);
    }
    text
}

/// For each id, how many nodes and roots refer to it.
fn count_uses(circuit: &Circuit) -> Vec<usize> {
    let mut uses = vec![0; circuit.size()];
    for (_, node) in circuit.nodes() {
        for input in node.inputs() {
            uses[input.index()] += 1;
        }
    }
    for root in circuit.roots() {
        uses[root.index()] += 1;
    }
    uses
}

struct Expression {
    text: String,
    /// Whether it needs brackets in a product.
    is_sum: bool,
}

impl Expression {
    fn atomic(text: String) -> Self {
        Self {
            text,
            is_sum: false,
        }
    }

    fn of_leaf(leaf: Leaf, variables: &[String]) -> Self {
        match leaf {
            Leaf::Constant(value) => Self::atomic(number(value)),
            Leaf::Literal(variable, true) => Self::atomic(variables[variable].clone()),
            Leaf::Literal(variable, false) => Self {
                text: format!("1 - {}", variables[variable]),
                is_sum: true,
            },
        }
    }

    /// `earlier` has the expression of each id before the node's.
    fn of_node(node: Node, earlier: &[Self]) -> Self {
        let mut terms = Vec::new();
        for term in node.terms() {
            terms.push(match term {
                [NodeId::ONE, only] | [only, NodeId::ONE] => earlier[only.index()].text.clone(),
                _ => term.map(|id| earlier[id.index()].as_factor()).join("*"),
            });
        }
        Self {
            text: terms.join(" + "),
            is_sum: terms.len() > 1,
        }
    }

    fn as_factor(&self) -> String {
        if self.is_sum {
            format!("({})", self.text)
        } else {
            self.text.clone()
        }
    }
}

fn number(value: Wide) -> String {
    if let Some(text) = below_floats(value) {
        return text;
    }

    // Fifteen digits hide the rounding of folded constants.
    let rounded: f64 = format!("{:.14e}", value.to_f64())
        .parse()
        .expect("a printed float reads back");
    if rounded.fract() == 0.0 {
        rounded.to_string()
    } else {
        format!("{rounded:?}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Builder;

    #[test]
    fn only_sums_get_brackets() {
        let mut builder = Builder::new(3);
        let y = NodeId::literal(1, true);
        let x_or_y = builder.decision(NodeId::literals(0), [NodeId::ONE, y]);
        let root = builder.product(NodeId::literal(2, true), x_or_y);
        let variables = ["x", "y", "z"].map(str::to_owned);

        let text = equations(&builder.finish(vec![root]), &["p".to_owned()], &variables);

        assert_eq!(text, "p = z*(x + (1 - x)*y)\n");
    }
}
