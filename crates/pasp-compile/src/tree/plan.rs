//! A binary join tree, and the messages that must pass along it (Shenoy, *Binary Join Trees for
//! Computing Marginals in the Shenoy-Shafer Architecture*, 1997).
//!
//! The leaves are the factors. Each edge cuts them in two, and its *separator* has the variables that
//! occur on both sides. The message up an edge sums up the factors below it, and the message down
//! the edge all others. So the message down to the leaf of a variable is that variable's marginal.

use super::elimination::weight;
use super::network::{Factor, Kind, Mark, Network, Side, Var};
use super::table::{Field, Layout};

/// How often a variable occurs among some factors.
#[derive(Clone, Copy)]
struct Occurrence {
    variable: Var,
    uses: u32,
    /// How many of those are rules that can support it.
    rules: u32,
}

struct Node {
    /// None for a leaf, which has the number of its factor.
    children: Option<[usize; 2]>,
    /// The separator of the edge above, as the factors below have it, by ascending variable.
    separator: Vec<Occurrence>,
    /// The logarithm of the number of ways in which the choices below can fall, or of more.
    choice_bits: f32,
}

/// About how many pairs of entries all joins of a plan have.
#[derive(Clone, Copy, Default)]
pub(super) struct Estimate {
    /// If the entries of a table differ only in their values.
    pub low: f64,
    /// If they also have as many states of support and sets as is common.
    pub high: f64,
}

/// A table that a step makes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Message {
    Up(usize),
    Down(usize),
}

/// How a message is made.
#[derive(Clone, Copy)]
pub(super) enum Source {
    /// From no factor at all.
    Nothing,
    Factor(usize),
    Join([Message; 2]),
}

pub(super) struct Plan {
    nodes: Vec<Node>,
    /// The occurrences among all factors.
    totals: Vec<Occurrence>,
    /// One less than the most variables with values in one join.
    pub width: usize,
}

impl Plan {
    /// Joins the factors of `network`, of which there is at least one, by bucket elimination.
    pub fn new(network: &Network, order: &[Var]) -> Self {
        let unused = |variable: Var| Occurrence {
            variable,
            uses: 0,
            rules: 0,
        };
        let mut plan = Self {
            nodes: Vec::new(),
            totals: (0..network.variables.len()).map(unused).collect(),
            width: 0,
        };
        let leaves: Vec<Vec<Occurrence>> = network.factors.iter().map(occurrences).collect();
        for occurrence in leaves.iter().flatten() {
            plan.totals[occurrence.variable].uses += occurrence.uses;
            plan.totals[occurrence.variable].rules += occurrence.rules;
        }

        // A node waits in the bucket of its first variable, or in the last if it has none.
        let mut position = vec![0; network.variables.len()];
        for (at, &variable) in order.iter().enumerate() {
            position[variable] = at;
        }
        let bucket_of = |node: &Node| {
            let positions = node
                .separator
                .iter()
                .map(|occurrence| position[occurrence.variable]);
            positions.min().unwrap_or(order.len())
        };
        let mut buckets = vec![Vec::new(); order.len() + 1];
        for leaf in leaves {
            let node = plan.add(None, leaf, network);
            buckets[bucket_of(&plan.nodes[node])].push(node);
        }

        for at in 0..buckets.len() {
            let bucket = std::mem::take(&mut buckets[at]);
            if let Some(joined) = plan.join_all(bucket, network) {
                let next = bucket_of(&plan.nodes[joined]);
                debug_assert!(next > at || at == order.len());
                buckets[next].push(joined);
            }
        }
        plan
    }

    /// The estimate for the steps of a [schedule](Self::schedule).
    pub fn estimate(&self, steps: &[(Message, Source)], network: &Network) -> Estimate {
        let all_choices = self.nodes[self.nodes.len() - 1].choice_bits;
        let mut estimate = Estimate::default();
        for (_, source) in steps {
            let Source::Join(inputs) = source else {
                continue;
            };
            let [left, right] = inputs.map(|input| {
                let (Message::Up(node) | Message::Down(node)) = input;
                &self.nodes[node]
            });

            let mut assignments = 1.0;
            for occurrence in merged(&left.separator, &right.separator) {
                assignments *= network.variables[occurrence.variable].size as f64;
            }
            let mut bits = 0.0;
            for (input, node) in inputs.iter().zip([left, right]) {
                let choice_bits = match input {
                    Message::Up(_) => node.choice_bits,
                    Message::Down(_) => all_choices - node.choice_bits,
                };
                bits += state_bits(&node.separator, network).min(choice_bits);
            }

            estimate.low += assignments;
            estimate.high += assignments * f64::from(bits).exp2();
        }
        estimate
    }

    /// The messages that those down to the `wanted` leaves need, each after its sources.
    pub fn schedule(&self, wanted: &[usize]) -> Vec<(Message, Source)> {
        let root = self.nodes.len() - 1;
        let mut needs_down = vec![false; self.nodes.len()];
        for &leaf in wanted {
            needs_down[leaf] = true;
        }
        for (index, node) in self.nodes.iter().enumerate() {
            if let Some([left, right]) = node.children {
                needs_down[index] = needs_down[left] || needs_down[right];
            }
        }
        let mut needs_up = vec![false; self.nodes.len()];
        for (index, node) in self.nodes.iter().enumerate().rev() {
            if let Some([left, right]) = node.children {
                needs_up[left] = needs_up[index] || needs_down[right];
                needs_up[right] = needs_up[index] || needs_down[left];
            }
        }

        // Depth first, so that few tables wait for their use.
        let mut steps = Vec::new();
        let mut pending = vec![root];
        while let Some(index) = pending.pop() {
            let children = self.nodes[index].children;
            pending.extend(children.into_iter().flatten());
            if needs_up[index] {
                let source = children.map_or(Source::Factor(index), |children| {
                    Source::Join(children.map(Message::Up))
                });
                steps.push((Message::Up(index), source));
            }
        }
        steps.reverse();

        steps.push((Message::Down(root), Source::Nothing));
        pending.push(root);
        while let Some(index) = pending.pop() {
            let Some([left, right]) = self.nodes[index].children else {
                continue;
            };
            for (child, sibling) in [(left, right), (right, left)] {
                if needs_down[child] {
                    steps.push((
                        Message::Down(child),
                        Source::Join([Message::Down(index), Message::Up(sibling)]),
                    ));
                    pending.push(child);
                }
            }
        }
        steps
    }

    /// The layout of a message that a join makes, unless its assignments are too many to number.
    pub fn layout(&self, message: Message, network: &Network) -> Option<Layout> {
        let (Message::Up(node) | Message::Down(node)) = message;
        let field = |below: &Occurrence| Field {
            variable: below.variable,
            has_all_rules: match message {
                Message::Up(_) => below.rules == self.totals[below.variable].rules,
                Message::Down(_) => below.rules == 0,
            },
        };
        Layout::new(
            self.nodes[node].separator.iter().map(field),
            &network.variables,
        )
    }

    /// Adds the node of some factors with these `occurrences`.
    fn add(
        &mut self,
        children: Option<[usize; 2]>,
        mut occurrences: Vec<Occurrence>,
        network: &Network,
    ) -> usize {
        let with_values = occurrences
            .iter()
            .filter(|own| network.variables[own.variable].size > 1);
        self.width = self.width.max(with_values.count().saturating_sub(1));

        occurrences.retain(|own| own.uses < self.totals[own.variable].uses);
        let choice_bits = match children {
            Some(children) => children
                .iter()
                .map(|&child| self.nodes[child].choice_bits)
                .sum(),
            None => {
                let marks = network.factors[self.nodes.len()].marks.iter();
                (marks
                    .filter(|mark| matches!(mark, Mark::Weight(_)))
                    .count()
                    .max(1) as f32)
                    .log2()
            }
        };
        self.nodes.push(Node {
            children,
            separator: occurrences,
            choice_bits,
        });
        self.nodes.len() - 1
    }

    /// Joins the nodes of a bucket, the cheapest pair first.
    fn join_all(&mut self, mut bucket: Vec<usize>, network: &Network) -> Option<usize> {
        // In a large bucket, only the smallest few are compared.
        const WINDOW: usize = 6;

        let size = |occurrences: &[Occurrence]| -> f32 {
            occurrences
                .iter()
                .map(|own| weight(network.variables[own.variable]))
                .product()
        };
        bucket.sort_by_cached_key(|&node| {
            std::cmp::Reverse(size(&self.nodes[node].separator).to_bits())
        });

        while bucket.len() > 1 {
            let window = bucket.len().saturating_sub(WINDOW)..bucket.len();
            let pairs = window
                .clone()
                .flat_map(|second| (window.start..second).map(move |first| [first, second]));
            let union = |[first, second]: [usize; 2]| {
                merged(
                    &self.nodes[bucket[first]].separator,
                    &self.nodes[bucket[second]].separator,
                )
            };
            let cheapest = pairs
                .map(|pair| (pair, union(pair)))
                .min_by_key(|(_, union)| size(union).to_bits());
            let ([first, second], union) = cheapest.expect("there are two nodes");

            let children = [bucket.remove(second), bucket.remove(first)];
            bucket.push(self.add(Some(children), union, network));
        }
        bucket.pop()
    }
}

/// The logarithm of about how many states a separator has for each assignment. The factors fit the
/// tables of directed reachability and of argument graphs, up to six variables.
fn state_bits(separator: &[Occurrence], network: &Network) -> f32 {
    let count = |side: Side, kind: Kind| {
        let variables = separator.iter().map(|own| network.variables[own.variable]);
        variables
            .filter(|own| own.side == side && own.kind == kind)
            .count() as f32
    };
    let on_loops =
        count(Side::Determined, Kind::Foundedness) + count(Side::Open, Kind::Foundedness);
    let open = count(Side::Open, Kind::Value);
    0.4 * count(Side::Determined, Kind::Support) + on_loops * on_loops / 3.0 + 0.5 * open * open
}

fn occurrences(factor: &Factor) -> Vec<Occurrence> {
    let head = factor.derivation.as_ref().map(|derivation| derivation.head);
    let occurrence = |variable: Var| Occurrence {
        variable,
        uses: 1,
        rules: u32::from(Some(variable) == head),
    };
    let mut occurrences: Vec<Occurrence> = factor.variables().map(occurrence).collect();
    occurrences.sort_unstable_by_key(|own| own.variable);
    occurrences
}

/// The occurrences among two sets of factors together.
fn merged(left: &[Occurrence], right: &[Occurrence]) -> Vec<Occurrence> {
    let mut all = [left, right].concat();
    all.sort_unstable_by_key(|own| own.variable);
    all.dedup_by(|later, earlier| {
        let is_same = later.variable == earlier.variable;
        if is_same {
            earlier.uses += later.uses;
            earlier.rules += later.rules;
        }
        is_same
    });
    all
}
