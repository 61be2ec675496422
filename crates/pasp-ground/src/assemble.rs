//! Clingo's output to a ground program: helper atoms go, and random variables come in.

use pasp_program::{
    Atom, ChoiceEncoder, ChoiceValues, Grounding, Lit, Mentioned, Name, Program, Rule,
};
use pasp_syntax::ast::{Literal, Sign};
use pasp_syntax::core::{self, Choice, Core, Effect, Weight};
use pasp_syntax::{Fault, Number, Span, Term};
use rustc_hash::FxHashMap;

use crate::Error;
use crate::clingo::{Symbol, Value};
use crate::emit::Input;
use crate::grounder::Record;
use crate::names::{Decoder, Helper, name_of, number, symbol};

/// `heads` has the heads of the direct rules, one after another.
pub(crate) fn assemble(
    core: Core,
    input: &Input,
    heads: &[(Symbol, Atom)],
    record: Record,
) -> Result<Grounding, Error> {
    let mut program = Program::default();
    let greatest = record
        .symbols
        .iter()
        .map(|&(_, atom)| Atom::at(atom as usize))
        .chain(record.externals.iter().map(|&(atom, _)| atom))
        .max();
    program.reserve(Atom::at(record.program.atom_count()).max(greatest.unwrap_or(Atom::FALSE)));
    let mut decoder = Decoder::default();
    let mut helpers = vec![None; program.atom_count()];
    let (mut instances, mut mentions) = (Vec::new(), Vec::new());
    for &(symbol, atom) in record.symbols.iter().filter(|&&(_, atom)| atom != 0) {
        helpers[atom as usize] = Helper::of(symbol);
        match helpers[atom as usize] {
            None => program.set_name(Atom::at(atom as usize), decoder.name_from_every(2, symbol)),
            Some((Helper::Choice, index)) => {
                instances.push((index, symbol, Atom::at(atom as usize)))
            }
            Some((Helper::Mention, _)) => mentions.push(symbol),
            Some(_) => {}
        }
    }

    let mut chains = ChoiceEncoder::default();
    add_direct(&mut program, &mut chains, &input.direct, heads)?;
    let conditions = add_choices(&mut program, &mut chains, &input.choices, instances)?;
    for rule in record.program.rules() {
        add_rule(&mut program, rule, &helpers, &conditions);
    }
    add_externals(&mut program, &record.externals);
    let mentioned = resolve(&core, &program, mentions);
    let families = chains.finish(&mut program);
    Ok(Grounding {
        program,
        mentioned,
        families,
        warnings: [core.warnings, record.warnings].concat(),
    })
}

fn given_probabilities(choice: &Choice) -> Vec<Number> {
    let given = |(_, weight): &(Term, Weight)| {
        if let Weight::Given(term) = weight {
            term.constant()
        } else {
            None
        }
    };
    choice
        .outcomes
        .iter()
        .map(|outcome| given(outcome).unwrap_or(Number::ZERO))
        .collect()
}

fn add_direct(
    program: &mut Program,
    chains: &mut ChoiceEncoder,
    rules: &[core::Rule],
    mut heads: &[(Symbol, Atom)],
) -> Result<(), Error> {
    let mut tested = Vec::new();
    for literal in rules.iter().flat_map(|rule| &rule.body) {
        if let Literal::Atom(sign, atom) = literal {
            tested.push((name_of(symbol(atom)?), *sign == Sign::Positive));
        }
    }
    let atoms = atoms_named(program, tested.iter().map(|(name, _)| name.clone()));
    let mut tested = tested
        .iter()
        .map(|(name, positive)| Lit::new(atoms[name], *positive));
    for rule in rules {
        let body: Vec<Lit> = tested.by_ref().take(rule.body.len()).collect();
        let (symbols, atoms): (Vec<Symbol>, Vec<Atom>) = heads
            .split_off(..rule.defined().len())
            .into_iter()
            .flatten()
            .copied()
            .unzip();
        let mut conditions = vec![Vec::new()];
        if let Effect::Choose(choice) = &rule.effect {
            let values = ChoiceValues {
                key: &[],
                per: &[],
                probabilities: &given_probabilities(choice),
                atoms: &Decoder::default().names(&symbols),
            };
            conditions = chains.add(program, choice, &values, rule.span)?;
        }
        atoms
            .into_iter()
            .zip(conditions)
            .for_each(|(atom, condition)| {
                program.add_normal(atom, &[&body[..], &condition].concat())
            });
    }
    Ok(())
}

/// Adds the variables of the choices that clingo grounded. Returns, for each choice atom, the conditions of its outcomes.
fn add_choices(
    program: &mut Program,
    chains: &mut ChoiceEncoder,
    choices: &[(Choice, Span)],
    mut instances: Vec<(usize, Symbol, Atom)>,
) -> Result<FxHashMap<Atom, Vec<Vec<Lit>>>, Fault> {
    instances.sort_unstable();
    let (mut instances, mut conditions) = (instances.into_iter().peekable(), FxHashMap::default());
    for (index, (choice, span)) in choices.iter().enumerate() {
        while let Some((_, symbol, atom)) = instances.next_if(|instance| instance.0 == index) {
            let [key, per, probabilities, atoms] =
                [0, 1, 2, 3].map(|at| symbol.arguments()[at].arguments());
            let probability = |&value: &Symbol| {
                number(value).ok_or_else(|| {
                    Fault::new(*span, format!("`{}` is not a probability", name_of(value)))
                })
            };
            let probabilities = &probabilities
                .iter()
                .map(probability)
                .collect::<Result<Vec<_>, _>>()?;
            conditions.insert(
                atom,
                chains.add(
                    program,
                    choice,
                    &ChoiceValues {
                        key: &Decoder::default().names(key),
                        per: &Decoder::default().names(per),
                        probabilities,
                        atoms: &Decoder::default().names(atoms),
                    },
                    *span,
                )?,
            );
        }
        // A learnable rule that never fires still has its parameters.
        if choice.per.is_empty()
            && choice
                .outcomes
                .iter()
                .any(|(_, weight)| matches!(weight, Weight::Learnable(_)))
        {
            chains.family(
                choice,
                &[],
                core::leftover(&given_probabilities(choice), *span)?.to_f64(),
            );
        }
    }
    Ok(conditions)
}

fn add_rule(
    program: &mut Program,
    rule: Rule,
    helpers: &[Option<(Helper, usize)>],
    conditions: &FxHashMap<Atom, Vec<Vec<Lit>>>,
) {
    let helper = |atom: Atom| helpers[atom.index()];
    let is_choice_atom = match rule.head.first().and_then(|&atom| helper(atom)) {
        Some((Helper::Choice, _)) => true,
        Some(_) => return,
        None => false,
    };
    let mut body = Vec::with_capacity(rule.body.len());
    for &lit in rule.body {
        match helper(lit.atom()) {
            Some((Helper::Demand | Helper::Domain, _)) => {}
            Some((Helper::Outcome, outcome)) => {
                body.extend(
                    rule.body
                        .iter()
                        .filter_map(|lit| conditions.get(&lit.atom()))
                        .flat_map(|all| &all[outcome]),
                );
            }
            _ => body.push(lit),
        }
    }
    if is_choice_atom {
        rule.head.iter().for_each(|&head| {
            program.add(Rule {
                is_choice: false,
                head: &[head],
                body: &body,
                ..rule
            })
        });
    } else {
        program.add(Rule {
            body: &body,
            ..rule
        });
    }
}

/// As in clingo, an atom that a rule derives is not external.
fn add_externals(program: &mut Program, externals: &[(Atom, Option<bool>)]) {
    if externals.is_empty() {
        return;
    }
    let mut is_defined = vec![false; program.atom_count()];
    program
        .rules()
        .flat_map(|rule| rule.head)
        .for_each(|atom| is_defined[atom.index()] = true);
    for &(atom, value) in externals.iter().rev() {
        if !std::mem::replace(&mut is_defined[atom.index()], true) && value != Some(false) {
            program.add(Rule {
                is_choice: value.is_none(),
                head: &[atom],
                body: &[],
                threshold: None,
            });
        }
    }
}

/// Looks up the atoms of each instance `mention(index, atoms, value)`.
fn resolve(core: &Core, program: &Program, mut mentions: Vec<Symbol>) -> Vec<Mentioned> {
    mentions.sort_unstable();
    let names_of = |mention: &Symbol| {
        mention.arguments()[1]
            .arguments()
            .iter()
            .map(|&symbol| name_of(symbol))
    };
    let atoms = atoms_named(program, mentions.iter().flat_map(names_of));
    let instance = |symbol: &Symbol| {
        let Value::Int(index) = symbol.arguments()[0].value() else {
            return None;
        };
        let mention = &core.mentions[index as usize];
        let literals = names_of(symbol)
            .zip(&mention.signs)
            .map(|(name, &positive)| Lit::new(atoms[&name], positive))
            .collect();
        let value = number(symbol.arguments()[2]);
        Some(Mentioned {
            role: mention.role,
            literals,
            names: names_of(symbol).collect(),
            value,
            span: mention.span,
        })
    };
    mentions.iter().filter_map(instance).collect()
}

/// The atom of each of `names`, or [`Atom::FALSE`] if it cannot be derived.
fn atoms_named(program: &Program, names: impl Iterator<Item = Name>) -> FxHashMap<Name, Atom> {
    let mut atoms: FxHashMap<Name, Atom> = names.map(|name| (name, Atom::FALSE)).collect();
    for atom in program.atoms() {
        if let Some(found) = program.name(atom).and_then(|name| atoms.get_mut(name)) {
            *found = atom;
        }
    }
    atoms
}
