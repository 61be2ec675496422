//! A linear function that is nowhere below a sum of roots, and equal to it at one strategy.
//!
//! Each node gets a value at that strategy and a least loss for flipping each free decision. A decision node takes
//! the losses of the branch that the strategy follows, lowered until they hold for the other branch too. It may lower
//! either the loss of a later decision, or its own. Which it does follows a ranking of the decisions, so that on
//! products the result is a facet of the concave envelope.

use pasp_circuit::{Circuit, Leaf, NodeId};

use super::form::{Affine, Form};
use super::knapsack::Partial;

pub(super) struct Majorant<'c> {
    circuit: &'c Circuit,
    values: Vec<f64>,
    /// For each id, a loss for each free decision.
    losses: Vec<f64>,
    /// The decision of each id that is a literal, with its value.
    literals: Vec<Option<(usize, bool)>>,
}

impl<'c> Majorant<'c> {
    pub fn new(circuit: &'c Circuit) -> Self {
        let (mut values, mut literals) = (vec![0.0; circuit.size()], vec![None; circuit.size()]);
        for (at, leaf) in circuit.leaves().enumerate() {
            match leaf {
                Leaf::Constant(value) => values[at] = value.to_f64(),
                Leaf::Literal(decision, value) => literals[at] = Some((decision, value)),
            }
        }
        Self {
            circuit,
            values,
            losses: Vec::new(),
            literals,
        }
    }

    /// A majorant of `form`, all of whose rewards have the sign of `sign`, that touches it at `base`. `ranked` has
    /// the free decisions, with first those whose losses should stay whole.
    pub fn at(
        &mut self,
        form: &Form,
        sign: f64,
        base: &[bool],
        ranked: &[usize],
        partial: &Partial,
    ) -> Affine {
        let width = ranked.len();
        let mut ranks = vec![None; partial.len()];
        ranked
            .iter()
            .enumerate()
            .for_each(|(rank, &decision)| ranks[decision] = Some(rank));
        let leaves = self.circuit.size() - self.circuit.node_count();
        self.losses
            .resize(self.losses.len().max(self.circuit.size() * width), 0.0);
        self.losses[..leaves * width].fill(0.0);
        for (decision, &value) in base.iter().enumerate() {
            let [holds, fails] =
                [value, !value].map(|value| NodeId::literal(decision, value).index());
            (self.values[holds], self.values[fails]) = (1.0, 0.0);
            if let Some(rank) = ranks[decision] {
                (
                    self.losses[holds * width + rank],
                    self.losses[fails * width + rank],
                ) = (sign, -sign);
            }
        }
        for (id, node) in self.circuit.nodes() {
            let (known, rest) = self.losses.split_at_mut(id.index() * width);
            let (own, row) = (&mut rest[..width], |id: NodeId| {
                &known[id.index() * width..][..width]
            });
            let [yes, no, then, otherwise] = node.inputs().map(|input| self.values[input.index()]);
            self.values[id.index()] = yes * then + no * otherwise;
            let Some((decision, _)) = self.literals[node.conditions[0].index()] else {
                own.iter_mut()
                    .zip(row(node.branches[0]))
                    .zip(row(node.branches[1]))
                    .for_each(|((own, first), second)| *own = yes * first + no * second);
                continue;
            };
            let [taken, other] = if yes == 1.0 {
                node.branches
            } else {
                [node.branches[1], node.branches[0]]
            };
            own.copy_from_slice(row(taken));
            if let Some(rank) = ranks[decision] {
                let paid: f64 = own[..rank]
                    .iter()
                    .zip(row(other))
                    .map(|(own, other)| (own - other).max(0.0))
                    .sum();
                own[rank..]
                    .iter_mut()
                    .zip(&row(other)[rank..])
                    .for_each(|(own, &other)| *own = if other < *own { other } else { *own });
                own[rank] = sign * (self.values[taken.index()] - self.values[other.index()]) - paid;
            }
        }
        let mut bound = form.linear.clone();
        for (&root, &reward) in self
            .circuit
            .roots()
            .iter()
            .zip(&form.rewards)
            .filter(|(_, reward)| **reward != 0.0)
        {
            bound.constant += reward * self.values[root.index()];
            for (&decision, loss) in ranked.iter().zip(&self.losses[root.index() * width..]) {
                let loss = reward.abs() * loss;
                bound.slopes[decision] += if base[decision] { loss } else { -loss };
                bound.constant -= if base[decision] { loss } else { 0.0 };
            }
        }
        bound
    }
}
