//! Exact tables for the small, independent parts of a form.
//!
//! Decisions are in one *cluster* if some rewarded root depends on both. A form is then a sum of
//! one function for each cluster, and for a small cluster that function can be listed. The greatest
//! entries add up to a bound that, unlike those on single roots, sees a gain and a loss cancel.

use pasp_circuit::{Circuit, Evaluator, NodeId};
use petgraph::unionfind::UnionFind;

use super::form::Form;
use super::knapsack::{Affine, Partial};
use crate::Config;

/// The part of a form that some decisions determine.
#[derive(Clone, Debug, Default)]
struct Table {
    decisions: Vec<usize>,
    /// Bit `i` of an index is the value of `decisions[i]`.
    values: Vec<f64>,
}

#[derive(Clone, Debug)]
pub(super) struct Clusters {
    tables: Vec<Table>,
    /// The reward of each root that is in no table, and 0 for the others.
    pub other_rewards: Vec<f64>,
}

fn is_set(bits: usize, place: usize) -> bool {
    bits >> place & 1 == 1
}

impl Clusters {
    /// None unless `form` has several clusters, of which some are small.
    pub fn of(circuit: &Circuit, form: &Form, config: &Config) -> Option<Self> {
        let (cluster_of_root, members) = find(circuit, &form.rewards);
        let affordable = (config.cluster_effort / circuit.size()).checked_ilog2()? as usize;
        let is_small =
            |cluster: usize| members[cluster].len() <= affordable.min(config.max_cluster_decisions);
        let mut clusters: Vec<usize> = cluster_of_root.iter().flatten().copied().collect();
        clusters.sort_unstable();
        clusters.dedup();
        if clusters.len() < 2 {
            return None;
        }
        clusters.retain(|&cluster| is_small(cluster));

        let table = |&cluster: &usize| Table::of_linear(&members[cluster], &form.linear);
        let mut tables: Vec<Table> = clusters.iter().map(table).collect();
        let mut other_rewards = form.rewards.clone();
        let mut tabled = Vec::new();
        for (root, cluster) in cluster_of_root.into_iter().enumerate() {
            if let Some(Ok(table)) = cluster.map(|cluster| clusters.binary_search(&cluster)) {
                tabled.push((
                    table,
                    circuit.roots()[root],
                    std::mem::take(&mut other_rewards[root]),
                ));
            }
        }

        // One pass over the circuit fills the same entry of every table.
        let mut evaluator = Evaluator::new(circuit);
        let mut values = vec![false; circuit.variable_count()];
        for bits in 0..tables.iter().map(|table| table.values.len()).max()? {
            for table in &tables {
                for (place, &decision) in table.decisions.iter().enumerate() {
                    values[decision] = is_set(bits, place);
                }
            }
            evaluator.forward(|at| [f64::from(values[at]), f64::from(!values[at])]);
            for &(table, root, reward) in &tabled {
                if let Some(entry) = tables[table].values.get_mut(bits) {
                    *entry += reward * evaluator.value(root);
                }
            }
        }
        Some(Self {
            tables,
            other_rewards,
        })
    }

    /// A linear function that is at least the form, without its other rewards, at every completion
    /// of `partial`.
    pub fn bound(&self, form: &Form, partial: &Partial) -> Affine {
        let mut bound = form.linear.clone();
        for table in &self.tables {
            table.add_bound(&mut bound, partial);
        }
        bound
    }
}

impl Table {
    fn of_linear(decisions: &[usize], linear: &Affine) -> Self {
        let value = |bits: usize| {
            let taken = (0..decisions.len()).filter(|&place| is_set(bits, place));
            taken.map(|place| linear.slopes[decisions[place]]).sum()
        };
        Self {
            decisions: decisions.to_vec(),
            values: (0..1 << decisions.len()).map(value).collect(),
        }
    }

    /// Puts its bound in the place of the slopes of its decisions.
    ///
    /// Leaving the best entry in one decision costs at least some *loss*. Leaving it in several
    /// costs at least the greatest of their losses, and so an equal share of each.
    fn add_bound(&self, bound: &mut Affine, partial: &Partial) {
        let places = || self.decisions.iter().copied().enumerate();
        let agrees = |&bits: &usize| {
            places().all(|(place, decision)| partial[decision] != Some(!is_set(bits, place)))
        };
        let entries: Vec<usize> = (0..self.values.len()).filter(agrees).collect();
        let by_value =
            |&&left: &&usize, &&right: &&usize| self.values[left].total_cmp(&self.values[right]);
        let best = *entries.iter().max_by(by_value).expect("some entry agrees");
        let free = places()
            .filter(|&(_, decision)| partial[decision].is_none())
            .count();

        bound.constant += self.values[best];
        for (place, decision) in places() {
            let others = entries.iter().filter(|&&bits| is_set(bits ^ best, place));
            let loss = others.max_by(by_value).map_or(0.0, |&next| {
                (self.values[best] - self.values[next]) / free as f64
            });
            if is_set(best, place) {
                bound.constant -= loss;
                bound.slopes[decision] = loss;
            } else {
                bound.slopes[decision] = -loss;
            }
        }
    }
}

/// The cluster of each rewarded root, and the decisions of each cluster.
fn find(circuit: &Circuit, rewards: &[f64]) -> (Vec<Option<usize>>, Vec<Vec<usize>>) {
    let roots = || circuit.roots().iter().zip(rewards);
    let rewarded: Vec<NodeId> = roots()
        .filter(|&(_, &reward)| reward != 0.0)
        .map(|(&root, _)| root)
        .collect();
    let is_used = circuit.cone(&rewarded);

    // Each id stands in the cluster of any one decision under it.
    let mut sets = UnionFind::new(circuit.variable_count());
    let mut decision_of = vec![None; circuit.size()];
    for decision in 0..circuit.variable_count() {
        for literal in NodeId::literals(decision) {
            decision_of[literal.index()] = Some(decision);
        }
    }
    for (id, node) in circuit.nodes().filter(|(id, _)| is_used[id.index()]) {
        let under = node
            .inputs()
            .into_iter()
            .filter_map(|input| decision_of[input.index()]);
        decision_of[id.index()] = under.reduce(|first, other| {
            sets.union(first, other);
            first
        });
    }

    let labels = sets.into_labeling();
    let mut members = vec![Vec::new(); labels.len()];
    for (decision, &label) in labels.iter().enumerate() {
        members[label].push(decision);
    }
    let cluster = |(root, &reward): (&NodeId, &f64)| {
        Some(labels[decision_of[root.index()].filter(|_| reward != 0.0)?])
    };
    (roots().map(cluster).collect(), members)
}
