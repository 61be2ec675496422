//! What the form of a formula proves about how its probability responds to some *open* variables:
//! in which of them it is unate, and whether it is a coverage function.

use pasp_circuit::{Shape, Trend};

use super::{Cone, Formula, Gate};
use crate::algebra::Edge;
use crate::fixpoint::Support;

/// How a gate depends on the open variables, in any one world of the others. Each form includes
/// those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Form {
    Constant,
    /// It is a disjunction of them.
    Disjunction,
    Other,
}

/// The forms of a gate and of its negation.
#[derive(Clone, Copy)]
struct Forms {
    plain: Form,
    negated: Form,
}

impl Forms {
    const CONSTANT: Self = Self {
        plain: Form::Constant,
        negated: Form::Constant,
    };

    /// Nothing is known about the negation.
    fn only(plain: Form) -> Self {
        Self {
            plain,
            negated: Form::Other,
        }
    }
}

/// The form of `edge`, given the forms of the gates of `cone` up to it.
fn form_of(cone: &Cone, forms: &[Forms], edge: Edge) -> Form {
    let Forms { plain, negated } = forms[cone.at(edge.node())];
    if edge.is_negated() { negated } else { plain }
}

impl Formula {
    /// The shape of `root` in the `count` variables to which `open` gives a number.
    pub fn shape(&self, root: Edge, count: usize, open: impl Fn(usize) -> Option<usize>) -> Shape {
        let cone = self.cone(&[root]);
        let mut trends = vec![Trend::default(); count];
        let mut forms = Vec::with_capacity(cone.nodes.len());
        for (&node, trend) in cone.nodes.iter().zip(self.trends(&cone, root)) {
            if let Gate::Random(variable) = self.gate(node)
                && let Some(number) = open(variable as usize)
            {
                trends[number] = trend;
                forms.push(Forms::only(Form::Disjunction));
            } else {
                forms.push(self.forms(node, |edge| form_of(&cone, &forms, edge)));
            }
        }

        Shape {
            trends,
            is_coverage: form_of(&cone, &forms, root) != Form::Other,
        }
    }

    /// The forms of a gate, given the `form` of each input.
    fn forms(&self, node: usize, form: impl Fn(Edge) -> Form) -> Forms {
        let inputs = self.inputs(node);
        let varying = inputs
            .iter()
            .filter(|&&input| form(input) != Form::Constant)
            .count();
        if varying == 0 {
            return Forms::CONSTANT;
        }

        let worst = inputs
            .iter()
            .map(|&input| form(input))
            .fold(Form::Constant, Form::max);
        match self.gate(node) {
            // Constant conjuncts only switch the varying one on or off. The negation is a
            // disjunction, of the negated inputs.
            Gate::And => Forms {
                plain: if varying == 1 { worst } else { Form::Other },
                negated: inputs
                    .iter()
                    .map(|&input| form(!input))
                    .fold(Form::Constant, Form::max),
            },
            Gate::Member(_) => Forms::only(worst),
            // If the links between members are fixed, each is a disjunction of what reaches it.
            Gate::Fixpoint(system) => {
                let is_seed_or_fixed_link = |rule: &Support| {
                    let is_fixed = form(inputs[rule.condition]) == Form::Constant;
                    rule.is_linear() && (rule.members.is_empty() || is_fixed)
                };
                let spreads = self.system(system).rules.iter().all(is_seed_or_fixed_link);
                Forms::only(if spreads { worst } else { Form::Other })
            }
            _ => Forms::only(Form::Other),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_disjunction_of_switched_variables_is_a_coverage_function() {
        let mut formula = Formula::default();
        let [x, y, coin] = [0, 1, 2].map(|variable| formula.random(variable));
        let open = |variable: usize| (variable < 2).then_some(variable);

        let switched = formula.and(vec![x, coin]);
        let coverage = formula.or(vec![switched, y]);
        assert!(formula.shape(coverage, 2, open).is_coverage);

        let only_x = formula.and(vec![x, !y]);
        let shape = formula.shape(only_x, 2, open);
        assert!(!shape.is_coverage);
        assert!(shape.trends[0].rises && !shape.trends[0].falls);
        assert!(shape.trends[1].falls && !shape.trends[1].rises);
    }
}
