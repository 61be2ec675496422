//! The circuit as a mixed-integer program.
//!
//! Every guard is a constant or a decision, so each node is either a linear combination of its branches or equal to
//! the one that a binary column selects. Each node's column holds its share of its greatest value, since HiGHS
//! would lose tiny probabilities.

use pasp_circuit::{Leaf, NodeId, Range, Ranges};

use super::form::Form;
use super::{Outcome, Problem};
use crate::linear::{Model, Terms};
use crate::{Error, StopCondition};

pub(super) fn model(problem: &Problem) -> Model {
    let (circuit, mut model) = (&problem.circuit, Model::default());
    let unit = Range {
        low: 0.0,
        high: 1.0,
    };
    (0..circuit.variable_count()).for_each(|_| _ = model.add_column(unit, true));
    let one = model.add_column(Range::point(1.0), false);
    let mut ranges = Ranges::new(circuit);
    ranges.forward(|_| unit);
    let leaf = |leaf: Leaf| match leaf {
        Leaf::Constant(value) => vec![(one, value.to_f64())],
        Leaf::Literal(decision, true) => vec![(decision, 1.0)],
        Leaf::Literal(decision, false) => vec![(one, 1.0), (decision, -1.0)],
    };
    let mut terms: Vec<Terms> = circuit.leaves().map(leaf).collect();
    let sum = |terms: &[Terms], parts: &[(NodeId, f64)]| -> Terms {
        parts
            .iter()
            .flat_map(|&(id, factor)| {
                terms[id.index()]
                    .iter()
                    .map(move |&(column, own)| (column, factor * own))
            })
            .collect()
    };
    // Whether turning a decision to this value can lower any root.
    let can_lower = |decision: usize, value: bool| {
        problem
            .shapes
            .iter()
            .map(|shape| shape.trends[decision])
            .any(|trend| if value { trend.falls } else { trend.rises })
    };
    for (id, node) in circuit.nodes() {
        let Range { low, high } = ranges.value(id);
        let column = model.add_column(
            Range {
                low: if high > 0.0 { low / high } else { 0.0 },
                high: 1.0,
            },
            false,
        );
        terms.push(vec![(column, high)]);
        let Some(Leaf::Literal(decision, value)) = circuit.leaf(node.conditions[0]) else {
            let [first, second] = [0, 1].map(|side| {
                (
                    node.branches[side],
                    -ranges.value(node.conditions[side]).high,
                )
            });
            model.add_row(sum(&terms, &[(id, 1.0), first, second]), 0.0, true);
            continue;
        };
        for (side, selected) in [(0, value), (1, !value)] {
            let (branch, other, unless) = (
                node.branches[side],
                node.branches[1 - side],
                NodeId::literal(decision, !selected),
            );
            let gap = |above: NodeId, below: NodeId, can: bool| {
                if can {
                    (ranges.value(above).high - ranges.value(below).low).max(0.0)
                } else {
                    0.0
                }
            };
            model.add_row(
                sum(
                    &terms,
                    &[
                        (branch, 1.0),
                        (id, -1.0),
                        (unless, gap(other, branch, can_lower(decision, selected))),
                    ],
                ),
                0.0,
                false,
            );
            model.add_row(
                sum(
                    &terms,
                    &[
                        (branch, -1.0),
                        (id, 1.0),
                        (unless, gap(branch, other, can_lower(decision, !selected))),
                    ],
                ),
                0.0,
                false,
            );
        }
    }
    let of_form = |form: &Form| {
        let roots: Vec<(NodeId, f64)> = circuit
            .roots()
            .iter()
            .copied()
            .zip(form.rewards.iter().copied())
            .collect();
        [
            sum(&terms, &roots),
            form.linear.slopes.iter().copied().enumerate().collect(),
            vec![(one, form.linear.constant)],
        ]
        .concat()
    };
    model.objective = of_form(&problem.objective);
    problem
        .constraints
        .iter()
        .for_each(|(form, threshold)| model.add_row(of_form(form), *threshold, false));
    model
}

pub(super) fn solve(
    problem: &Problem,
    start: Option<Vec<bool>>,
    until: StopCondition,
) -> Result<Outcome, Error> {
    let mut model = model(problem);
    loop {
        let outcome = model.solve(until.deadline)?;
        let found: Option<Vec<bool>> = outcome.values.map(|values| {
            values[..problem.circuit.variable_count()]
                .iter()
                .map(|&value| value > 0.5)
                .collect()
        });
        // HiGHS's tolerance may let through a strategy that just fails a constraint. That one is cut off.
        if let Some(decisions) = found
            .as_ref()
            .filter(|decisions| outcome.is_proven && problem.objective_of(decisions).is_none())
        {
            let flips = decisions
                .iter()
                .map(|&taken| if taken { -1.0 } else { 1.0 })
                .enumerate()
                .collect();
            model.add_row(
                flips,
                1.0 - decisions.iter().filter(|&&taken| taken).count() as f64,
                false,
            );
            continue;
        }
        let scored = start
            .into_iter()
            .chain(found)
            .filter_map(|decisions| Some((problem.objective_of(&decisions)?, decisions)));
        let best = scored
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, decisions)| decisions);
        let most = model
            .objective
            .iter()
            .map(|&(column, factor)| model.columns[column].range.scaled(factor).high)
            .sum::<f64>();
        return Ok(Outcome {
            best,
            open: (!outcome.is_proven).then_some(outcome.bound.min(most)),
        });
    }
}
