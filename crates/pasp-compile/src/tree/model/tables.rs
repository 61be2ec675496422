//! Finds the many-valued variables of a program, and their conditional probability tables.
//!
//! ```text
//! 0.1::wet(low); 0.9::wet(high) :- sky(rain).
//! 0.8::wet(low); 0.2::wet(dry)  :- sky(sun).
//! ```
//!
//! Each statement is a *row*: a body, and a *coin*, which is a choice that nothing else tests. The
//! heads of a row exclude each other. So do those of both rows, once `sky/1` is known to be one
//! variable. The three atoms are then the values of one variable, where apart they would have eight
//! assignments, and the coins are no variables at all but the weights of its table.
//!
//! Heads that share a coin form a *class*. A class is a table if no assignment to the variables that
//! it tests, its *parents*, satisfies two rows. Classes of one predicate with the same parents are
//! merged while that holds. Going up the dependency graph, parents are found before their children.

use std::collections::BTreeMap;

use pasp_program::Atom;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::choices::Outcome;
use super::normal::{Literal, Rule, Subject};
use super::strata::distinct_atoms;
use super::{Model, Source, scope_of};
use crate::Error;
use crate::dependencies::Graph;
use crate::tree::network::{Factor, Kind, Mark, Side, Test, Value, Var, for_each_assignment};

/// Atoms that are added together, after those of lower levels.
struct Class {
    atoms: Vec<Atom>,
    /// Whether a world determines them by normal rules, from atoms of other classes.
    is_tabular: bool,
}

/// A body, and what it derives for each outcome of its coin.
struct Row {
    body: Vec<Test>,
    results: Vec<(Option<Atom>, Mark)>,
}

/// Rows that exclude each other.
struct Table {
    atoms: Vec<Atom>,
    parents: Vec<Var>,
    rows: Vec<Row>,
    /// For each assignment to the parents, the row that it satisfies.
    cells: Vec<Option<u32>>,
}

impl Model {
    /// Adds all relevant atoms.
    pub(super) fn add_atoms(&mut self, source: Source) -> Result<(), Error> {
        let coins = Coins::of(source, self.choices.count());
        for level in levels(source, &coins) {
            let mut tables: BTreeMap<Vec<Var>, Vec<Table>> = BTreeMap::new();
            for class in level {
                match self.table(source, &class, &coins) {
                    Some(table) => tables.entry(table.parents.clone()).or_default().push(table),
                    None => self.add_components(source, class.atoms)?,
                }
            }
            for siblings in tables.into_values() {
                for table in merged(source, siblings) {
                    self.add_table(table);
                }
            }
        }
        Ok(())
    }

    fn add_components(&mut self, source: Source, atoms: Vec<Atom>) -> Result<(), Error> {
        let mut ranks: Vec<usize> = atoms
            .into_iter()
            .map(|atom| source.strata.rank(atom))
            .collect();
        ranks.sort_unstable();
        ranks.dedup();
        for rank in ranks {
            self.add_component(source, &source.strata.components[rank])?;
        }
        Ok(())
    }

    /// The table of a class, unless its rows overlap or leave most cells empty.
    fn table(&mut self, source: Source, class: &Class, coins: &Coins) -> Option<Table> {
        if !class.is_tabular {
            return None;
        }
        let rows = self.rows(source, &class.atoms, coins)?;
        let tests: Vec<Test> = rows
            .iter()
            .flat_map(|row| row.body.iter().copied())
            .collect();
        let parents = scope_of(&tests);
        let cell_count = self.assignment_count(&parents);
        if cell_count > self.max_body_tuples.saturating_mul(rows.len().max(1)) {
            return None;
        }

        let mut cells = vec![None; cell_count];
        for (index, row) in (0..).zip(&rows) {
            for cell in self.cells_of(&row.body, &parents) {
                if cells[cell].replace(index).is_some() {
                    return None;
                }
            }
        }
        Some(Table {
            atoms: class.atoms.clone(),
            parents,
            rows,
            cells,
        })
    }

    /// The rows of some atoms, unless one outcome derives two of them.
    fn rows(&mut self, source: Source, atoms: &[Atom], coins: &Coins) -> Option<Vec<Row>> {
        let mut rows = Vec::new();
        let mut row_of_coin = FxHashMap::default();
        for &head in atoms {
            for rule in &source.normal.rules[head.index()] {
                let coin = coins.of_rule(rule);
                let index = match coin {
                    Some(coin) => *row_of_coin.entry(coin).or_insert(rows.len()),
                    None => rows.len(),
                };
                if index == rows.len() {
                    rows.push(self.empty_row(rule, coin));
                }

                for (derived, mark) in &mut rows[index].results {
                    let fires = match *mark {
                        Mark::Weight(outcome) => accepts(rule, outcome),
                        _ => true,
                    };
                    if fires && derived.replace(head).is_some_and(|other| other != head) {
                        return None;
                    }
                }
            }
        }
        Some(rows)
    }

    fn empty_row(&mut self, rule: &Rule, coin: Option<u32>) -> Row {
        let body = without(rule, coin)
            .map(|literal| self.test_of(literal))
            .collect();
        let results = match coin {
            Some(coin) => self
                .choices
                .outcomes(coin)
                .into_iter()
                .map(|outcome| (None, Mark::Weight(outcome)))
                .collect(),
            None => vec![(None, Mark::Plain)],
        };
        Row { body, results }
    }

    /// The assignments to `parents` that satisfy `body`, as numbers whose first digit is the lowest.
    fn cells_of(&self, body: &[Test], parents: &[Var]) -> Vec<usize> {
        if body.contains(&Test::Constant(false)) {
            return Vec::new();
        }
        let mut cells = vec![0];
        for &parent in parents.iter().rev() {
            let size = self.variables[parent].size;
            let accepted = (0..size)
                .filter(|&value| body.iter().all(|test| test.admits(parent, value as Value)));
            cells = accepted
                .flat_map(|value| cells.iter().map(move |cell| cell * size + value))
                .collect();
        }
        cells
    }

    fn add_table(&mut self, table: Table) {
        let Table {
            atoms,
            parents,
            rows,
            cells,
        } = table;
        let value_of: FxHashMap<Atom, Value> = atoms.iter().copied().zip(0..).collect();
        let none = atoms.len() as Value;
        let variable = self.add_variable(atoms.len(), Side::Determined, Kind::Value);
        for (&atom, &value) in &value_of {
            self.tests[atom.index()] = Some(Test::equals(variable, value));
        }

        let mut factor = Factor::new([&parents[..], &[variable]].concat(), Side::Determined);
        let mut cells = cells.into_iter();
        let mut tuple = Vec::new();
        let mut can_be_none = false;
        for_each_assignment(&self.sizes(&parents), |values| {
            let results: &[(Option<Atom>, Mark)] = match cells.next().flatten() {
                Some(row) => &rows[row as usize].results,
                None => &[(None, Mark::Plain)],
            };
            for &(derived, mark) in results {
                can_be_none |= derived.is_none();
                tuple.clear();
                tuple.extend(values);
                tuple.push(derived.map_or(none, |atom| value_of[&atom]));
                factor.push(&tuple, mark);
            }
        });

        self.variables[variable].size += usize::from(can_be_none);
        self.define(variable, factor);
    }
}

/// Merges each table with the one before it, where they are of one predicate and exclude each other.
fn merged(source: Source, mut tables: Vec<Table>) -> Vec<Table> {
    let name = |table: &Table| source.program.name(table.atoms[0]);
    let predicate = |table: &Table| name(table).and_then(|name| name.predicate());
    tables.sort_by(|a, b| name(a).cmp(&name(b)));

    let mut merged: Vec<Table> = Vec::new();
    for table in tables {
        let is_apart = |last: &Table| {
            last.cells
                .iter()
                .zip(&table.cells)
                .all(|(a, b)| a.is_none() || b.is_none())
        };
        match merged.last_mut() {
            Some(last)
                if predicate(last).is_some()
                    && predicate(last) == predicate(&table)
                    && is_apart(last) =>
            {
                let offset = last.rows.len() as u32;
                for (cell, row) in last.cells.iter_mut().zip(table.cells) {
                    *cell = cell.or(row.map(|row| row + offset));
                }
                last.atoms.extend(table.atoms);
                last.rows.extend(table.rows);
            }
            _ => merged.push(table),
        }
    }
    merged
}

/// The literals of a body that do not test `choice`.
fn without<'r>(rule: &'r Rule, choice: Option<u32>) -> impl Iterator<Item = Literal> + 'r {
    rule.body
        .iter()
        .copied()
        .filter(move |literal| choice.is_none() || literal.choice() != choice)
}

/// Whether the literals of a body that test the choice of `outcome` hold for it.
fn accepts(rule: &Rule, outcome: Outcome) -> bool {
    rule.body.iter().all(|literal| match literal.subject {
        Subject::Outcome(own) if own.choice == outcome.choice => {
            (own == outcome) == literal.positive
        }
        _ => true,
    })
}

/// For each choice, whether it is a coin: only tabular atoms test it, all with the same other
/// literals.
struct Coins(Vec<bool>);

impl Coins {
    fn of(source: Source, choice_count: usize) -> Self {
        let normal = source.normal;
        let mut is_coin = vec![true; choice_count];
        let mut first_use: Vec<Option<&Rule>> = vec![None; choice_count];
        for atom in normal.atoms() {
            if normal.is_mentioned[atom.index()]
                && let Some(choice) = normal.meaning(pasp_program::Lit::new(atom, true)).choice()
            {
                is_coin[choice as usize] = false;
            }
            if !source.strata.component(atom).is_relevant {
                continue;
            }

            let is_tabular = is_tabular(source, atom);
            for rule in &normal.rules[atom.index()] {
                for choice in rule.literals().filter_map(Literal::choice) {
                    let first = *first_use[choice as usize].get_or_insert(rule);
                    is_coin[choice as usize] &=
                        is_tabular && without(first, Some(choice)).eq(without(rule, Some(choice)));
                }
            }
        }
        for choice in normal
            .constraints
            .iter()
            .flat_map(Rule::literals)
            .filter_map(Literal::choice)
        {
            is_coin[choice as usize] = false;
        }
        Self(is_coin)
    }

    /// If a rule has two coins, all rules with either have the same body, and agree on the last.
    fn of_rule(&self, rule: &Rule) -> Option<u32> {
        let choices = rule.body.iter().filter_map(|literal| literal.choice());
        choices.filter(|&choice| self.0[choice as usize]).max()
    }
}

fn is_tabular(source: Source, atom: Atom) -> bool {
    let component = source.strata.component(atom);
    component.is_acyclic
        && !component.is_open
        && source.normal.rules[atom.index()]
            .iter()
            .all(Rule::is_normal)
}

/// The classes of the relevant atoms, by the length of the longest path below them.
fn levels(source: Source, coins: &Coins) -> Vec<Vec<Class>> {
    let normal = source.normal;
    let is_needed =
        |atom: &Atom| source.strata.component(*atom).is_relevant && !normal.is_alias(*atom);
    let atoms: Vec<Atom> = normal.atoms().filter(is_needed).collect();
    let place = |atom: Atom| {
        atoms
            .binary_search(&atom)
            .expect("what a relevant atom tests is relevant")
    };

    let mut classes = UnionFind::<u32>::new(atoms.len());
    let mut head_of_coin = FxHashMap::default();
    for (at, atom) in (0..).zip(&atoms) {
        for coin in normal.rules[atom.index()]
            .iter()
            .filter_map(|rule| coins.of_rule(rule))
        {
            classes.union(at, *head_of_coin.entry(coin).or_insert(at));
        }
    }

    // With the atoms of a class on a cycle, the components are classes or cycles of them.
    let mut graph = Graph::new(atoms.len());
    let mut tested = Vec::with_capacity(atoms.len());
    for (at, atom) in atoms.iter().enumerate() {
        let representative = classes.find_mut(at as u32) as usize;
        if representative != at {
            graph.add_edge(at, representative);
            graph.add_edge(representative, at);
        }
        let own: Vec<usize> = distinct_atoms(&normal.rules[atom.index()])
            .into_iter()
            .map(place)
            .collect();
        for &other in &own {
            graph.add_edge(at, other);
        }
        tested.push(own);
    }

    let mut levels: Vec<Vec<Class>> = Vec::new();
    let mut level_of: Vec<Option<usize>> = vec![None; atoms.len()];
    for mut members in graph.components(|at| at) {
        members.sort_unstable();
        let below = || {
            members
                .iter()
                .flat_map(|&member| &tested[member])
                .map(|&other| level_of[other])
        };
        let is_acyclic = below().all(|level| level.is_some());
        let level = below().flatten().max().map_or(0, |highest| highest + 1);
        for &member in &members {
            level_of[member] = Some(level);
        }

        let atoms: Vec<Atom> = members.into_iter().map(|member| atoms[member]).collect();
        levels.resize_with(levels.len().max(level + 1), Vec::new);
        levels[level].push(Class {
            is_tabular: is_acyclic && is_tabular(source, atoms[0]),
            atoms,
        });
    }
    levels
}
