//! A weighted sum, split into what is linear in the decisions and what needs the circuit.

use pasp_circuit::{Circuit, Evaluator, Leaf, NodeId, Range, Ranges, Shape, Trend};

use super::Sum;
use super::clusters::Clusters;
use super::knapsack::Affine;
use crate::Config;

/// The range of a decision that is not yet made.
pub(super) const UNDECIDED: Range = Range {
    low: 0.0,
    high: 1.0,
};

/// A weighted sum of roots.
#[derive(Clone, Debug)]
pub(super) struct Form {
    /// Each root with its reward, as they were given.
    terms: Vec<(NodeId, f64)>,

    /// The part that comes from roots that are leaves.
    pub linear: Affine,
    /// The circuit's part: the reward of each root that is not a leaf, and 0 for the others.
    pub rewards: Vec<f64>,
    /// The trend of the circuit's part in each decision.
    pub trends: Vec<Trend>,
    /// Whether the circuit's part has diminishing returns.
    pub is_submodular: bool,
    /// Whether the circuit's part is empty.
    pub is_linear: bool,
    /// Tables for some of it, if it falls apart and has no diminishing returns to bound it.
    pub clusters: Option<Clusters>,

    /// The value if every term could have its best strategy.
    pub ceiling: f64,
    /// The sum of the greatest absolute values of the terms.
    pub size: f64,
    /// The least of those that is not 0, or 0 if there is none.
    pub least_term: f64,
    /// Differences below this may be rounding in a bound.
    pub tolerance: f64,
}

impl Form {
    pub fn new(circuit: &Circuit, shapes: &[Shape], sum: &Sum, config: &Config) -> Self {
        let count = circuit.variable_count();
        let mut terms = Vec::new();
        let mut linear = Affine {
            constant: 0.0,
            slopes: vec![0.0; count],
        };
        let mut rewards = vec![0.0; shapes.len()];
        for &(root, reward) in sum {
            let id = circuit.roots()[root];
            terms.push((id, reward));
            match circuit.leaf(id) {
                Some(Leaf::Constant(value)) => linear.constant += reward * value.to_f64(),
                Some(Leaf::Literal(decision, true)) => linear.slopes[decision] += reward,
                Some(Leaf::Literal(decision, false)) => {
                    linear.constant += reward;
                    linear.slopes[decision] -= reward;
                }
                None => rewards[root] += reward,
            }
        }

        let mut trends = vec![Trend::default(); count];
        let mut is_submodular = true;
        for (shape, &reward) in shapes.iter().zip(&rewards) {
            if reward == 0.0 {
                continue;
            }
            is_submodular &= shape.is_coverage && reward > 0.0;
            for (trend, own) in trends.iter_mut().zip(&shape.trends) {
                *trend = trend.plus(own.scaled(reward));
            }
        }

        let mut ranges = Ranges::new(circuit);
        ranges.forward(|_| UNDECIDED);
        let best_case = |&(id, reward): &(NodeId, f64)| ranges.value(id).scaled(reward).high;
        let size_of = |&(id, reward): &(NodeId, f64)| reward.abs() * ranges.value(id).high;
        let size: f64 = terms.iter().map(size_of).sum();
        let sizes = terms.iter().map(size_of).filter(|&size| size > 0.0);

        let mut form = Self {
            clusters: None,
            ceiling: terms.iter().map(best_case).sum(),
            size,
            least_term: sizes.reduce(f64::min).unwrap_or(0.0),
            tolerance: (config.rounding * size).max(f64::MIN_POSITIVE),
            is_linear: rewards.iter().all(|&reward| reward == 0.0),
            terms,
            linear,
            rewards,
            trends,
            is_submodular,
        };
        if !is_submodular {
            form.clusters = Clusters::of(circuit, &form, config);
        }
        form
    }
}

/// The value of a form at a strategy.
pub(super) struct Total {
    pub value: f64,
    /// The sum of the absolute values of its terms.
    pub magnitude: f64,
}

/// The circuit at one strategy.
pub(super) struct Corner<'c> {
    circuit: &'c Circuit,
    evaluator: Evaluator<'c, f64>,
    /// Empty until the first move.
    decisions: Vec<bool>,
}

impl<'c> Corner<'c> {
    pub fn new(circuit: &'c Circuit) -> Self {
        Self {
            circuit,
            evaluator: Evaluator::new(circuit),
            decisions: Vec::new(),
        }
    }

    /// Evaluates the circuit at `decisions`, unless it is there already.
    pub fn move_to(&mut self, decisions: &[bool]) {
        debug_assert_eq!(decisions.len(), self.circuit.variable_count());
        if self.decisions == decisions && !decisions.is_empty() {
            return;
        }

        decisions.clone_into(&mut self.decisions);
        self.evaluator
            .forward(|at| [f64::from(decisions[at]), f64::from(!decisions[at])]);
    }

    /// The value of the circuit's part.
    pub fn circuit_value(&self, form: &Form) -> f64 {
        let terms = form.rewards.iter().zip(self.circuit.roots());
        terms
            .map(|(reward, &root)| reward * self.evaluator.value(root))
            .sum()
    }

    /// The value from the two parts, as bounds compute it.
    pub fn value(&self, form: &Form) -> f64 {
        let mut value = form.linear.constant + self.circuit_value(form);
        for (slope, &taken) in form.linear.slopes.iter().zip(&self.decisions) {
            if taken {
                value += slope;
            }
        }
        value
    }

    /// The value term by term, where a huge reward that is not earned costs no precision.
    pub fn total(&self, form: &Form) -> Total {
        let mut total = Total {
            value: 0.0,
            magnitude: 0.0,
        };
        for &(id, reward) in &form.terms {
            let term = reward * self.evaluator.value(id);
            total.value += term;
            total.magnitude += term.abs();
        }
        total
    }

    /// For each decision, what the circuit's part gains when it alone goes from false to true.
    /// That is the derivative, since the circuit is linear in each decision.
    pub fn circuit_slopes(&mut self, form: &Form) -> Vec<f64> {
        if form.is_linear {
            return vec![0.0; self.decisions.len()];
        }

        self.evaluator.backward(|root, _| form.rewards[root]);
        (0..self.decisions.len())
            .map(|decision| self.evaluator.slope(decision))
            .collect()
    }

    /// For each decision, what the whole form gains when it alone is flipped.
    pub fn flip_gains(&mut self, form: &Form) -> Vec<f64> {
        let mut gains = self.circuit_slopes(form);
        for (at, gain) in gains.iter_mut().enumerate() {
            *gain += form.linear.slopes[at];
            if self.decisions[at] {
                *gain = -*gain;
            }
        }
        gains
    }

    /// The linear function that agrees with `form` here and after any one flip.
    pub fn tangent(&mut self, form: &Form) -> Affine {
        let mut tangent = form.linear.clone();
        let mut taken_slopes = 0.0;
        for (at, slope) in self.circuit_slopes(form).into_iter().enumerate() {
            tangent.slopes[at] += slope;
            if self.decisions[at] {
                taken_slopes += slope;
            }
        }

        tangent.constant += self.circuit_value(form) - taken_slopes;
        tangent
    }
}
