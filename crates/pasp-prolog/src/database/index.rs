//! Finds the clauses whose heads may match a goal.
//!
//! A predicate gets an index for each set of arguments that its callers give as ground terms. The
//! index leads from a hash of those to the clauses that have them, and lists apart the clauses that
//! have a variable there. A collision of hashes only adds a candidate.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};

use super::Clause;
use crate::terms::{Cell, Heap, Id, Store};

/// A set of the first 32 arguments.
type Positions = u32;

/// A range of numbers.
#[derive(Clone, Copy, Default)]
struct Run {
    start: u32,
    end: u32,
}

impl Run {
    fn first(self) -> Option<u32> {
        (self.start < self.end).then_some(self.start)
    }
}

/// The clauses that are left to try.
#[derive(Clone, Copy)]
pub(crate) struct Candidates(Form);

#[derive(Clone, Copy)]
enum Form {
    /// These clauses.
    Scan(Run),
    /// The clauses that two sorted parts of [`Indexes::pool`] list.
    Merge([Run; 2]),
}

impl Candidates {
    pub fn is_empty(self) -> bool {
        match self.0 {
            Form::Scan(run) => run.first().is_none(),
            Form::Merge(runs) => runs.iter().all(|run| run.first().is_none()),
        }
    }
}

struct Index {
    matching: FxHashMap<u64, Run>,
    open: Run,
}

#[derive(Default)]
pub(crate) struct Indexes {
    /// For each predicate, the arguments that are ground in at least half of its clauses.
    selective: FxHashMap<u32, Positions>,
    indexes: FxHashMap<(u32, Positions), Index>,
    pool: Vec<u32>,
}

impl Indexes {
    /// The candidates for `goal` among the `clauses` of `predicate`. Up to `most_scanned` clauses are
    /// all candidates.
    pub fn candidates(
        &mut self,
        heap: &mut Heap,
        (predicate, clauses): (u32, &[Clause]),
        goal: Cell,
        most_scanned: usize,
    ) -> Candidates {
        let all = Candidates(Form::Scan(Run {
            start: 0,
            end: clauses.len() as u32,
        }));
        if clauses.len() <= most_scanned {
            return all;
        }

        let selective = self.selective.entry(predicate);
        let selective = *selective.or_insert_with(|| selective_positions(&heap.store, clauses));
        let mut given = 0;
        let mut hasher = FxHasher::default();
        for position in members(selective) {
            if let Some(value) = heap.freeze_within(heap.argument(goal, position), 0) {
                given |= 1 << position;
                value.hash(&mut hasher);
            }
        }
        if given == 0 {
            return all;
        }

        let index = self.indexes.entry((predicate, given));
        let index =
            index.or_insert_with(|| Index::new(&heap.store, clauses, given, &mut self.pool));
        let matching = index.matching.get(&hasher.finish()).copied();
        Candidates(Form::Merge([matching.unwrap_or_default(), index.open]))
    }

    /// Takes the first of `candidates`.
    pub fn next(&self, candidates: &mut Candidates) -> Option<usize> {
        let (clause, run) = match &mut candidates.0 {
            Form::Scan(run) => (run.first()?, run),
            Form::Merge(runs) => runs
                .iter_mut()
                .filter_map(|run| Some((self.pool[run.first()? as usize], run)))
                .min_by_key(|(clause, _)| *clause)?,
        };
        run.start += 1;
        Some(clause as usize)
    }
}

impl Index {
    fn new(store: &Store, clauses: &[Clause], positions: Positions, pool: &mut Vec<u32>) -> Self {
        let mut keyed: Vec<(Option<u64>, u32)> = (clauses.iter().zip(0..))
            .map(|(clause, number)| (hash_of(store, clause.head, positions), number))
            .collect();
        keyed.sort_unstable();

        let mut index = Self {
            matching: FxHashMap::default(),
            open: Run::default(),
        };
        for group in keyed.chunk_by(|left, right| left.0 == right.0) {
            let start = pool.len() as u32;
            pool.extend(group.iter().map(|&(_, number)| number));
            let end = pool.len() as u32;
            match group[0].0 {
                Some(hash) => _ = index.matching.insert(hash, Run { start, end }),
                None => index.open = Run { start, end },
            }
        }
        index
    }
}

fn members(positions: Positions) -> impl Iterator<Item = usize> {
    let end = Positions::BITS - positions.leading_zeros();
    (0..end as usize).filter(move |position| positions >> position & 1 == 1)
}

/// The hash of some arguments of `head`, if those are ground.
fn hash_of(store: &Store, head: Id, positions: Positions) -> Option<u64> {
    let mut hasher = FxHasher::default();
    for position in members(positions) {
        let argument = store.arguments(head)[position];
        if !store.is_ground(argument) {
            return None;
        }
        argument.hash(&mut hasher);
    }
    Some(hasher.finish())
}

fn selective_positions(store: &Store, clauses: &[Clause]) -> Positions {
    let arity = store.arguments(clauses[0].head).len();
    let mut positions = 0;
    for position in 0..arity.min(Positions::BITS as usize) {
        let is_ground = |clause: &&Clause| store.is_ground(store.arguments(clause.head)[position]);
        if 2 * clauses.iter().filter(is_ground).count() >= clauses.len() {
            positions |= 1 << position;
        }
    }
    positions
}
