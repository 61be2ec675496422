//! The least model of a component once its negations are guessed, one layer of positive recursion at a time.

use pasp_program::{Atom, Lit, Rule, Threshold};
use rustc_hash::FxHashMap;

use super::{Translator, body};
use crate::algebra::Edge;
use crate::dependencies::{components, is_disjunction};
use crate::formula::Sort;
use crate::recursion::{Support, System};

/// Atoms that depend on each other through positive literals.
pub(super) struct Layer {
    atoms: Vec<Atom>,
    positions: FxHashMap<Atom, usize>,
    /// Whether two heads of one disjunction are among them.
    pub has_head_cycle: bool,
}

impl Layer {
    /// The position of the atom of `lit`, if that is a positive literal on this layer.
    fn support(&self, lit: Lit) -> Option<usize> {
        self.positions
            .get(&lit.atom())
            .copied()
            .filter(|_| lit.is_positive())
    }
}

/// One translation of a component.
pub(super) struct Pass {
    /// The atoms that were needed before they were derived, and what stood in for each.
    pub guesses: Vec<(Atom, Edge)>,
    pub checks: Vec<Edge>,
    /// The members that are not derived yet, with their stand-ins.
    waiting: FxHashMap<Atom, Option<Edge>>,
}

impl Translator<'_> {
    /// The layers of a component, each after those that support it.
    pub(super) fn layers(&self, atoms: &[Atom], members: &FxHashMap<Atom, usize>) -> Vec<Layer> {
        let edges = atoms.iter().enumerate().flat_map(|(at, &atom)| {
            let supports = self
                .dependencies
                .rules(atom)
                .flat_map(|rule| rule.body)
                .filter(|lit| lit.is_positive());
            supports.filter_map(move |lit| Some((at, *members.get(&lit.atom())?)))
        });
        let layer = |atoms: Vec<Atom>| {
            let positions: FxHashMap<Atom, usize> = atoms.iter().copied().zip(0..).collect();
            let has_head_cycle = atoms.iter().any(|&atom| {
                let mut rivals = self
                    .dependencies
                    .rules(atom)
                    .filter(|&rule| is_disjunction(rule))
                    .flat_map(|rule| rule.head);
                rivals.any(|other| *other != atom && positions.contains_key(other))
            });
            Layer {
                atoms,
                positions,
                has_head_cycle,
            }
        };
        components(atoms.len(), edges, |at| atoms[at])
            .into_iter()
            .map(layer)
            .collect()
    }

    /// Sets the values of a component. An atom that is needed early stands as `guesses` says, or else as a new guess.
    pub(super) fn pass(
        &mut self,
        members: &FxHashMap<Atom, usize>,
        layers: &[Layer],
        guesses: Vec<(Atom, Edge)>,
    ) -> Pass {
        let mut waiting: FxHashMap<Atom, Option<Edge>> =
            members.keys().map(|&atom| (atom, None)).collect();
        waiting.extend(guesses.iter().map(|&(atom, guess)| (atom, Some(guess))));
        let mut pass = Pass {
            guesses,
            checks: Vec::new(),
            waiting,
        };
        for layer in layers {
            let derived = if layer.has_head_cycle {
                self.minimal_model(layer, &mut pass)
            } else {
                self.least_model(layer, &mut pass)
            };
            for (&atom, value) in layer.atoms.iter().zip(derived) {
                let guess = pass.waiting.remove(&atom).flatten();
                pass.checks
                    .extend(guess.map(|guess| self.formula.same(guess, value)));
                self.values[atom.index()] = guess.unwrap_or(value);
            }
        }
        pass
    }

    /// The formula of a literal in the answer set that is being guessed.
    fn assumed(&mut self, lit: Lit, pass: &mut Pass) -> Edge {
        let value = match pass.waiting.get_mut(&lit.atom()) {
            Some(guess) => *guess.get_or_insert_with(|| {
                let guess = self.formula.fresh(Sort::Guess);
                pass.guesses.push((lit.atom(), guess));
                guess
            }),
            None => self.values[lit.atom().index()],
        };
        value.negated_if(!lit.is_positive())
    }

    /// What `rule` needs besides its body to derive `atom`: its pick, or that no head outside the layer holds.
    fn side_conditions(
        &mut self,
        rule: Rule,
        atom: Atom,
        layer: &Layer,
        pass: &mut Pass,
    ) -> Vec<Edge> {
        if rule.is_choice {
            return vec![self.pick(atom)];
        }
        rule.head
            .iter()
            .filter(|head| !layer.positions.contains_key(head))
            .map(|&head| self.assumed(Lit::new(head, false), pass))
            .collect()
    }

    fn least_model(&mut self, layer: &Layer, pass: &mut Pass) -> Vec<Edge> {
        let (mut system, mut inputs) = (
            System {
                members: layer.atoms.len(),
                rules: Vec::new(),
            },
            Vec::new(),
        );
        let mut input = |edge: Edge| {
            inputs.push(edge);
            inputs.len() - 1
        };
        for (head, &atom) in layer.atoms.iter().enumerate() {
            for rule in self.dependencies.rules(atom).collect::<Vec<_>>() {
                let mut conditions = self.side_conditions(rule, atom, layer, pass);
                let (mut members, mut given) = (Vec::new(), Vec::new());
                for (at, &lit) in rule.body.iter().enumerate() {
                    let weight = rule.threshold.map_or(1, |threshold| threshold.weights[at]);
                    match layer.support(lit) {
                        // An atom is still false when it is first derived.
                        Some(member) if member == head && rule.threshold.is_some() => {}
                        Some(member) => members.push((member, weight)),
                        None => given.push((self.assumed(lit, pass), weight)),
                    }
                }
                let mut threshold = None;
                match rule.threshold {
                    None => conditions.extend(given.iter().map(|&(edge, _)| edge)),
                    Some(Threshold { bound, .. }) if members.is_empty() => {
                        conditions.push(self.formula.at_least(bound, given))
                    }
                    Some(Threshold { bound, .. }) => {
                        threshold = Some((
                            bound,
                            given
                                .iter()
                                .map(|&(edge, weight)| (input(edge), weight))
                                .collect(),
                        ))
                    }
                }
                members.dedup_by(|a, b| threshold.is_none() && a.0 == b.0);
                if members.iter().all(|&(member, _)| member != head) {
                    system.rules.push(Support {
                        head,
                        condition: input(self.formula.and(conditions)),
                        members,
                        threshold,
                    });
                }
            }
        }
        if layer.atoms.len() == 1 {
            return vec![
                self.formula.or(system
                    .rules
                    .iter()
                    .map(|rule| inputs[rule.condition])
                    .collect()),
            ];
        }
        self.formula.fixpoint(system, &inputs)
    }

    /// Guesses a layer with a head cycle whole, and checks that the guess is a model of which no proper subset
    /// is a model of the reduct.
    fn minimal_model(&mut self, layer: &Layer, pass: &mut Pass) -> Vec<Edge> {
        let model: Vec<Edge> = layer
            .atoms
            .iter()
            .map(|&atom| self.assumed(Lit::new(atom, true), pass))
            .collect();
        let mut subset = model.clone();
        for member in &mut subset {
            let is_kept = self.formula.fresh(Sort::Subset);
            *member = self.formula.and(vec![*member, is_kept]);
        }
        let dropped = model
            .iter()
            .zip(&subset)
            .map(|(&atom, &kept)| self.formula.and(vec![atom, !kept]))
            .collect();
        let mut smaller = vec![self.formula.or(dropped)];
        for (at, &atom) in layer.atoms.iter().enumerate() {
            for rule in self.dependencies.rules(atom).collect::<Vec<_>>() {
                let conditions = self.side_conditions(rule, atom, layer, pass);
                let heads: Vec<usize> = if rule.is_choice {
                    vec![at]
                } else {
                    rule.head
                        .iter()
                        .filter_map(|head| layer.positions.get(head).copied())
                        .collect()
                };
                let [in_model, in_subset] = [&model, &subset].map(|set| {
                    let literals = rule
                        .body
                        .iter()
                        .map(|&lit| {
                            layer
                                .support(lit)
                                .map_or_else(|| self.assumed(lit, pass), |member| set[member])
                        })
                        .collect();
                    let applies = body(&mut self.formula, rule, literals);
                    !self.formula.and(
                        conditions
                            .iter()
                            .copied()
                            .chain([applies])
                            .chain(heads.iter().map(|&head| !set[head]))
                            .collect(),
                    )
                });
                pass.checks.push(in_model);
                smaller.push(in_subset);
            }
        }
        pass.checks
            .push(!self.formula.exists(Sort::Subset, smaller));
        model
    }
}
