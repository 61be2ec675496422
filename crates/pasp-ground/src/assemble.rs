//! Clingo's output to a ground program: helper atoms go, and random variables come in.

use pasp_program::{Atom, ChoiceEncoder, ChoiceValues, Grounding, Lit, Name, Program, Rule};
use pasp_syntax::ast::{Literal, Sign};
use pasp_syntax::core::{self, Choice, Effect, Mention, Outcome, Weight};
use pasp_syntax::{Fault, Number};
use rustc_hash::FxHashMap;

use crate::clingo::{Symbol, SymbolicAtom};
use crate::decode::Decoder;
use crate::emit::WrittenChoice;
use crate::externals::add_externals;
use crate::mentions::MentionInstances;
use crate::names::{Helper, is_base, number, symbol};
use crate::record::Record;
use crate::shortcuts::padding;
use crate::{Error, GroundingMode};

/// A ground program in the making. It keeps clingo's numbers of atoms.
pub(crate) struct Assembly {
    program: Program,
    decoder: Decoder,
    encoder: ChoiceEncoder,
    /// For each of clingo's atoms that is a helper, its kind and number.
    helpers: Vec<Option<(Helper, usize)>>,
    choice_instances: Vec<ChoiceInstance>,
    /// For the atom of each instance of a choice, the literals under which each outcome is chosen.
    conditions: FxHashMap<Atom, Vec<Vec<Lit>>>,
    mentions: MentionInstances,
}

/// An atom `choice(key, per, probabilities, atoms)`.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct ChoiceInstance {
    number: usize,
    symbol: Symbol,
    atom: Atom,
}

impl Assembly {
    /// Names the user's atoms, and sorts out the helpers.
    pub fn new(record: &Record, atoms: &[SymbolicAtom], mode: GroundingMode) -> Self {
        let numbers = atoms.iter().map(|atom| atom.number as usize);
        let externals = record.externals.iter().map(|(atom, _)| atom.index());
        let greatest = numbers
            .chain(externals)
            .fold(record.program.atom_count(), usize::max);

        let mut assembly = Self {
            program: Program::default(),
            decoder: Decoder::default(),
            encoder: ChoiceEncoder::default(),
            helpers: vec![None; greatest + 1],
            choice_instances: Vec::new(),
            conditions: FxHashMap::default(),
            mentions: MentionInstances::default(),
        };
        assembly.program.reserve(Atom::at(greatest));

        // An atom that is in no ground rule has the number 0.
        for &SymbolicAtom { symbol, number } in atoms.iter().filter(|atom| atom.number != 0) {
            let atom = Atom::at(number as usize);
            let helper = Helper::of(symbol);
            assembly.helpers[atom.index()] = helper;
            match helper {
                None if is_base(symbol) => {}
                None => {
                    let name = assembly.decoder.atom_name(symbol, padding::stride(mode));
                    assembly.program.set_name(atom, name);
                }
                Some((Helper::Choice, number)) => {
                    assembly.choice_instances.push(ChoiceInstance {
                        number,
                        symbol,
                        atom,
                    });
                }
                Some((Helper::Mention, _)) => assembly.mentions.add_instance(atom, symbol),
                Some(_) => {}
            }
        }
        assembly
    }

    /// Adds the rules that clingo did not see. `heads` has their heads, one after another.
    pub fn add_direct(&mut self, rules: &[core::Rule], mut heads: &[Atom]) -> Result<(), Error> {
        let mut names = Vec::new();
        let mut signs = Vec::new();
        for literal in rules.iter().flat_map(|rule| &rule.body) {
            let Literal::Atom(sign, atom) = literal else {
                unreachable!("a direct rule tests only atoms");
            };
            names.push(self.decoder.name(symbol(atom)?));
            signs.push(*sign == Sign::Positive);
        }
        let atoms = self.program.atoms_named(&names);
        let mut literals = atoms
            .into_iter()
            .zip(signs)
            .map(|(atom, positive)| Lit::new(atom, positive));

        for rule in rules {
            let body: Vec<Lit> = literals.by_ref().take(rule.body.len()).collect();
            let (own_heads, later_heads) = heads.split_at(rule.defined().len());
            heads = later_heads;

            let Effect::Choose(choice) = &rule.effect else {
                self.program.add_normal(own_heads[0], &body);
                continue;
            };
            let mut atoms: Vec<Name> = Vec::new();
            for outcome in &choice.outcomes {
                atoms.push(self.decoder.name(symbol(&outcome.atom)?));
            }
            let values = ChoiceValues {
                key: &[],
                per: &[],
                probabilities: &written_probabilities(choice),
                atoms: &atoms,
            };
            let conditions = self
                .encoder
                .add(&mut self.program, choice, &values, rule.span)?;
            for (&head, condition) in own_heads.iter().zip(conditions) {
                self.program
                    .add_normal(head, &[&body[..], &condition].concat());
            }
        }
        Ok(())
    }

    /// Adds the variables of the choices that clingo grounded.
    pub fn add_choices(&mut self, choices: &[WrittenChoice]) -> Result<(), Fault> {
        let mut instances = std::mem::take(&mut self.choice_instances);
        instances.sort_unstable();
        let mut instances = instances.into_iter().peekable();

        for (number, written) in choices.iter().enumerate() {
            while let Some(instance) = instances.next_if(|instance| instance.number == number) {
                self.add_choice_instance(written, &instance)?;
            }

            // A learnable rule that never fires still has its parameters.
            let WrittenChoice { choice, span } = written;
            let mut weights = choice.outcomes.iter().map(|outcome| &outcome.weight);
            if choice.per.is_empty() && weights.any(|weight| matches!(weight, Weight::Learnable(_)))
            {
                let available = core::leftover(&written_probabilities(choice), *span)?;
                self.encoder.family(choice, &[], available.to_f64());
            }
        }
        Ok(())
    }

    /// Adds clingo's rules and externals, and looks up what is mentioned.
    pub fn finish(mut self, record: Record, mentions: &[Mention]) -> Result<Grounding, Fault> {
        for rule in record.program.rules() {
            self.add_rule(rule);
        }
        let mut warnings = record.warnings;
        warnings.extend(add_externals(&mut self.program, &record.externals));

        Ok(Grounding {
            mentioned: self
                .mentions
                .resolve(mentions, &self.program, &mut self.decoder)?,
            families: self.encoder.finish(&mut self.program),
            program: self.program,
            warnings,
        })
    }

    fn add_choice_instance(
        &mut self,
        written: &WrittenChoice,
        instance: &ChoiceInstance,
    ) -> Result<(), Fault> {
        let &[key, per, weights, atoms] = instance.symbol.arguments() else {
            unreachable!("the atom of a choice has four parts");
        };
        let mut probabilities = Vec::new();
        for &weight in weights.arguments() {
            probabilities.push(number(weight).ok_or_else(|| {
                let weight = self.decoder.name(weight);
                Fault::new(written.span, format!("`{weight}` is not a probability"))
            })?);
        }

        let values = ChoiceValues {
            key: &self.decoder.names(key.arguments()),
            per: &self.decoder.names(per.arguments()),
            probabilities: &probabilities,
            atoms: &self.decoder.names(atoms.arguments()),
        };
        let conditions =
            self.encoder
                .add(&mut self.program, &written.choice, &values, written.span)?;
        self.conditions.insert(instance.atom, conditions);
        Ok(())
    }

    fn add_rule(&mut self, rule: Rule) {
        let helper = |atom: Atom| self.helpers[atom.index()];

        let mut body = Vec::with_capacity(rule.body.len());
        for &lit in rule.body {
            match helper(lit.atom()) {
                // These only guided the grounder, and count as true.
                Some((Helper::Demand | Helper::Domain, _)) => {
                    debug_assert!(rule.threshold.is_none() && lit.is_positive());
                }
                Some((Helper::Outcome, outcome)) => {
                    let conditions = rule
                        .body
                        .iter()
                        .find_map(|lit| self.conditions.get(&lit.atom()));
                    body.extend(&conditions.expect("a marker stands beside its choice")[outcome]);
                }
                _ => body.push(lit),
            }
        }

        let rule = Rule {
            body: &body,
            ..rule
        };
        match rule.head.first().and_then(|&head| helper(head)) {
            None => self.program.add(rule),
            // The atom of a choice now says just that its body holds.
            Some((Helper::Choice, _)) => {
                for &head in rule.head {
                    self.program.add(Rule {
                        is_choice: false,
                        head: &[head],
                        ..rule
                    });
                }
            }
            Some((Helper::Mention, _)) => self.mentions.add_body(rule.head[0], body),
            Some(_) => {}
        }
    }
}

/// The probabilities that stand as numbers, and 0 for the other outcomes.
fn written_probabilities(choice: &Choice) -> Vec<Number> {
    let probability = |outcome: &Outcome| match &outcome.weight {
        Weight::Given(term) => term.constant().unwrap_or(Number::ZERO),
        _ => Number::ZERO,
    };
    choice.outcomes.iter().map(probability).collect()
}
