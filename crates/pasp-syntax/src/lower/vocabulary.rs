//! The predicates that a program defines and tests, for refusing Prolog built-ins and catching misspellings.

use rustc_hash::FxHashSet;

use crate::ast::{Kind, Literal, Sign};
use crate::core::{Effect, Rule};
use crate::{Document, Fault, Place, Result, Signature, Span, Term};

/// Built-ins of Prolog, ProbLog, cplint and PASTA that nobody means as an empty predicate.
const FOREIGN: &str = "findall bagof setof forall aggregate_all assert asserta assertz retract retractall subquery \
    gaussian uniform exponential gamma normal poisson";
/// Built-ins that an ASP program may well mean as an empty predicate of its own.
const PROLOG: &str = "call once ignore catch throw member memberchk append length select nth0 nth1 last reverse sort msort \
    maplist sum_list numlist succ plus functor arg copy_term clause compare dif var nonvar atom atomic number integer float \
    compound ground is_list atom_codes atom_chars atom_length atom_concat atom_number write writeln writenl print format nl \
    debugprint select_uniform select_weighted prob repeat";

/// The predicates of a program.
#[derive(Debug, Default)]
pub struct Vocabulary<'a> {
    defined: FxHashSet<Signature<'a>>,
    /// Those defined by more than ground facts.
    derived: FxHashSet<Signature<'a>>,
    tested: FxHashSet<Signature<'a>>,
}

fn predicates(atom: &Term) -> impl Iterator<Item = Signature<'_>> {
    atom.alternatives().iter().filter_map(Term::signature)
}

fn tested_in<'a>(literal: &'a Literal, visit: &mut impl FnMut(Signature<'a>)) {
    literal.terms(&mut |place, atom| {
        predicates(atom)
            .filter(|_| place != Place::Value)
            .for_each(&mut *visit)
    });
}

impl<'a> Vocabulary<'a> {
    /// Collects the predicates of `document`.
    pub fn of(document: &'a Document) -> Self {
        let mut vocabulary = Self::default();
        for statement in &document.statements {
            match &statement.kind {
                Kind::Rule(head, body) => {
                    for (literal, condition) in head.parts() {
                        if let Literal::Atom(Sign::Positive, atom) = literal {
                            vocabulary.add(Some(atom), condition);
                            vocabulary
                                .derived
                                .extend(predicates(atom).filter(|_| !body.is_empty()));
                        }
                    }
                    vocabulary.add(None, body);
                }
                Kind::Annotated(heads, body) => {
                    vocabulary.add(heads.iter().map(|head| &head.atom), body)
                }
                Kind::Statistical(parts) => vocabulary.add(Some(&parts.0), &parts.1),
                Kind::External(parts) => vocabulary.add(Some(&parts.0), &parts.1),
                Kind::Sum(parts) => parts
                    .1
                    .iter()
                    .for_each(|reward| vocabulary.add(None, &reward.body)),
                _ => {}
            }
        }
        vocabulary
    }

    fn add(&mut self, heads: impl IntoIterator<Item = &'a Term>, body: &'a [Literal]) {
        for head in heads {
            self.defined.extend(predicates(head));
            self.derived
                .extend(predicates(head).filter(|_| !body.is_empty() || !head.is_ground()));
        }
        body.iter().for_each(|literal| {
            tested_in(literal, &mut |predicate| _ = self.tested.insert(predicate))
        });
    }

    /// Whether a head has this predicate.
    pub fn is_defined(&self, predicate: Signature) -> bool {
        self.defined.contains(&predicate)
    }

    /// Whether the predicate has a rule, and not just facts.
    pub fn is_derived(&self, predicate: Signature) -> bool {
        self.derived.contains(&predicate)
    }

    pub(super) fn is_tested(&self, predicate: Signature) -> bool {
        self.tested.contains(&predicate)
    }

    /// Says that nothing defines `predicate`, and suggests the nearest one that is defined.
    pub fn unknown(&self, predicate: Signature, span: Span, consequence: &str) -> Fault {
        let fault = Fault::new(
            span,
            format!("nothing in the program defines `{predicate}`{consequence}"),
        )
        .on(predicate.name);
        let distance = |other: &Signature| strsim::damerau_levenshtein(predicate.name, other.name);
        let nearest = self.defined.iter().min_by_key(|&other| {
            (
                distance(other),
                other.arity.abs_diff(predicate.arity),
                other,
            )
        });
        match nearest {
            Some(other) if distance(other) <= predicate.name.len().div_ceil(2) => {
                fault.help(format!("did you mean `{other}`?"))
            }
            _ => fault,
        }
    }

    /// Warns of predicates that bodies test but nothing defines, and refuses the built-ins among them.
    pub(super) fn check_undefined(&self, rules: &[Rule]) -> Result<Vec<Fault>> {
        let (mut seen, mut warnings) = (FxHashSet::default(), Vec::new());
        for rule in rules {
            let mut undefined = Vec::new();
            for literal in rule.tested() {
                tested_in(literal, &mut |predicate| {
                    undefined.extend((!self.is_defined(predicate)).then_some(predicate))
                });
            }
            for predicate in undefined
                .into_iter()
                .filter(|&predicate| seen.insert(predicate))
            {
                let among = |names: &str| names.split(' ').any(|name| name == predicate.name);
                if among(FOREIGN) && predicate.arity > 0 || rule.strict && among(PROLOG) {
                    let help = "pasp grounds the whole program; define it with facts, rules and aggregates";
                    let fault = Fault::new(
                        rule.span,
                        format!("the built-in `{predicate}` is not supported"),
                    );
                    return Err(fault.on(predicate.name).help(help));
                }
                if !matches!(rule.effect, Effect::Mention(..)) || self.is_tested(predicate) {
                    warnings.push(self.unknown(predicate, rule.span, ", so it is false"));
                }
            }
        }
        Ok(warnings)
    }
}
