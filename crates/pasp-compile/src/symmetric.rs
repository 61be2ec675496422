//! A shortcut for components of mutual attacks, such as an argument graph of rivals:
//!
//! ```text
//! in(X)  :- arg(X), not out(X).
//! out(Y) :- in(X), rival(X,Y).     % and rival/2 is symmetric
//! ```
//!
//! The answer sets of such a component are the maximal sets of *members* (`in`) without an attack.
//! That every outsider is attacked ties all members together, and is what makes it costly to compile.
//! But any set without an attack can be extended to a maximal one, so a witness for a goal needs only
//! the members that the goal turns on.
//!
//! The *relaxed* program therefore has every set without an attack as an answer set. Each atom in or
//! above the component becomes a pair: surely true, and surely false, however the set is extended.
//! An event is possible if it is surely true in some set, and certain if it is surely false in none.
//!
//! **Sound if** all attacks are mutual, no member attacks itself, and only acyclic normal rules
//! depend on the component, so that every extension is part of an answer set. It keeps both credal
//! bounds, but not the number of answer sets.

use std::sync::Arc;

use pasp_program::{Atom, Lit, Program, Rule};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::dependencies::Dependencies;
use crate::goal::events_by_evidence;
use crate::{Bound, Event, Goal};

/// A program and goals with the same worlds as the given ones, if a component with at least
/// `min_atoms` can be relaxed.
pub(crate) fn relax(
    program: &Program,
    goals: &[Goal],
    min_atoms: usize,
) -> Option<(Program, Vec<Goal>)> {
    if !has_negation(program) || !program.minimized.is_empty() {
        return None;
    }
    let mut analysis = Analysis::new(program);
    for component in analysis.dependencies.components() {
        analysis.add(&component, min_atoms)?;
    }
    let mut constraints = program.rules().filter(|rule| rule.head.is_empty());
    if analysis.members.is_empty() || constraints.any(|rule| analysis.is_above(rule)) {
        return None;
    }

    let mut relaxed = Relaxed::new(&analysis);
    let goals = relaxed.goals(goals);
    Some((relaxed.program, goals))
}

/// Whether anything but a random variable is negated.
fn has_negation(program: &Program) -> bool {
    let mut is_variable = vec![false; program.atom_count()];
    for variable in &program.variables {
        is_variable[variable.atom.index()] = true;
    }
    let mut literals = program.rules().flat_map(|rule| rule.body);
    literals.any(|lit| !lit.is_positive() && !is_variable[lit.atom().index()])
}

/// `target` cannot hold beside `attacker` where the `condition` holds.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Attack {
    attacker: Atom,
    target: Atom,
    condition: Vec<Lit>,
}

struct Analysis<'p> {
    program: &'p Program,
    dependencies: Dependencies<'p>,
    /// For each atom, the first literal that was found to have the same definition.
    representatives: Vec<Lit>,
    by_definition: FxHashMap<Vec<Vec<Lit>>, Lit>,
    /// Whether an atom is in or above a symmetric component.
    is_relaxed: Vec<bool>,
    /// The members, each with what its body needs from below the component.
    members: FxHashMap<Atom, Vec<Lit>>,
    attacks: Vec<Attack>,
}

impl<'p> Analysis<'p> {
    fn new(program: &'p Program) -> Self {
        Self {
            program,
            dependencies: Dependencies::of(program),
            representatives: program.atoms().map(|atom| Lit::new(atom, true)).collect(),
            by_definition: FxHashMap::default(),
            is_relaxed: vec![false; program.atom_count()],
            members: FxHashMap::default(),
            attacks: Vec::new(),
        }
    }

    fn is_above(&self, rule: Rule) -> bool {
        rule.body
            .iter()
            .any(|lit| self.is_relaxed[lit.atom().index()])
    }

    /// Takes in the next component. Fails if that could reject an extension.
    fn add(&mut self, component: &[Atom], min_atoms: usize) -> Option<()> {
        let rules = || {
            component
                .iter()
                .flat_map(|&atom| self.dependencies.rules(atom))
        };
        let is_normal = rules().all(|rule| rule.normal_head().is_some());
        let is_definition = is_normal && self.dependencies.is_acyclic(component);

        if rules().any(|rule| self.is_above(rule)) {
            self.is_relaxed[component[0].index()] = true;
            return is_definition.then_some(());
        }
        if is_definition {
            self.find_representative(component[0]);
        } else if is_normal && component.len() >= min_atoms {
            self.relax_if_symmetric(component);
        }
        Some(())
    }

    /// Atoms with the same rules are equivalent, as `rival(1,2)` and `rival(2,1)` should be.
    fn find_representative(&mut self, atom: Atom) {
        let mut bodies: Vec<Vec<Lit>> = self
            .dependencies
            .rules(atom)
            .map(|rule| self.canonical(rule.body))
            .collect();
        bodies.sort_unstable();
        bodies.dedup();

        let own = Lit::new(atom, true);
        self.representatives[atom.index()] = match &bodies[..] {
            // The atoms of random variables have no rules, and are not equivalent for that.
            [] => own,
            [body] if body.len() == 1 => body[0],
            _ => *self.by_definition.entry(bodies).or_insert(own),
        };
    }

    fn canonical(&self, literals: &[Lit]) -> Vec<Lit> {
        let representative = |lit: &Lit| {
            let own = self.representatives[lit.atom().index()];
            if lit.is_positive() { own } else { !own }
        };
        let mut canonical: Vec<Lit> = literals.iter().map(representative).collect();
        canonical.sort_unstable();
        canonical.dedup();
        canonical
    }

    fn relax_if_symmetric(&mut self, component: &[Atom]) -> Option<()> {
        let inside: FxHashSet<Atom> = component.iter().copied().collect();
        let split = |rule: Rule| -> (Vec<Lit>, Vec<Lit>) {
            rule.body
                .iter()
                .partition(|lit| inside.contains(&lit.atom()))
        };

        // A member has one rule, which only negates within the component.
        let mut members = FxHashMap::default();
        let mut blockers = Vec::new();
        for &atom in component {
            if let [rule] = Vec::from_iter(self.dependencies.rules(atom))[..]
                && let (within, below) = split(rule)
                && within.iter().all(|lit| !lit.is_positive())
            {
                members.insert(atom, self.canonical(&below));
                blockers.extend(within.into_iter().map(|lit| (lit.atom(), atom)));
            }
        }

        // What it negates is a member, or follows in each of its rules from one member. The component
        // has no other atoms, since it is strongly connected.
        let mut attacks = Vec::new();
        for (blocker, target) in blockers {
            if members.contains_key(&blocker) {
                attacks.push(Attack {
                    attacker: blocker,
                    target,
                    condition: Vec::new(),
                });
                continue;
            }
            for rule in self.dependencies.rules(blocker) {
                let (within, below) = split(rule);
                let [attacker] = within[..] else { return None };
                let attacker = attacker.is_positive().then_some(attacker.atom())?;

                // An attack matters only between two that could hold.
                let given = [members.get(&attacker)?, &members[&target]];
                let mut condition = self.canonical(&below);
                condition.retain(|lit| !given.iter().any(|own| own.contains(lit)));
                attacks.push(Attack {
                    attacker,
                    target,
                    condition,
                });
            }
        }

        attacks.sort_unstable();
        let is_mutual = |attack: &Attack| {
            let back = Attack {
                attacker: attack.target,
                target: attack.attacker,
                ..attack.clone()
            };
            attack.attacker != attack.target && attacks.binary_search(&back).is_ok()
        };
        if members.is_empty() || !attacks.iter().all(is_mutual) {
            return None;
        }

        for atom in component {
            self.is_relaxed[atom.index()] = true;
        }
        self.members.extend(members);
        self.attacks.extend(
            attacks
                .into_iter()
                .filter(|attack| attack.attacker < attack.target),
        );
        Some(())
    }
}

/// The relaxed program. An atom keeps its number for "surely true".
struct Relaxed {
    program: Program,
    /// For each relaxed atom, the atom for "surely false".
    surely_false: Vec<Option<Atom>>,
}

impl Relaxed {
    fn new(analysis: &Analysis) -> Self {
        let source = analysis.program;
        let mut program = source.without_rules();
        let surely_false = analysis
            .is_relaxed
            .iter()
            .map(|is_relaxed| is_relaxed.then(|| program.add_atom()))
            .collect();
        let mut relaxed = Self {
            program,
            surely_false,
        };

        for rule in source.rules() {
            if !rule
                .head
                .iter()
                .any(|head| analysis.is_relaxed[head.index()])
            {
                relaxed.program.add(rule);
            }
        }
        for atom in source
            .atoms()
            .filter(|atom| analysis.is_relaxed[atom.index()])
        {
            relaxed.add_pair(atom, analysis);
        }
        for Attack {
            attacker,
            target,
            condition,
        } in &analysis.attacks
        {
            let body = [
                &[Lit::new(*attacker, true), Lit::new(*target, true)],
                &condition[..],
            ]
            .concat();
            relaxed.program.add(Rule {
                is_choice: false,
                head: &[],
                body: &body,
                threshold: None,
            });
        }
        relaxed
    }

    /// An atom is surely true if one of its bodies is, and surely false if all are. A member is
    /// chosen freely instead.
    fn add_pair(&mut self, atom: Atom, analysis: &Analysis) {
        let mut all_fail = Vec::new();
        for rule in analysis.dependencies.rules(atom) {
            match analysis.members.get(&atom) {
                Some(body) => self.program.add(Rule {
                    is_choice: true,
                    body,
                    ..rule
                }),
                None => self.program.add_normal(atom, &self.surely_all(rule.body)),
            }
            all_fail.push(self.surely_not_all(rule.body));
        }
        let surely_false = self.surely_false[atom.index()].expect("the atom is relaxed");
        self.program.add_normal(surely_false, &all_fail);
    }

    fn surely(&self, lit: Lit) -> Lit {
        match self.surely_false[lit.atom().index()] {
            Some(surely_false) if !lit.is_positive() => Lit::new(surely_false, true),
            _ => lit,
        }
    }

    fn surely_all(&self, literals: &[Lit]) -> Vec<Lit> {
        literals.iter().map(|&lit| self.surely(lit)).collect()
    }

    fn surely_not_all(&mut self, literals: &[Lit]) -> Lit {
        let atom = self.program.add_atom();
        for &lit in literals {
            self.program.add_normal(atom, &[self.surely(!lit)]);
        }
        Lit::new(atom, true)
    }

    fn goals(&mut self, goals: &[Goal]) -> Vec<Goal> {
        let mut relaxed = goals.to_vec();
        for events in events_by_evidence(goals) {
            let evidence = &events[0].1.evidence;
            let sure_evidence: Arc<[Lit]> = self.surely_all(evidence).into();
            let refutation = self.surely_not_all(evidence);
            let possible_evidence: Arc<[Lit]> = [!refutation].into();

            for (position, event) in events {
                // The upper bound needs the query, or its negation, to be surely true. The lower one
                // needs the opposite never to be.
                let is_lower = event.bound == Bound::Lower;
                let query = if event.is_negated == is_lower {
                    self.surely_all(&event.query)
                } else {
                    vec![self.surely_not_all(&event.query)]
                };
                let evidence = if is_lower {
                    &possible_evidence
                } else {
                    &sure_evidence
                };
                relaxed[position] = Goal::Event(Event {
                    bound: event.bound,
                    evidence: evidence.clone(),
                    query,
                    is_negated: is_lower,
                });
            }
        }
        relaxed
    }
}
