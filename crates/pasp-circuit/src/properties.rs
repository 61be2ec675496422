//! Checks of the structural properties that evaluation relies on. They are slow, and meant for
//! tests of engines.

use crate::{Circuit, Evaluator, Leaf, Node, NodeId, TwoLevel};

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

/// Whether the two terms of a sum never hold together. Unless the conditions are opposite
/// literals, this tries every assignment.
pub fn is_deterministic(circuit: &Circuit) -> bool {
    let is_evident = |node: &Node| match node.conditions.map(|id| circuit.leaf(id)) {
        [
            Some(Leaf::Literal(first, yes)),
            Some(Leaf::Literal(second, no)),
        ] => first == second && yes != no,
        _ => node.terms().count() < 2,
    };
    let doubtful: Vec<&Node> = circuit
        .nodes
        .iter()
        .filter(|node| !is_evident(node))
        .collect();
    if doubtful.is_empty() {
        return true;
    }

    let mut evaluator = Evaluator::<f64>::new(circuit);
    for world in 0..1u64 << circuit.variables {
        evaluator.forward(|variable| {
            let bit = (world >> variable & 1) as f64;
            [bit, 1.0 - bit]
        });
        let holds = |input: NodeId| evaluator.value(input) != 0.0;
        if doubtful
            .iter()
            .any(|node| node.inputs().into_iter().all(holds))
        {
            return false;
        }
    }
    true
}

/// Whether the circuit is X-first: every product has two pure factors, or else a mixed one and
/// one of outer variables only.
pub fn is_outer_first(two_level: &TwoLevel) -> bool {
    let TwoLevel { circuit, outer } = two_level;
    let scopes = circuit.scopes();
    let has_outer = |id: NodeId| {
        scopes[id.index()]
            .first()
            .is_some_and(|least| least < outer)
    };
    let has_inner = |id: NodeId| scopes[id.index()].last().is_some_and(|last| last >= outer);
    let clashes =
        |mixed: NodeId, other: NodeId| has_outer(mixed) && has_inner(mixed) && has_inner(other);

    let mut products = circuit.nodes.iter().flat_map(|node| node.terms());
    products.all(|[condition, branch]| !clashes(condition, branch) && !clashes(branch, condition))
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
        let square = circuit(|builder, [a, ..]| builder.product(a, a));
        assert!(!is_decomposable(&square));

        let overlapping = circuit(|builder, [a, b, _]| builder.sum(a, b));
        assert!(!is_deterministic(&overlapping));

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
        let a_or_b =
            circuit(|builder, [_, b, _]| builder.decision(NodeId::literals(0), [NodeId::ONE, b]));
        assert!(!is_smooth(&a_or_b));

        let smooth = a_or_b.smoothed();
        assert!(is_smooth(&smooth));
        assert!(is_decomposable(&smooth));
        assert!(is_deterministic(&smooth));
        assert_eq!(smooth.evaluate(|_| [1.0, 1.0]), [6.0]);
    }
}
