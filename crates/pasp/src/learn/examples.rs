//! The rows of the data as ground events, with equal ones merged, and their split into training and
//! held-out sets.

use pasp_program::{Atom, Grounding, Lit};
use pasp_syntax::core::Role;
use pasp_syntax::data::{Data, Row, RowLiteral};
use pasp_syntax::{Fault, Sources, Span, Spanned, Vocabulary};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_xoshiro::Xoshiro256PlusPlus;
use rustc_hash::{FxHashMap, FxHashSet};

use super::HeldOut;
use crate::Id;
use crate::error::{Failure, require};
use crate::task::Task;

/// The interpretations. Lists of rows hold indices, in increasing order.
pub(super) struct Examples {
    rows: Vec<Row>,
    /// The distinct conjunctions, in an order that keeps similar ones together.
    pub events: Vec<Vec<Lit>>,
    /// The event of each row.
    event_of: Vec<usize>,
    /// The rows to learn from.
    pub train: Vec<usize>,
    /// The rows that are held out.
    pub test: Vec<usize>,
}

impl Examples {
    pub fn new(
        task: &mut Task,
        mut data: Data,
        grounding: &Grounding,
        vocabulary: &Vocabulary,
    ) -> Result<Self, Fault> {
        let observed = Observed::of(&data, grounding, &task.sources)?;
        if data.rows.is_empty() {
            data.rows.push(observed.evidence_as_row()?);
        }
        observed.warn_of_underivable(task, &data, vocabulary);

        for row in &mut data.rows {
            row.literals.sort_unstable();
        }
        warn_of_contradictions(task, &data);

        let row_events = data.rows.iter_mut().map(|row| {
            let event = observed.event(row, grounding);
            // A large table should not be in memory twice.
            row.literals = Vec::new();
            row.cells = Vec::new();
            event
        });
        let (events, event_of) = merge(row_events);

        let test = listed(task, &data.rows, &data.test);
        let train = training_rows(task, &data, &test)?;
        Ok(Self {
            rows: data.rows,
            events,
            event_of,
            train,
            test,
        })
    }

    /// The training rows, shuffled into `count` folds.
    pub fn folds(&self, count: Option<usize>, seed: u64) -> Result<Vec<Vec<usize>>, Failure> {
        let Some(count) = count else {
            return Ok(Vec::new());
        };
        let most = self.train.len();
        require(
            (2..=most).contains(&count),
            format!("`--folds` must be from 2 to the number of interpretations, which is {most}"),
        )?;

        let mut rows = self.train.clone();
        rows.shuffle(&mut Xoshiro256PlusPlus::seed_from_u64(seed));

        let mut folds = vec![Vec::new(); count];
        for (position, row) in rows.into_iter().enumerate() {
            folds[position % count].push(row);
        }
        for fold in &mut folds {
            fold.sort_unstable();
        }
        Ok(folds)
    }

    /// The weight of each event in all the training rows, and then in those outside each fold.
    pub fn weightings(&self, folds: &[Vec<usize>], is_impossible: &[bool]) -> Vec<Vec<f64>> {
        let mut weightings = vec![self.weights_without(&[], is_impossible)];
        for fold in folds {
            weightings.push(self.weights_without(fold, is_impossible));
        }
        weightings
    }

    fn weights_without(&self, left_out: &[usize], is_impossible: &[bool]) -> Vec<f64> {
        let mut weights = vec![0.0; self.events.len()];
        for &row in &self.train {
            let event = self.event_of[row];
            if !is_impossible[event] && left_out.binary_search(&row).is_err() {
                weights[event] += self.rows[row].weight;
            }
        }
        weights
    }

    /// The training rows that no parameters explain, with a warning if there are any.
    pub fn impossible(&self, task: &mut Task, is_impossible: &[bool]) -> Vec<Id> {
        let mut rows = Vec::new();
        for &row in &self.train {
            if is_impossible[self.event_of[row]] {
                rows.push(&self.rows[row]);
            }
        }

        if let Some(first) = rows.first() {
            let message = format!(
                "no parameters can explain {} of the {} interpretations, which are left out; the \
                 first is {}",
                rows.len(),
                self.train.len(),
                first.id
            );
            task.warn(Fault::new(first.span, message));
        }
        rows.into_iter().map(|row| row.id.clone()).collect()
    }

    /// Scores `rows`, given the logarithm of each event's probability.
    pub fn held_out(&self, rows: &[usize], logarithms: &[f64]) -> HeldOut {
        let mut held_out = HeldOut {
            log_likelihood: 0.0,
            interpretations: rows.len(),
            impossible: Vec::new(),
        };

        for &row in rows {
            let logarithm = logarithms[self.event_of[row]];
            if logarithm.is_finite() {
                held_out.log_likelihood += self.rows[row].weight * logarithm;
            } else {
                held_out.impossible.push(self.rows[row].id.clone());
            }
        }
        held_out
    }
}

/// What the data and the program's own evidence observe, in the ground program.
struct Observed {
    /// The ground atom of each of the data's atoms. One that no rule derives is false.
    atoms: Vec<Atom>,
    /// The atom that each cell of the columns of values makes true, if any.
    cells: Vec<Option<Atom>>,
    /// The evidence, which holds in every interpretation.
    evidence: Vec<Lit>,
    /// Where the first evidence is written.
    evidence_span: Option<Span>,
}

impl Observed {
    fn of(data: &Data, grounding: &Grounding, sources: &Sources) -> Result<Self, Fault> {
        let mut observed = Self {
            atoms: vec![Atom::FALSE; data.atoms.len()],
            cells: Vec::new(),
            evidence: Vec::new(),
            evidence_span: None,
        };

        let mut instances = vec![Vec::new(); data.value_columns.len()];
        for mentioned in &grounding.mentioned {
            let Role::Listed(index) = mentioned.role else {
                observed.evidence.extend(&mentioned.literals);
                observed.evidence_span.get_or_insert(mentioned.span);
                continue;
            };

            let atom = mentioned.literals[0].atom();
            match index.checked_sub(data.atoms.len()) {
                None => observed.atoms[index] = atom,
                Some(column) => instances[column].push((mentioned.names[0].term(), atom)),
            }
        }

        observed.cells = data.match_cells(&instances, sources)?;
        Ok(observed)
    }

    /// The evidence is an interpretation by itself if there are no others.
    fn evidence_as_row(&self) -> Result<Row, Fault> {
        let Some(span) = self.evidence_span else {
            return Err(Fault::unlocated("there are no interpretations").help(
                "give a file with `--interp`, or write `#positive(1, atom).` in the program",
            ));
        };

        Ok(Row {
            id: Id::Number(1),
            literals: Vec::new(),
            cells: Vec::new(),
            weight: 1.0,
            span,
        })
    }

    /// Atoms of predicates that the program lacks have had their warning while grounding.
    fn warn_of_underivable(&self, task: &mut Task, data: &Data, vocabulary: &Vocabulary) {
        for (Spanned { value: atom, span }, &ground) in data.atoms.iter().zip(&self.atoms) {
            if ground == Atom::FALSE
                && let Some(predicate) = atom.signature()
                && vocabulary.is_defined(predicate)
            {
                let message = format!("the program cannot derive `{atom}`, so it is false");
                task.warn(Fault::new(*span, message).on(atom.to_string()));
            }
        }
    }

    /// The conjunction that `row` observes, in a form that equal ones share.
    fn event(&self, row: &Row, grounding: &Grounding) -> Vec<Lit> {
        let ground = |&RowLiteral { atom, value }: &RowLiteral| {
            grounding.literal(self.atoms[atom as usize], value)
        };
        let mut literals = Vec::from_iter(row.literals.iter().map(ground));
        let values = row
            .cells
            .iter()
            .filter_map(|&cell| self.cells[cell as usize]);
        literals.extend(values.map(|atom| grounding.literal(atom, true)));
        literals.extend(&self.evidence);

        literals.sort_unstable();
        literals.dedup();
        literals
    }
}

/// The distinct ones of `events` in ascending order, and the place of each event among those.
fn merge(events: impl Iterator<Item = Vec<Lit>>) -> (Vec<Vec<Lit>>, Vec<usize>) {
    let mut numbers = FxHashMap::default();
    let mut number_of = Vec::new();
    for event in events {
        let next = numbers.len();
        number_of.push(*numbers.entry(event).or_insert(next));
    }

    let mut distinct = Vec::from_iter(numbers);
    distinct.sort_unstable();
    let mut places = vec![0; distinct.len()];
    for (place, &(_, number)) in distinct.iter().enumerate() {
        places[number] = place;
    }

    let events = distinct.into_iter().map(|(event, _)| event).collect();
    (
        events,
        number_of.into_iter().map(|own| places[own]).collect(),
    )
}

/// Warns of each row that has an atom both true and false. Its literals must be sorted.
fn warn_of_contradictions(task: &mut Task, data: &Data) {
    for row in &data.rows {
        let mut neighbours = row.literals.iter().zip(row.literals.iter().skip(1));
        let clash =
            neighbours.find(|(first, next)| first.atom == next.atom && first.value != next.value);

        if let Some((first, _)) = clash {
            let atom = &data.atoms[first.atom as usize].value;
            let id = &row.id;
            let message = format!("interpretation {id} has `{atom}` both true and false");
            task.warn(Fault::new(row.span, message));
        }
    }
}

/// The rows under `#train`, or else all that are not in `test`.
fn training_rows(task: &mut Task, data: &Data, test: &[usize]) -> Result<Vec<usize>, Fault> {
    let train = if data.train.is_empty() {
        let is_untested = |row: &usize| test.binary_search(row).is_err();
        (0..data.rows.len()).filter(is_untested).collect()
    } else {
        listed(task, &data.rows, &data.train)
    };

    if train.is_empty() {
        return Err(Fault::unlocated("no interpretation is left to learn from")
            .help("list some under `#train`"));
    }
    Ok(train)
}

/// The rows with one of `ids`, with a warning for an id that none has.
fn listed(task: &mut Task, rows: &[Row], ids: &[Spanned<Id>]) -> Vec<usize> {
    if ids.is_empty() {
        return Vec::new();
    }

    let known = FxHashSet::from_iter(rows.iter().map(|row| &row.id));
    if let Some(Spanned { value: id, span }) = ids.iter().find(|id| !known.contains(&id.value)) {
        let message = format!("there is no interpretation {id}");
        task.warn(Fault::new(*span, message).on(id.to_string()));
    }

    let wanted = FxHashSet::from_iter(ids.iter().map(|id| &id.value));
    (0..rows.len())
        .filter(|&row| wanted.contains(&rows[row].id))
        .collect()
}
