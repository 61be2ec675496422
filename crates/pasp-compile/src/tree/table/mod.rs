//! The tables that pass along the join tree.
//!
//! A table sums up the factors on one side of a separator. Each *entry* has a state, and the circuit
//! of the choices on that side which lead to it. A state is
//!
//! - an assignment to the separator's determined variables,
//! - what the side's rules [support](support) of those, and
//! - the [set](sets) of assignments to its open variables that extend to answer sets of the side.
//!
//! **Invariant.** The choices of a side, with an assignment to the determined variables of the
//! separator, fix every determined variable of that side, and so the rest of the state. Hence the
//! terms that are added up in one entry exclude each other: the circuit is deterministic. It is
//! decomposable since each choice is in one factor.

mod join;
mod layout;
mod matching;
mod pool;
mod sets;
mod support;

use pasp_circuit::{Builder, NodeId};
use rustc_hash::FxHashMap;

pub(super) use join::Join;
pub(super) use layout::{Field, Layout};

use super::model::{Choices, OutcomeCircuits};
use super::network::{Factor, Mark, Network, Side, Worlds};
use crate::Bound;
use sets::{Family, Row};
use support::Supports;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct State {
    values: u32,
    support: u32,
    set: u32,
}

#[derive(Clone, Copy)]
struct Entry {
    state: State,
    circuit: NodeId,
}

pub(super) struct Table {
    layout: Layout,
    entries: Vec<Entry>,
    supports: Supports,
    family: Family,
}

/// A circuit under construction, with the circuits of outcomes that it has.
pub(super) struct Workbench<'m> {
    pub builder: Builder,
    outcomes: OutcomeCircuits,
    choices: &'m Choices,
}

impl<'m> Workbench<'m> {
    pub fn new(choices: &'m Choices) -> Self {
        Self {
            builder: Builder::new(choices.variable_count()),
            outcomes: OutcomeCircuits::default(),
            choices,
        }
    }
}

impl Table {
    /// The table of no factor.
    pub fn unit() -> Self {
        let mut table = Self::determined(Layout::default());
        let support = table.supports.intern(&[0]);
        table.entries.push(Entry {
            state: State {
                values: 0,
                support,
                set: 0,
            },
            circuit: NodeId::ONE,
        });
        table
    }

    /// The table of one factor, unless its assignments are too many to number.
    pub fn of_factor(
        factor: &Factor,
        network: &Network,
        workbench: &mut Workbench,
    ) -> Option<Self> {
        let fields = factor.variables().map(|variable| Field {
            variable,
            has_all_rules: false,
        });
        let layout = Layout::new(fields, &network.variables)?;
        Some(match factor.side {
            Side::Determined => Self::of_determined(factor, layout, workbench),
            Side::Open => Self::of_open(factor, layout, network.worlds),
        })
    }

    /// The worlds in which some answer set, or else each of at least one, has a value that `probe`
    /// lists. The table has no variable but that of the probe.
    pub fn worlds(&self, probe: &Factor, bound: Bound, builder: &mut Builder) -> NodeId {
        let mut is_listed =
            vec![false; (self.layout.determined.count() * self.layout.open.count()) as usize];
        for (values, _) in probe.tuples() {
            is_listed[values.first().map_or(0, |&value| value as usize)] = true;
        }

        self.sum(builder, |state| {
            let mut verdicts = self
                .family
                .members(state.set)
                .map(|row| is_listed[(state.values + row.values) as usize]);
            match bound {
                Bound::Upper => verdicts.any(|holds| holds),
                Bound::Lower => verdicts.next() == Some(true) && verdicts.all(|holds| holds),
            }
        })
    }

    /// The worlds without an answer set.
    pub fn inconsistent_worlds(&self, builder: &mut Builder) -> NodeId {
        self.sum(builder, |state| {
            self.family.members(state.set).next().is_none()
        })
    }

    fn sum(&self, builder: &mut Builder, counts: impl Fn(State) -> bool) -> NodeId {
        let mut sum = NodeId::ZERO;
        for entry in self.entries.iter().filter(|entry| counts(entry.state)) {
            sum = builder.multiply_add(entry.circuit, NodeId::ONE, sum);
        }
        sum
    }

    /// A table without entries, whose set 0 is that of the one empty assignment.
    fn determined(layout: Layout) -> Self {
        let mut family = Family::default();
        let support = family.supports.intern(&[0]);
        family.rows.push(Row { values: 0, support });
        family.intern(&[0]);
        Self {
            layout,
            entries: Vec::new(),
            supports: Supports::default(),
            family,
        }
    }

    fn of_determined(factor: &Factor, layout: Layout, workbench: &mut Workbench) -> Self {
        let mut table = Self::determined(layout);
        let columns = &table.layout.determined;
        let pack = columns.packer(&factor.scope);
        let mut state_of = |mark: Mark| {
            support::of_tuple(
                factor.derivation.as_ref(),
                mark,
                columns,
                &mut table.supports,
            )
        };
        let only_support = factor.derivation.is_none().then(|| state_of(Mark::Plain));

        let mut sums = Sums::new(
            only_support.map(|_| columns.count()),
            factor.marks.len() as u64,
        );
        for (values, mark) in factor.tuples() {
            let circuit = match mark {
                Mark::Weight(outcome) => {
                    workbench
                        .outcomes
                        .get(outcome, workbench.choices, &mut workbench.builder)
                }
                _ => NodeId::ONE,
            };
            let support = only_support.unwrap_or_else(|| state_of(mark));
            sums.add(
                State {
                    values: pack(values),
                    support,
                    set: 0,
                },
                [circuit, NodeId::ONE],
                &mut workbench.builder,
            );
        }
        table.entries = sums.entries;
        table
    }

    fn of_open(factor: &Factor, layout: Layout, worlds: Worlds) -> Self {
        let pack_determined = layout.determined.packer(&factor.scope);
        let pack_open = layout.open.packer(&factor.scope);
        let mut family = Family::default();
        let mut positions = FxHashMap::default();
        let mut sets = vec![Vec::new(); layout.determined.count() as usize];
        for (values, mark) in factor.tuples() {
            let support = support::of_tuple(
                factor.derivation.as_ref(),
                mark,
                &layout.open,
                &mut family.supports,
            );
            let row = Row {
                values: pack_open(values),
                support,
            };
            let position = *positions.entry(row).or_insert_with(|| {
                family.rows.push(row);
                family.rows.len() - 1
            });
            sets[pack_determined(values) as usize].push(position);
        }

        let mut supports = Supports::default();
        let support = supports.intern(&[0]);
        let mut entries = Vec::new();
        for (values, set) in (0..).zip(sets) {
            if !set.is_empty() || worlds == Worlds::All {
                entries.push(Entry {
                    state: State {
                        values,
                        support,
                        set: family.intern(&set),
                    },
                    circuit: NodeId::ONE,
                });
            }
        }
        Self {
            layout,
            entries,
            supports,
            family,
        }
    }
}

/// Adds up products of circuits, by the state that they lead to.
struct Sums {
    entries: Vec<Entry>,
    positions: Positions,
}

/// Where each state is among the entries.
enum Positions {
    /// By its values alone, counted from 1.
    Dense(Vec<u32>),
    Sparse(FxHashMap<State, u32>),
}

impl Sums {
    /// Sums of about this many `terms`. If states differ only in their values, `assignments` says how
    /// many of those there are.
    fn new(assignments: Option<u32>, terms: u64) -> Self {
        let positions = match assignments {
            Some(count) if u64::from(count) <= 16 * terms => {
                Positions::Dense(vec![0; count as usize])
            }
            _ => Positions::Sparse(FxHashMap::default()),
        };
        Self {
            entries: Vec::new(),
            positions,
        }
    }

    #[inline]
    fn add(&mut self, state: State, [first, second]: [NodeId; 2], builder: &mut Builder) {
        let position = match &mut self.positions {
            Positions::Dense(positions) => &mut positions[state.values as usize],
            Positions::Sparse(positions) => positions.entry(state).or_insert(0),
        };
        if *position == 0 {
            self.entries.push(Entry {
                state,
                circuit: NodeId::ZERO,
            });
            *position = self.entries.len() as u32;
        }
        let sum = &mut self.entries[*position as usize - 1].circuit;
        *sum = builder.multiply_add(first, second, *sum);
    }
}
