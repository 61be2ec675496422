//! A linear function that is nowhere below a sum of roots, and equal to it at one strategy.
//!
//! Each node gets its value at that *base* strategy, and a *loss* for each free decision. The
//! invariant is that flipping any set of decisions lowers the node's value by at least the sum of
//! their losses. For negative rewards the same holds of the negated value.
//!
//! A node with constant conditions mixes the losses of its branches. A node that tests a decision
//! takes the losses of the branch that the base follows, and lowers them until they hold for the
//! other branch too. Where a later decision loses less on the other branch, either that decision's
//! loss or the node's own must give way. A ranking of the decisions says which, so that on products
//! the result is a facet of the concave envelope.
//!
//! For example, take `a * b` at `a = b = 1`. Each flip alone loses 1, but both together lose only
//! 1, so one loss has to be 0. If `b` ranks first, it keeps its loss, and the majorant is `b`.

use pasp_circuit::{Circuit, Leaf, Node, NodeId};

use super::form::Form;
use super::knapsack::Affine;

/// The memory for computing majorants on one circuit.
pub(super) struct Majorant<'c> {
    circuit: &'c Circuit,
    /// For each id, its value at the base.
    values: Vec<f64>,
    /// For each id, a row with the loss of each free decision, in the order of their ranks.
    losses: Vec<f64>,
    /// For each leaf, its decision if it is a literal.
    decisions: Vec<Option<usize>>,
}

impl<'c> Majorant<'c> {
    pub fn new(circuit: &'c Circuit) -> Self {
        let mut values = vec![0.0; circuit.size()];
        let mut decisions = Vec::new();
        for (at, leaf) in circuit.leaves().enumerate() {
            match leaf {
                Leaf::Constant(value) => {
                    values[at] = value.to_f64();
                    decisions.push(None);
                }
                Leaf::Literal(decision, _) => decisions.push(Some(decision)),
            }
        }

        Self {
            circuit,
            values,
            losses: Vec::new(),
            decisions,
        }
    }

    /// A majorant of `form`, all of whose rewards have the sign of `sign`, that touches it at
    /// `base`. `ranked` has the free decisions, with first those whose losses should stay whole.
    pub fn at(&mut self, form: &Form, sign: f64, base: &[bool], ranked: &[usize]) -> Affine {
        debug_assert!(form.rewards.iter().all(|reward| sign * reward >= 0.0));

        let width = ranked.len();
        let mut ranks = vec![None; base.len()];
        for (rank, &decision) in ranked.iter().enumerate() {
            ranks[decision] = Some(rank);
        }

        self.set_leaves(sign, base, &ranks, width);
        for (id, node) in self.circuit.nodes() {
            self.set_node(id, node, sign, &ranks, width);
        }
        self.sum_roots(form, base, ranked)
    }

    fn set_leaves(&mut self, sign: f64, base: &[bool], ranks: &[Option<usize>], width: usize) {
        let needed = self.circuit.size() * width;
        if self.losses.len() < needed {
            self.losses.resize(needed, 0.0);
        }
        let leaves = self.decisions.len();
        self.losses[..leaves * width].fill(0.0);

        for (decision, &value) in base.iter().enumerate() {
            let holds = NodeId::literal(decision, value).index();
            let fails = NodeId::literal(decision, !value).index();
            self.values[holds] = 1.0;
            self.values[fails] = 0.0;

            if let Some(rank) = ranks[decision] {
                self.losses[holds * width + rank] = sign;
                self.losses[fails * width + rank] = -sign;
            }
        }
    }

    #[inline]
    fn set_node(
        &mut self,
        id: NodeId,
        node: Node,
        sign: f64,
        ranks: &[Option<usize>],
        width: usize,
    ) {
        let [yes, no, then, otherwise] = node.inputs().map(|input| self.values[input.index()]);
        self.values[id.index()] = yes * then + no * otherwise;

        let (known, rest) = self.losses.split_at_mut(id.index() * width);
        let own = &mut rest[..width];
        let row = |id: NodeId| &known[id.index() * width..][..width];
        let [first, second] = node.branches;

        let Some(decision) = self.decisions[node.conditions[0].index()] else {
            for ((own, first), second) in own.iter_mut().zip(row(first)).zip(row(second)) {
                *own = yes * first + no * second;
            }
            return;
        };

        let taken = if yes == 1.0 { first } else { second };
        let other = if yes == 1.0 { second } else { first };
        own.copy_from_slice(row(taken));
        let Some(rank) = ranks[decision] else {
            return;
        };

        // Decisions that rank earlier keep their losses, and this one pays for what they overstate.
        let earlier = own[..rank].iter().zip(row(other));
        let paid: f64 = earlier.map(|(own, other)| (own - other).max(0.0)).sum();

        // Those that rank later give way. Unlike `f64::min`, this is a single vector instruction.
        for (own, &other) in own[rank..].iter_mut().zip(&row(other)[rank..]) {
            *own = if other < *own { other } else { *own };
        }
        own[rank] = sign * (self.values[taken.index()] - self.values[other.index()]) - paid;
    }

    fn sum_roots(&self, form: &Form, base: &[bool], ranked: &[usize]) -> Affine {
        let mut bound = form.linear.clone();
        for (root, &reward) in self.circuit.roots().iter().zip(&form.rewards) {
            if reward == 0.0 {
                continue;
            }

            bound.constant += reward * self.values[root.index()];
            let losses = &self.losses[root.index() * ranked.len()..];
            for (&decision, loss) in ranked.iter().zip(losses) {
                let loss = reward.abs() * loss;
                if base[decision] {
                    bound.slopes[decision] += loss;
                    bound.constant -= loss;
                } else {
                    bound.slopes[decision] -= loss;
                }
            }
        }
        bound
    }
}

#[cfg(test)]
mod tests {
    use rand::Rng as _;
    use rand::seq::SliceRandom;

    use super::*;
    use crate::Config;
    use crate::decide::form::Corner;
    use crate::decide::tests::any_shapes;
    use crate::testing::{assignments, cases, random_circuit};

    #[test]
    fn touches_at_the_base_and_is_nowhere_below() {
        for mut rng in cases(60) {
            let circuit = random_circuit(&mut rng, 4, 2);
            let sign = if rng.random() { 1.0 } else { -1.0 };
            let sum = vec![(0, sign), (1, 2.5 * sign)];
            let form = Form::new(&circuit, &any_shapes(&circuit), &sum, &Config::default());

            let base = [(); 4].map(|()| rng.random());
            let mut order = [0, 1, 2, 3];
            order.shuffle(&mut rng);
            let [fixed, ranked @ ..] = order;
            let majorant = Majorant::new(&circuit).at(&form, sign, &base, &ranked);

            let mut corner = Corner::new(&circuit);
            for decisions in assignments(4).filter(|decisions| decisions[fixed] == base[fixed]) {
                corner.move_to(&decisions);
                let partial: Vec<_> = decisions.iter().copied().map(Some).collect();
                let room = majorant.greatest(&partial) - corner.value(&form);
                assert!(room > -1e-12);
                assert!(decisions != base || room < 1e-12);
            }
        }
    }
}
