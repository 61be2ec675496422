//! Checks of the structural properties that evaluation relies on. They are slow, and meant for tests of engines.

use crate::{Circuit, Evaluator, NodeId, TwoLevel};

/// Whether the two factors of every product share no variable.
pub fn is_decomposable(circuit: &Circuit) -> bool {
    let scopes = circuit.scopes();
    circuit
        .nodes
        .iter()
        .flat_map(|node| node.terms())
        .all(|[condition, branch]| scopes[condition.index()].is_disjoint(&scopes[branch.index()]))
}

/// Whether the two terms of every sum have the same variables.
pub fn is_smooth(circuit: &Circuit) -> bool {
    let scopes = circuit.scopes();
    circuit.nodes().all(|(id, node)| {
        node.terms().all(|[condition, branch]| {
            &scopes[condition.index()] | &scopes[branch.index()] == scopes[id.index()]
        })
    })
}

/// Whether the two terms of a sum never hold together. Unless the conditions are opposite literals, this tries every
/// assignment.
pub fn is_deterministic(circuit: &Circuit) -> bool {
    let is_evident = |conditions: [NodeId; 2]| {
        conditions[1] == NodeId::ZERO
            || conditions[0].index() < circuit.first_constant()
                && conditions[0].0 ^ conditions[1].0 == 1
    };
    let doubtful: Vec<_> = circuit
        .nodes
        .iter()
        .filter(|node| !is_evident(node.conditions))
        .collect();
    let mut evaluator = Evaluator::<f64>::new(circuit);
    doubtful.is_empty()
        || (0..1u64 << circuit.variables).all(|world| {
            evaluator.forward(|variable| {
                if world >> variable & 1 == 1 {
                    [1.0, 0.0]
                } else {
                    [0.0, 1.0]
                }
            });
            doubtful.iter().all(|node| {
                node.inputs()
                    .iter()
                    .any(|&input| evaluator.value(input) == 0.0)
            })
        })
}

/// Whether every product has two pure factors, or else a mixed one and one of outer variables only.
pub fn is_outer_first(two_level: &TwoLevel) -> bool {
    let scopes = two_level.circuit.scopes();
    let has_outer = |id: NodeId| {
        scopes[id.index()]
            .first()
            .is_some_and(|&least| least < two_level.outer)
    };
    let has_inner = |id: NodeId| {
        scopes[id.index()]
            .last()
            .is_some_and(|&greatest| greatest >= two_level.outer)
    };
    let clashes =
        |mixed: NodeId, other: NodeId| has_outer(mixed) && has_inner(mixed) && has_inner(other);
    two_level
        .circuit
        .nodes
        .iter()
        .flat_map(|node| node.terms())
        .all(|[condition, branch]| !clashes(condition, branch) && !clashes(branch, condition))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Builder;

    fn circuit(build: impl FnOnce(&mut Builder, [NodeId; 3]) -> NodeId) -> Circuit {
        let mut builder = Builder::new(3);
        let root = build(
            &mut builder,
            [0, 1, 2].map(|variable| NodeId::literal(variable, true)),
        );
        builder.finish(vec![root])
    }

    #[test]
    fn each_check_finds_its_fault() {
        assert!(!is_decomposable(&circuit(
            |builder, [a, ..]| builder.product(a, a)
        )));
        assert!(!is_deterministic(&circuit(
            |builder, [a, b, _]| builder.sum(a, b)
        )));
        let inner_first = circuit(|builder, [outer, inner, other]| {
            let mixed = builder.product(outer, inner);
            builder.product(other, mixed)
        });
        assert!(!is_outer_first(&TwoLevel {
            circuit: inner_first,
            outer: 1
        }));
    }

    #[test]
    fn smoothing_makes_a_model_counter() {
        let either =
            circuit(|builder, [_, b, _]| builder.decision(NodeId::literals(0), [NodeId::ONE, b]));
        let smooth = either.smoothed();
        assert!(
            !is_smooth(&either)
                && is_smooth(&smooth)
                && is_decomposable(&smooth)
                && is_deterministic(&smooth)
        );
        assert_eq!(smooth.evaluate(|_| [1.0, 1.0]), [6.0]);
    }
}
