//! What a heading stands for in the program.

use std::cell::OnceCell;

use super::dictionary::Dictionary;
use super::parse_atom;
use crate::{Document, Signature, Term, UnaryOp, Vocabulary};

/// The predicates and the constants of a program, in any letter case.
pub struct Spellings<'a> {
    document: &'a Document,
    pub(super) vocabulary: &'a Vocabulary<'a>,
    /// They are collected when the first heading is looked up.
    words: OnceCell<Words<'a>>,
}

#[derive(Default)]
struct Words<'a> {
    predicates: Dictionary<&'a str>,
    constants: Dictionary<&'a Term>,
    functions: Dictionary<&'a str>,
}

/// What a heading stands for.
pub(super) enum Meaning {
    /// An atom, whose truth is in the cells.
    Atom(Term),
    /// An atom without its last argument, which is in the cells.
    Stem(Term),
    /// These words of the program, equally well.
    Ambiguous(Vec<String>),
    Nothing,
}

impl<'a> Spellings<'a> {
    /// Those of `document`, which has this `vocabulary`.
    pub fn new(document: &'a Document, vocabulary: &'a Vocabulary<'a>) -> Self {
        Self {
            document,
            vocabulary,
            words: OnceCell::new(),
        }
    }

    pub(super) fn meaning(&self, heading: &str) -> Meaning {
        let (negated, heading) = match heading.strip_prefix('-') {
            Some(rest) => (true, rest),
            None => (false, heading),
        };
        let (name, rest) = heading.split_at(heading.find('(').unwrap_or(heading.len()));

        let mut names = self.words().predicates.find(name.trim_end());
        if names.is_empty() {
            return Meaning::Nothing;
        }
        let Some(mut arguments) = parse_arguments(rest, self.document) else {
            return Meaning::Nothing;
        };

        let has_arity = |name: &str, arity: usize| {
            self.vocabulary.is_defined(Signature {
                name,
                arity,
                negated,
            })
        };
        let arity = arguments.len();
        names.retain(|name| has_arity(name, arity) || has_arity(name, arity + 1));
        let name = match names[..] {
            [] => return Meaning::Nothing,
            [&name] => name,
            _ => return Meaning::Ambiguous(names.iter().map(ToString::to_string).collect()),
        };

        let mut rivals = Vec::new();
        for argument in &mut arguments {
            argument.rewrite(&mut |term| self.respell(term, &mut rivals));
        }
        if !rivals.is_empty() {
            return Meaning::Ambiguous(rivals);
        }

        let mut atom = Term::func(name, arguments);
        if negated {
            atom = Term::Unary(UnaryOp::Minus, Box::new(atom));
        }
        if has_arity(name, arity) {
            Meaning::Atom(atom)
        } else {
            Meaning::Stem(atom)
        }
    }

    /// Gives `term` the program's spelling. If there are several, they become the `rivals`.
    fn respell(&self, term: &mut Term, rivals: &mut Vec<String>) {
        if let Term::Func(name, arguments) = term
            && !arguments.is_empty()
        {
            if let [&own] = self.words().functions.find(name)[..] {
                own.clone_into(name);
            }
            return;
        }

        let (Term::Var(word) | Term::Func(word, _) | Term::Str(word)) = &*term else {
            return;
        };
        let constants = self.words().constants.find(word);
        match constants[..] {
            _ if constants.iter().any(|&&own| own == term) => {}
            [&own] => *term = own.clone(),
            // It may stand in no head, and still be computed.
            [] if matches!(term, Term::Var(_)) && word != "_" => {
                *term = Term::func(word.to_lowercase(), Vec::new());
            }
            [] => {}
            _ => *rivals = constants.iter().map(ToString::to_string).collect(),
        }
    }

    fn words(&self) -> &Words<'a> {
        self.words.get_or_init(|| {
            let mut words = Words::default();
            for statement in &self.document.statements {
                let heads = statement.kind.head_atoms();
                for atom in heads.into_iter().flat_map(Term::alternatives) {
                    words.add(atom);
                }
            }
            words
        })
    }
}

impl<'a> Words<'a> {
    fn add(&mut self, atom: &'a Term) {
        if let Some(Signature { name, .. }) = atom.signature() {
            self.predicates.add(name, name);
        }

        for argument in atom.arguments() {
            argument.walk(&mut |term| match term {
                Term::Func(name, arguments) if !arguments.is_empty() => {
                    self.functions.add(name, name);
                }
                Term::Func(word, _) | Term::Str(word) => self.constants.add(word, term),
                _ => {}
            });
        }
    }
}

/// The terms in `(a,b)`, or none for an empty text. dPASP writes `(a;b)`, to keep commas out of a
/// header.
fn parse_arguments(text: &str, document: &Document) -> Option<Vec<Term>> {
    let mut atom = String::from("p");
    let mut is_in_string = false;
    let mut is_escaped = false;
    for character in text.chars() {
        is_in_string ^= character == '"' && !is_escaped;
        is_escaped = character == '\\' && !is_escaped;
        atom.push(match character {
            ';' if !is_in_string => ',',
            _ => character,
        });
    }

    // A function in upper case is no term.
    let parse = |text: &str| parse_atom(text, document.sources.operators.as_ref());
    match parse(&atom).or_else(|| parse(&atom.to_lowercase()))? {
        Term::Func(_, arguments) => Some(arguments),
        _ => None,
    }
}
