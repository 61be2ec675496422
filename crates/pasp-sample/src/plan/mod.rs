//! The goals, and the part of the program that decides them, in the order of evaluation.
//!
//! A *goal* is a new atom, of which a world is asked whether it holds in some answer set. A question
//! has three: the evidence holds with the query, it holds without the query, and it fails. One more
//! goal is a fact, and so asks whether there is an answer set at all.
//!
//! The strongly connected components of the program are evaluated from the bottom up. One is
//! *determined* if the world fixes its atoms: it has no choice, no disjunction and no negation of
//! its own atoms, and depends only on determined ones. The others are *open*.
//!
//! A component is left out if no goal, no constraint and no component that can fail depends on it.
//! Every answer set of the rest then extends to one of the whole.

mod goals;
mod rules;

use std::ops::Range;

use pasp_program::dependencies::{Dependencies, is_disjunction};
use pasp_program::{Atom, Program, Rule};

pub(crate) use goals::{CONSISTENT, Goals};
pub(crate) use rules::{Choices, HeadRule, Reading, Rules};

use crate::Problem;
use crate::coins::Coin;

/// All that is needed to decide the goals of a world.
pub(crate) struct Plan {
    pub atom_count: usize,
    pub goals: Goals,
    /// See [`Problem::spreads_evenly`].
    pub spreads_evenly: bool,
    /// The variables that matter, in the order of the program's.
    pub tosses: Vec<Toss>,
    pub rules: Rules,
    /// The components, each after those that it depends on.
    pub determined: Vec<Component>,
    pub open: Vec<Component>,
    /// The atoms of all components, and where those of the open ones begin.
    members: Vec<Atom>,
    first_open_member: usize,
    /// The rules of the open atoms.
    pub residue: Program,
    /// The other atoms that those rules read, or that are goals or the violation.
    pub inputs: Vec<Atom>,
    /// Whether some world might have no answer set.
    pub can_fail: bool,
    /// Whether some component has both a disjunction and a positive loop. Only then can shifting lose
    /// an answer set.
    pub may_have_head_cycles: bool,
}

/// A variable to draw.
pub(crate) struct Toss {
    pub variable: usize,
    pub atom: Atom,
    pub coin: Coin,
}

/// Atoms that depend on each other.
pub(crate) struct Component {
    members: Range<u32>,
    /// Whether a positive literal of its rules is about one of its own atoms.
    pub is_recursive: bool,
    /// Whether it has a choice, a disjunction or a negation of its own atoms. If not, the atoms below
    /// it leave it exactly one answer set.
    pub needs_a_guess: bool,
    /// Whether it might have no answer set.
    pub can_fail: bool,
}

impl Plan {
    pub fn new(problem: Problem) -> Self {
        let mut program = problem.program.clone();
        let goals = Goals::add(&mut program, problem);
        let graph = Condensation::of(&program);
        let is_needed = graph.needed(&goals, problem.spreads_evenly);

        let mut plan = Self {
            atom_count: program.atom_count(),
            can_fail: graph.dependencies.rules(goals.violation).next().is_some(),
            may_have_head_cycles: false,
            goals,
            spreads_evenly: problem.spreads_evenly,
            tosses: Vec::new(),
            rules: Rules::new(program.atom_count()),
            determined: Vec::new(),
            open: Vec::new(),
            members: Vec::new(),
            first_open_member: 0,
            residue: Program::default(),
            inputs: Vec::new(),
        };
        for (index, variable) in program.variables.iter().enumerate() {
            if is_needed[graph.component_of(variable.atom)] {
                plan.tosses.push(Toss {
                    variable: index,
                    atom: variable.atom,
                    coin: Coin::new(problem.chances[index]),
                });
            }
        }

        let (open, determined): (Vec<usize>, Vec<usize>) = (0..is_needed.len())
            .filter(|&index| is_needed[index] && graph.has_rules(index))
            .partition(|&index| graph.traits[index].is_open);
        plan.determined = plan.add_components(&graph, &determined);
        plan.first_open_member = plan.members.len();
        plan.open = plan.add_components(&graph, &open);
        plan.can_fail |= plan.open.iter().any(|component| component.can_fail);

        plan.rules
            .index_readers(&plan.members, |atom| graph.component_of(atom));
        if !plan.open.is_empty() {
            plan.add_residue(&program);
        }
        plan
    }

    #[inline(always)]
    pub fn members(&self, component: &Component) -> &[Atom] {
        &self.members[component.members.start as usize..component.members.end as usize]
    }

    /// The atoms of all open components.
    pub fn open_atoms(&self) -> &[Atom] {
        &self.members[self.first_open_member..]
    }

    fn add_components(&mut self, graph: &Condensation, indices: &[usize]) -> Vec<Component> {
        let mut components = Vec::with_capacity(indices.len());
        for &index in indices {
            let start = self.members.len() as u32;
            for &atom in &graph.components[index] {
                self.members.push(atom);
                self.rules.add(atom, graph.dependencies.rules(atom));
            }

            let traits = graph.traits[index];
            self.may_have_head_cycles |=
                traits.is_recursive && graph.rules(index).any(is_disjunction);
            components.push(Component {
                members: start..self.members.len() as u32,
                is_recursive: traits.is_recursive,
                needs_a_guess: traits.needs_a_guess,
                can_fail: traits.can_fail,
            });
        }
        components
    }

    fn add_residue(&mut self, program: &Program) {
        let mut is_open = vec![false; self.atom_count];
        for atom in self.open_atoms() {
            is_open[atom.index()] = true;
        }

        self.inputs.extend(&self.goals.atoms);
        self.inputs.push(self.goals.violation);
        for rule in program.rules() {
            if rule.head.iter().any(|head| is_open[head.index()]) {
                self.residue.add(rule);
                self.inputs.extend(rule.body.iter().map(|lit| lit.atom()));
            }
        }
        self.residue.reserve(Atom::at(self.atom_count - 1));

        self.inputs.retain(|atom| !is_open[atom.index()]);
        self.inputs.sort_unstable();
        self.inputs.dedup();
    }
}

/// The components of a program, each after those that it depends on.
struct Condensation<'p> {
    dependencies: Dependencies<'p>,
    components: Vec<Vec<Atom>>,
    traits: Vec<Traits>,
    /// The component of each atom, and its position there.
    places: Vec<[u32; 2]>,
}

/// See [`Component`].
#[derive(Clone, Copy, Default)]
struct Traits {
    is_open: bool,
    is_recursive: bool,
    needs_a_guess: bool,
    can_fail: bool,
}

impl<'p> Condensation<'p> {
    fn of(program: &'p Program) -> Self {
        let dependencies = Dependencies::of(program);
        let components = dependencies.components();
        let mut places = vec![[0; 2]; program.atom_count()];
        for (index, atoms) in (0..).zip(&components) {
            for (position, atom) in (0..).zip(atoms) {
                places[atom.index()] = [index, position];
            }
        }

        let mut graph = Self {
            dependencies,
            components,
            traits: Vec::new(),
            places,
        };
        for index in 0..graph.components.len() {
            graph.traits.push(graph.traits_of(index));
        }
        graph
    }

    fn component_of(&self, atom: Atom) -> usize {
        self.places[atom.index()][0] as usize
    }

    fn rules(&self, index: usize) -> impl Iterator<Item = Rule<'p>> {
        let atoms = self.components[index].iter();
        atoms.flat_map(|&atom| self.dependencies.rules(atom))
    }

    fn has_rules(&self, index: usize) -> bool {
        self.rules(index).next().is_some()
    }

    /// The traits of all earlier components must be known.
    fn traits_of(&self, index: usize) -> Traits {
        let mut traits = Traits::default();
        for rule in self.rules(index) {
            traits.needs_a_guess |= rule.is_choice || is_disjunction(rule);
            for lit in rule.body {
                match self.component_of(lit.atom()) {
                    other if other != index => traits.is_open |= self.traits[other].is_open,
                    _ if lit.is_positive() => traits.is_recursive = true,
                    _ => traits.needs_a_guess = true,
                }
            }
        }

        if traits.needs_a_guess {
            let position = |atom: Atom| {
                let [component, position] = self.places[atom.index()];
                (component as usize == index).then_some(position as usize)
            };
            traits.is_open = true;
            traits.can_fail = !self
                .dependencies
                .is_total(&self.components[index], position);
        }
        traits
    }

    /// For each component, whether it must be evaluated. Every guess bears on the number of answer
    /// sets, so if one `counts` them, all are.
    fn needed(&self, goals: &Goals, counts: bool) -> Vec<bool> {
        let matters = |traits: &Traits| traits.can_fail || counts && traits.needs_a_guess;
        let mut is_needed: Vec<bool> = self.traits.iter().map(matters).collect();
        for &atom in goals.atoms.iter().chain([&goals.violation]) {
            is_needed[self.component_of(atom)] = true;
        }

        for index in (0..is_needed.len()).rev() {
            if is_needed[index] {
                for lit in self.rules(index).flat_map(|rule| rule.body) {
                    is_needed[self.component_of(lit.atom())] = true;
                }
            }
        }
        is_needed
    }
}
