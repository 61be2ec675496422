//! A weighted sum, split into what is linear in the decisions and what needs the circuit.

use pasp_circuit::{Circuit, Evaluator, Leaf, Range, Ranges, Shape, Trend};

use super::Sum;

/// `constant + sum of slopes[i] * decision[i]`.
#[derive(Clone, Debug)]
pub(super) struct Affine {
    pub constant: f64,
    pub slopes: Vec<f64>,
}

#[derive(Clone, Debug)]
pub(super) struct Form {
    pub linear: Affine,
    /// The reward of each root that is not a leaf; 0 for the others.
    pub rewards: Vec<f64>,
    /// The trend of that part in each decision.
    pub trends: Vec<Trend>,
    /// Whether that part has diminishing returns.
    pub is_submodular: bool,
    pub is_linear: bool,
    /// Differences below this are rounding.
    pub tolerance: f64,
}

impl Form {
    pub fn new(circuit: &Circuit, shapes: &[Shape], sum: &Sum, sign: f64) -> Self {
        let count = circuit.variable_count();
        let (mut linear, mut rewards) = (
            Affine {
                constant: 0.0,
                slopes: vec![0.0; count],
            },
            vec![0.0; shapes.len()],
        );
        for (root, reward) in sum.iter().map(|&(root, reward)| (root, sign * reward)) {
            match circuit.leaf(circuit.roots()[root]) {
                Some(Leaf::Constant(value)) => linear.constant += reward * value.to_f64(),
                Some(Leaf::Literal(decision, true)) => linear.slopes[decision] += reward,
                Some(Leaf::Literal(decision, false)) => {
                    linear.constant += reward;
                    linear.slopes[decision] -= reward;
                }
                None => rewards[root] += reward,
            }
        }
        let used = || {
            shapes
                .iter()
                .zip(&rewards)
                .filter(|(_, reward)| **reward != 0.0)
        };
        let trend = |decision: usize| {
            used().fold(Trend::default(), |trend, (shape, &reward)| {
                trend.plus(shape.trends[decision].scaled(reward))
            })
        };
        let mut ranges = Ranges::new(circuit);
        ranges.forward(|_| Range {
            low: 0.0,
            high: 1.0,
        });
        let size: f64 = sum
            .iter()
            .map(|&(root, reward)| reward.abs() * ranges.value(circuit.roots()[root]).high)
            .sum();
        Self {
            tolerance: (1e-12 * size).max(f64::MIN_POSITIVE),
            trends: (0..count).map(trend).collect(),
            is_submodular: used().all(|(shape, &reward)| shape.is_coverage && reward > 0.0),
            is_linear: used().next().is_none(),
            linear,
            rewards,
        }
    }
}

/// The circuit at one strategy.
pub(super) struct Corner<'c> {
    circuit: &'c Circuit,
    evaluator: Evaluator<'c, f64>,
    pub decisions: Vec<bool>,
}

impl<'c> Corner<'c> {
    pub fn new(circuit: &'c Circuit) -> Self {
        Self {
            circuit,
            evaluator: Evaluator::new(circuit),
            decisions: Vec::new(),
        }
    }

    pub fn move_to(&mut self, decisions: &[bool]) {
        if self.decisions != decisions || decisions.is_empty() {
            decisions.clone_into(&mut self.decisions);
            self.evaluator.forward(|decision| {
                if decisions[decision] {
                    [1.0, 0.0]
                } else {
                    [0.0, 1.0]
                }
            });
        }
    }

    /// The value of the part that needs the circuit.
    pub fn circuit_value(&self, form: &Form) -> f64 {
        form.rewards
            .iter()
            .zip(self.circuit.roots())
            .map(|(reward, &root)| reward * self.evaluator.value(root))
            .sum()
    }

    pub fn value(&self, form: &Form) -> f64 {
        let taken = form
            .linear
            .slopes
            .iter()
            .zip(&self.decisions)
            .filter(|(_, taken)| **taken);
        taken.fold(
            form.linear.constant + self.circuit_value(form),
            |sum, (slope, _)| sum + slope,
        )
    }

    /// For each decision, what the part that needs the circuit gains when it alone goes from false to true.
    pub fn circuit_slopes(&mut self, form: &Form) -> Vec<f64> {
        if form.is_linear {
            return vec![0.0; self.decisions.len()];
        }
        self.evaluator.backward(|root, _| form.rewards[root]);
        (0..self.decisions.len())
            .map(|decision| self.evaluator.slope(decision))
            .collect()
    }
}
