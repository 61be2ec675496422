//! The `x-first` engine: a smooth circuit that decides the world first and then counts its answer sets.

use pasp_circuit::semiring::{Counts, Semiring};
use pasp_circuit::{Builder, Circuit, NodeId, TwoLevel};
use rustc_hash::FxHashMap;

use super::{Compiler, transform};
use crate::algebra::Edge;
use crate::diagram::{Manager, Region};
use crate::formula::{Gate, Sort};
use crate::{Error, Goal};

/// Copies a diagram with a node at every level of every path.
struct Smoother<'a> {
    manager: &'a Manager,
    /// The circuit's variable at each level.
    variables: Vec<usize>,
    builder: Builder,
    ids: FxHashMap<(Edge, u32), NodeId>,
}

impl Smoother<'_> {
    fn copy(&mut self, edge: Edge, level: u32) -> NodeId {
        let Some(&variable) = self
            .variables
            .get(level as usize)
            .filter(|_| edge != Edge::FALSE)
        else {
            return if edge == Edge::TRUE {
                NodeId::ONE
            } else {
                NodeId::ZERO
            };
        };
        if let Some(&id) = self.ids.get(&(edge, level)) {
            return id;
        }
        let branches = self
            .manager
            .cofactors(edge, level)
            .map(|branch| self.copy(branch, level + 1));
        let id = self.builder.decision(NodeId::literals(variable), branches);
        self.ids.insert((edge, level), id);
        id
    }
}

impl Compiler<'_> {
    pub(super) fn x_first(
        &mut self,
        goals: &[Goal],
        order: &mut Option<&'static str>,
    ) -> Result<Circuit, Error> {
        // A world without answer sets has no path in the circuit of an event, so those worlds get a root of their own.
        let two_level = self.flagged_circuit(goals, order)?;
        let weights = |variable: usize| {
            [
                Counts::ONE,
                if variable == two_level.outer {
                    Counts::VIOLATION
                } else {
                    Counts::ONE
                },
            ]
        };
        let wanted: Vec<_> = goals
            .iter()
            .enumerate()
            .map(|(root, goal)| match goal {
                Goal::Event { .. } => (root, transform(goal, self.options.semantics)),
                _ => (
                    root,
                    transform(
                        &Goal::new(crate::Bound::Upper, Vec::new()),
                        self.options.semantics,
                    ),
                ),
            })
            .collect();
        Ok(two_level.fold(weights, &wanted))
    }

    /// The first inner variable tells whether an answer set satisfies the goal.
    pub(super) fn flagged_circuit(
        &mut self,
        goals: &[Goal],
        order: &mut Option<&'static str>,
    ) -> Result<TwoLevel, Error> {
        let flag = self.translation.formula.fresh(Sort::Guess);
        let mut roots = vec![flag];
        for goal in goals {
            roots.push(match goal {
                Goal::Inconsistent | Goal::Variable(_) => {
                    let both = vec![self.translation.worlds(goal), flag];
                    self.translation.formula.and(both)
                }
                _ => self.translation.flagged_answer_sets(goal, flag),
            });
        }
        let formula = &self.translation.formula;
        let diagrams = self
            .race(true)
            .run(&Region::new(formula, roots, &|_| false))?;
        *order = Some(diagrams.order);

        let outer = self.program.variables.len();
        let mut count = outer + 1;
        let variable = |&leaf: &usize| match formula.gate(leaf) {
            Gate::Random(variable) => variable as usize,
            _ if leaf == flag.node() => outer,
            _ => {
                count += 1;
                count - 1
            }
        };
        let variables = diagrams.leaves.iter().map(variable).collect();
        let mut smoother = Smoother {
            manager: &diagrams.manager,
            variables,
            builder: Builder::new(count),
            ids: FxHashMap::default(),
        };
        let roots = diagrams.roots[1..]
            .iter()
            .map(|&root| smoother.copy(root, 0))
            .collect();
        Ok(TwoLevel {
            circuit: smoother.builder.finish(roots),
            outer,
        })
    }
}
