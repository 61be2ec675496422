//! What the form of a formula proves about how its probability responds to some variables.

use pasp_circuit::{Shape, Trend};

use super::{Formula, Gate};
use crate::algebra::Edge;

/// How a gate depends on the open variables, in any one world of the others.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Form {
    Constant,
    /// It is a disjunction of them.
    Disjunction,
    Other,
}

impl Formula {
    /// The shape of `root` in the `count` variables to which `open` gives a number.
    pub fn shape(&self, root: Edge, count: usize, open: impl Fn(usize) -> Option<usize>) -> Shape {
        let cone = self.cone(&[root]);
        let mut trends = vec![Trend::default(); count];
        // The form of each gate, and of its negation.
        let mut forms: Vec<[Form; 2]> = Vec::with_capacity(cone.nodes.len());
        for (&node, trend) in cone.nodes.iter().zip(self.trends(&cone, root)) {
            let form = |edge: Edge| forms[cone.at(edge.node())][usize::from(edge.is_negated())];
            let inputs = self.inputs(node);
            let varying = inputs
                .iter()
                .filter(|&&input| form(input) != Form::Constant)
                .count();
            let worst = |sign: bool| {
                inputs
                    .iter()
                    .map(|input| form(input.negated_if(sign)))
                    .max()
                    .unwrap_or(Form::Constant)
            };
            forms.push(match self.gate(node) {
                Gate::Random(variable) => {
                    open(variable as usize).map_or([Form::Constant; 2], |number| {
                        trends[number] = trend;
                        [Form::Disjunction, Form::Other]
                    })
                }
                _ if varying == 0 => [Form::Constant; 2],
                Gate::And => [
                    if varying == 1 {
                        worst(false)
                    } else {
                        Form::Other
                    },
                    worst(true),
                ],
                Gate::Member(_) => [worst(false), Form::Other],
                Gate::Fixpoint(system) => {
                    let spreads = self.system(system).rules.iter().all(|rule| {
                        let is_fixed_link = rule.members.len() == 1
                            && form(inputs[rule.condition]) == Form::Constant;
                        rule.threshold.is_none() && (rule.members.is_empty() || is_fixed_link)
                    });
                    [
                        if spreads { worst(false) } else { Form::Other },
                        Form::Other,
                    ]
                }
                _ => [Form::Other; 2],
            });
        }
        Shape {
            trends,
            is_coverage: forms[cone.at(root.node())][usize::from(root.is_negated())] != Form::Other,
        }
    }
}
