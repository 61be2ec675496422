//! Clingo's output to a ground program: helper atoms go, and random variables come in.

use pasp_program::{Atom, Chain, ChoiceEncoder, ChoiceValues, Grounding, Lit, Name, Program, Rule};
use pasp_syntax::ast::{Literal, Sign};
use pasp_syntax::core::{self, Choice, Effect, Mention, Outcome, Weight};
use pasp_syntax::{Fault, Number};
use rustc_hash::FxHashMap;

use crate::clingo::{Symbol, SymbolicAtom};
use crate::decode::{Decoder, Pattern};
use crate::emit::{WrittenChoice, computed_weight};
use crate::externals::add_externals;
use crate::mentions::MentionInstances;
use crate::names::{Helper, is_base, number, symbol};
use crate::record::Record;
use crate::shortcuts::{direct, padding};
use crate::{Error, GroundingMode};

/// A ground program in the making. It keeps clingo's numbers of atoms.
pub(crate) struct Assembly {
    program: Program,
    decoder: Decoder,
    encoder: ChoiceEncoder,
    /// For each of clingo's atoms that is a helper, its kind and number.
    helpers: Vec<Option<(Helper, usize)>>,
    choice_instances: Vec<ChoiceInstance>,
    /// The variables for the atom of each instance of a choice.
    chains: FxHashMap<Atom, Chain>,
    mentions: MentionInstances,
}

/// An atom of a [choice](crate::emit).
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
            chains: FxHashMap::default(),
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

    /// Adds the rules and the mentions that clingo did not see.
    pub fn add_direct(&mut self, direct: &direct::Rules, own: &direct::Atoms) -> Result<(), Error> {
        for mention in &direct.mentions {
            self.mentions.add_certain(symbol(mention)?);
        }

        let names = self.decoder.names(&own.symbols);
        let mut atoms = self.program.atoms_named(&names);
        for (atom, head) in atoms.iter_mut().zip(&own.heads) {
            // The base of a closure has the name of that closure, but another atom.
            *atom = head.unwrap_or(*atom);
        }

        let mut occurrences = &own.occurrences[..];
        let mut take = |count: usize| occurrences.split_off(..count).expect("each atom is listed");
        let mut body = Vec::new();
        for rule in &direct.rules {
            let heads = take(rule.defined().len());
            body.clear();
            for (literal, &index) in rule.body.iter().zip(take(rule.body.len())) {
                let is_positive = matches!(literal, Literal::Atom(Sign::Positive, _));
                body.push(Lit::new(atoms[index], is_positive));
            }

            let Effect::Choose(choice) = &rule.effect else {
                self.program.add_normal(atoms[heads[0]], &body);
                continue;
            };
            let head_names: Vec<Name> = heads.iter().map(|&head| names[head].clone()).collect();
            let values = ChoiceValues {
                key: &[],
                per: &[],
                probabilities: &written_probabilities(choice),
                atoms: &head_names,
            };
            let chain = self
                .encoder
                .add(&mut self.program, choice, &values, rule.span)?;
            for (outcome, &head) in heads.iter().enumerate() {
                body.truncate(rule.body.len());
                body.extend(chain.condition(outcome));
                self.program.add_normal(atoms[head], &body);
            }
        }
        Ok(())
    }

    /// Adds the variables of the choices that clingo grounded.
    pub fn add_choices(&mut self, choices: &[WrittenChoice]) -> Result<(), Error> {
        let mut instances = std::mem::take(&mut self.choice_instances);
        instances.sort_unstable();
        let mut instances = instances.into_iter().peekable();

        for (number, written) in choices.iter().enumerate() {
            let mut patterns = Vec::new();
            for outcome in &written.choice.outcomes {
                patterns.push(self.decoder.pattern(&outcome.atom)?);
            }
            while let Some(instance) = instances.next_if(|instance| instance.number == number) {
                self.add_choice_instance(written, &patterns, &instance)?;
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
        let mut body = Vec::new();
        for rule in record.program.rules() {
            self.add_rule(rule, &mut body);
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
            ..Grounding::default()
        })
    }

    fn add_choice_instance(
        &mut self,
        written: &WrittenChoice,
        patterns: &[Pattern],
        instance: &ChoiceInstance,
    ) -> Result<(), Fault> {
        let WrittenChoice { choice, span } = written;
        let (key, rest) = instance.symbol.arguments().split_at(choice.key.len());
        let (per, rest) = rest.split_at(choice.per.len());
        let mut computed = rest.iter().copied();
        let mut next = || {
            computed
                .next()
                .expect("a choice lists all that it computes")
        };

        let mut probabilities = written_probabilities(choice);
        let mut atoms = Vec::with_capacity(patterns.len());
        for (position, pattern) in patterns.iter().enumerate() {
            if computed_weight(&choice.outcomes[position]).is_some() {
                let weight = next();
                probabilities[position] = number(weight).ok_or_else(|| {
                    let weight = self.decoder.name(weight);
                    Fault::new(*span, format!("`{weight}` is not a probability"))
                })?;
            }
            atoms.push(self.decoder.fill(pattern, &mut next));
        }

        let values = ChoiceValues {
            key: &self.decoder.names(key),
            per: &self.decoder.names(per),
            probabilities: &probabilities,
            atoms: &atoms,
        };
        let chain = self
            .encoder
            .add(&mut self.program, choice, &values, *span)?;
        self.chains.insert(instance.atom, chain);
        Ok(())
    }

    /// Adds one of clingo's rules. `body` is room for its literals.
    fn add_rule(&mut self, rule: Rule, body: &mut Vec<Lit>) {
        let helper = |atom: Atom| self.helpers[atom.index()];

        body.clear();
        for &lit in rule.body {
            match helper(lit.atom()) {
                // These only guided the grounder, and count as true.
                Some((Helper::Demand | Helper::Domain, _)) => {
                    debug_assert!(rule.threshold.is_none() && lit.is_positive());
                }
                Some((Helper::Outcome, outcome)) => {
                    let chain = rule
                        .body
                        .iter()
                        .find_map(|lit| self.chains.get(&lit.atom()));
                    let chain = chain.expect("a marker stands beside its choice");
                    body.extend(chain.condition(outcome));
                }
                _ => body.push(lit),
            }
        }

        let rule = Rule { body, ..rule };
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
            Some((Helper::Mention, _)) => self.mentions.add_body(rule.head[0], body.clone()),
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
