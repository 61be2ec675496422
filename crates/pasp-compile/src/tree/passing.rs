//! Passes the messages of one network, as far as an allowance of work goes.

use rustc_hash::FxHashMap;

use super::elimination::{NoOrder, PrimalGraph};
use super::network::{Factor, Network, Test, Var};
use super::plan::{Estimate, Message, Plan, Source};
use super::table::{Join, Table, Workbench};
use crate::{Config, Error, Stop};

/// The most nodes that a circuit can number.
const MAX_NODES: u64 = 1 << 30;
/// The work that the search for an order may take whatever the allowance is: this much, and more for
/// each pair of variables in a factor. On a dense graph, min-fill takes far longer than a BDD may.
const FREE_ORDERING_WORK: u64 = 1 << 22;
const FREE_ORDERING_WORK_PER_PAIR: u64 = 100;

/// The search for a network's marginals, which can be left and taken up again.
pub(super) struct Passing {
    pub network: Network,
    /// For the variable of each probe, if it has one, the factor whose leaf gets its marginal.
    leaves: FxHashMap<Option<Var>, usize>,
    stage: Stage,
    tables: FxHashMap<Message, Table>,
    /// The work so far, in the units of [`Join::cost`].
    pub work: u64,
    pub width: usize,
}

enum Stage {
    Ordering(Ordering),
    Joining(Joining),
    Done,
}

struct Ordering {
    graph: PrimalGraph,
    /// The factors whose leaves get marginals.
    leaves: Vec<usize>,
    best: Option<Candidate>,
    attempts: u64,
    /// The least cost of any order so far, by the sizes of its bags alone.
    least_bag_cost: f64,
}

/// A plan that could be followed.
struct Candidate {
    plan: Plan,
    steps: Vec<(Message, Source)>,
    estimate: Estimate,
}

struct Joining {
    plan: Plan,
    /// The steps that are left, with the next one last.
    steps: Vec<(Message, Source)>,
    /// How many of them use each message.
    uses: FxHashMap<Message, u32>,
    /// The cost of the next step, if that was too high when it was last tried.
    next_cost: u64,
}

fn too_wide() -> Error {
    Error::Exhausted("the tree decomposition of this program is too wide".to_owned())
}

impl Passing {
    pub fn new(mut network: Network) -> Self {
        let mut is_used = vec![false; network.variables.len()];
        for variable in network.factors.iter().flat_map(Factor::variables) {
            is_used[variable] = true;
        }

        // A variable is summed out as soon as all its factors are joined. One more factor makes a
        // maximized variable wait for its place in the order.
        for (variable, own) in network.variables.iter().enumerate() {
            if own.is_maximized && is_used[variable] {
                let anything =
                    Factor::of_test(Test::Constant(true), Some(variable), &network.variables);
                network.factors.push(anything);
            }
        }

        let mut leaves = FxHashMap::default();
        for probe in &network.probes {
            let variable = probe.scope.first().copied();
            leaves.entry(variable).or_insert_with(|| {
                let anything = Factor::of_test(Test::Constant(true), variable, &network.variables);
                // A message has only variables that some factor on its own side has.
                if variable.is_some_and(|variable| !is_used[variable]) {
                    network.factors.push(anything.clone());
                }
                network.factors.push(anything);
                network.factors.len() - 1
            });
        }

        let mut ordering = Ordering {
            graph: PrimalGraph::of(&network),
            leaves: leaves.values().copied().collect(),
            best: None,
            attempts: 0,
            least_bag_cost: f64::INFINITY,
        };
        let work = ordering.try_another(&network, 0);
        Self {
            network,
            leaves,
            stage: Stage::Ordering(ordering),
            tables: FxHashMap::default(),
            work,
            width: 0,
        }
    }

    /// About how much work is needed in all, by the best order so far. It is known until the first
    /// message is passed.
    pub fn estimate(&self) -> f64 {
        match &self.stage {
            Stage::Ordering(ordering) => self.work as f64 + ordering.high_estimate(),
            _ => f64::INFINITY,
        }
    }

    /// The width of the best order so far, if any has small enough bags.
    pub fn width_so_far(&self) -> Option<usize> {
        match &self.stage {
            Stage::Ordering(ordering) => Some(ordering.best.as_ref()?.plan.width),
            _ => Some(self.width),
        }
    }

    /// Works until [`Passing::work`] would pass `allowance`. Tells whether all marginals are there.
    pub fn advance(
        &mut self,
        allowance: u64,
        workbench: &mut Workbench,
        config: &Config,
        stop: Stop,
    ) -> Result<bool, Error> {
        if let Stage::Ordering(ordering) = &mut self.stage {
            let Some(best) =
                ordering.advance(&self.network, allowance, &mut self.work, config, stop)?
            else {
                return Ok(false);
            };
            self.width = best.plan.width;
            self.stage = Stage::Joining(Joining::new(best));
        }

        while let Stage::Joining(joining) = &mut self.stage {
            let Some(&(message, source)) = joining.steps.last() else {
                self.stage = Stage::Done;
                break;
            };
            if self.work.saturating_add(joining.next_cost) > allowance {
                return Ok(false);
            }
            if joining.steps.len().is_multiple_of(256) && stop() {
                return Err(Error::Stopped);
            }

            let table = match source {
                Source::Nothing => Table::unit(),
                Source::Factor(factor) => {
                    Table::of_factor(&self.network.factors[factor], &self.network, workbench)
                        .ok_or_else(too_wide)?
                }
                Source::Join([left, right]) => {
                    let layout = joining
                        .plan
                        .layout(message, &self.network)
                        .ok_or_else(too_wide)?;
                    let join = Join::new(&self.tables[&left], &self.tables[&right], layout);
                    joining.next_cost = join.cost();
                    if self.work.saturating_add(joining.next_cost) > allowance {
                        return Ok(false);
                    }
                    if join.pairs + workbench.builder.node_count() as u64 > MAX_NODES {
                        return Err(too_wide());
                    }
                    self.work = self
                        .work
                        .saturating_add(std::mem::take(&mut joining.next_cost));
                    join.run(self.network.worlds, &mut workbench.builder, stop)?
                }
            };

            joining.finish_step(&mut self.tables);
            self.tables.insert(message, table);
        }
        Ok(true)
    }

    /// The table over the variable of a probe, once all marginals are there.
    pub fn marginal(&self, probe: &Factor) -> &Table {
        &self.tables[&Message::Down(self.leaves[&probe.scope.first().copied()])]
    }
}

impl Ordering {
    fn high_estimate(&self) -> f64 {
        self.best
            .as_ref()
            .map_or(f64::INFINITY, |best| best.estimate.high)
    }

    /// Tries more orders while that costs little beside following the best. Returns that one if the
    /// allowance might cover it.
    fn advance(
        &mut self,
        network: &Network,
        allowance: u64,
        work: &mut u64,
        config: &Config,
        stop: Stop,
    ) -> Result<Option<Candidate>, Error> {
        while self.attempts < config.tree_max_order_attempts {
            let spent = *work as f64 * config.tree_work_per_ordering_step as f64;
            if spent >= self.high_estimate().min(allowance as f64) {
                break;
            }
            if stop() {
                return Err(Error::Stopped);
            }
            let max_work = allowance / config.tree_work_per_ordering_step.max(1);
            *work += self.try_another(network, max_work);
        }

        if self.best.is_none() && self.attempts >= config.tree_max_order_attempts {
            return Err(too_wide());
        }
        // Tables are sparse, so even the low estimate is often far too high.
        let hope = allowance as f64 * config.tree_optimism as f64;
        Ok(self
            .best
            .take_if(|best| best.estimate.low <= hope || allowance == u64::MAX))
    }

    /// Returns the work that it took. An attempt that runs out of work is made again the next time.
    fn try_another(&mut self, network: &Network, max_work: u64) -> u64 {
        /// An order whose bags cost this many times those of another is not worth a plan.
        const MARGIN: f64 = 2.0;
        const WORK_PER_STEP: u64 = 20;

        let free_work = FREE_ORDERING_WORK + FREE_ORDERING_WORK_PER_PAIR * self.graph.size();
        let limit = MARGIN * self.least_bag_cost;
        let mut work = 0;
        let order = self
            .graph
            .order(self.attempts, limit, max_work.max(free_work), &mut work);
        if !matches!(order, Err(NoOrder::OutOfWork)) {
            self.attempts += 1;
        }
        let Ok(order) = order else { return work };
        self.least_bag_cost = self.least_bag_cost.min(order.cost);

        let plan = Plan::new(network, &order.variables);
        let steps = plan.schedule(&self.leaves);
        let estimate = plan.estimate(&steps, network);
        work += WORK_PER_STEP * steps.len() as u64;
        if self.best.is_none() || estimate.high < self.high_estimate() {
            self.best = Some(Candidate {
                plan,
                steps,
                estimate,
            });
        }
        work
    }
}

impl Joining {
    fn new(
        Candidate {
            plan, mut steps, ..
        }: Candidate,
    ) -> Self {
        steps.reverse();
        let mut uses = FxHashMap::default();
        for (_, source) in &steps {
            if let Source::Join(inputs) = source {
                for &input in inputs {
                    *uses.entry(input).or_insert(0) += 1;
                }
            }
        }
        Self {
            plan,
            steps,
            uses,
            next_cost: 0,
        }
    }

    /// Drops the next step, and the tables that no later one uses.
    fn finish_step(&mut self, tables: &mut FxHashMap<Message, Table>) {
        let Some((_, Source::Join(inputs))) = self.steps.pop() else {
            return;
        };
        for input in inputs {
            let uses = self.uses.get_mut(&input).expect("every use was counted");
            *uses -= 1;
            if *uses == 0 {
                tables.remove(&input);
            }
        }
    }
}
