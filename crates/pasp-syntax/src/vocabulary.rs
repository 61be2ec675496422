//! The predicates that a program defines and tests.
//!
//! They decide whether a name such as `between` or `query` is the program's own, and they catch
//! misspellings and Prolog's built-ins, which would otherwise be false without a word.

use rustc_hash::FxHashSet;

use crate::ast::{Head, Kind, Literal, Sign};
use crate::continuous::{Declaration, TESTS};
use crate::core::{Effect, Rule};
use crate::prolog::goals_of;
use crate::visit::HeadPart;
use crate::{Document, Fault, Place, Result, Signature, Span, Term};

/// Built-ins of Prolog and ProbLog that nobody means as an empty predicate.
const META_PREDICATES: &str = "findall bagof setof forall aggregate_all assert asserta assertz \
    retract retractall subquery";

/// The continuous distributions of cplint and PASTA, for where they stand in no valid declaration.
/// To clingo, `x : poisson(3).` is a head with a condition.
const DISTRIBUTIONS: &str = "gaussian uniform exponential gamma normal poisson";

/// Built-ins that an ASP program may well mean as an empty predicate of its own.
const PROLOG_BUILTINS: &str = "call once ignore catch throw member memberchk append length select \
    nth0 nth1 last reverse sort msort maplist sum_list numlist succ plus functor arg copy_term \
    clause compare dif var nonvar atom atomic number integer float compound ground is_list \
    atom_codes atom_chars atom_length atom_concat atom_number write writeln writenl print format \
    nl debugprint select_uniform select_weighted prob repeat";

/// The predicates of a program.
#[derive(Debug, Default)]
pub struct Vocabulary<'a> {
    /// Those in heads.
    defined: FxHashSet<Signature<'a>>,
    /// Those defined by more than ground facts.
    derived: FxHashSet<Signature<'a>>,
    /// Those in bodies and conditions.
    tested: FxHashSet<Signature<'a>>,
    /// Those that name continuous variables.
    continuous: FxHashSet<Signature<'a>>,
    /// Whether the program is Prolog-style, so that an atom of a body may hold several goals.
    is_prolog_style: bool,
}

impl<'a> Vocabulary<'a> {
    /// Collects the predicates of `document`.
    pub fn of(document: &'a Document) -> Self {
        let mut vocabulary = Self {
            is_prolog_style: document.is_prolog_style(),
            ..Self::default()
        };
        let mut candidates = Vec::new();
        for statement in &document.statements {
            match Declaration::of(&statement.kind) {
                Some(_) => candidates.push(&statement.kind),
                None => vocabulary.add_statement(&statement.kind),
            }
        }

        // Whether these declare continuous variables depends on what the others define.
        for kind in candidates {
            let Some(declaration) = vocabulary.declaration(kind) else {
                vocabulary.add_statement(kind);
                continue;
            };
            vocabulary
                .continuous
                .extend(predicates(declaration.variable));
            vocabulary.add_tested(declaration.body);
        }
        vocabulary
    }

    /// The continuous variable that a statement declares, if it does.
    pub(crate) fn declaration<'k>(&self, kind: &'k Kind) -> Option<Declaration<'k>> {
        Declaration::of(kind).filter(|declaration| !self.defines(declaration.distribution))
    }

    /// Whether the program declares a continuous variable.
    pub fn has_continuous(&self) -> bool {
        !self.continuous.is_empty()
    }

    /// Fails if a program with continuous variables has its own use for one of their tests.
    pub(crate) fn check_continuous(&self, document: &Document) -> Result<()> {
        if !self.has_continuous() {
            return Ok(());
        }
        for statement in &document.statements {
            let mut heads = statement.kind.head_atoms().into_iter().flat_map(predicates);
            if let Some(test) = heads.find(|head| TESTS.contains(head)) {
                let message = format!("`{test}` tests continuous variables, and cannot be defined");
                return Err(Fault::new(statement.span, message).on(test.name));
            }
        }
        Ok(())
    }

    /// Whether `atom`, which has the name of one of Prolog's built-ins, is left to mean that.
    pub(crate) fn leaves_builtin(&self, atom: &Term) -> bool {
        let tests_continuous = match atom.arguments() {
            [Term::Var(_), low, high] => {
                self.has_continuous() && low.is_ground() && high.is_ground()
            }
            [first, _, _] => predicates(first).any(|name| self.continuous.contains(&name)),
            _ => false,
        };
        !tests_continuous && !predicates(atom).any(|predicate| self.defined.contains(&predicate))
    }

    fn add_statement(&mut self, kind: &'a Kind) {
        match kind {
            Kind::Rule { head, body } => {
                for HeadPart { literal, condition } in head.parts() {
                    if let Literal::Atom(Sign::Positive, atom) = literal {
                        self.add_head(atom, if body.is_empty() { condition } else { body });
                    } else {
                        self.add_tested(std::slice::from_ref(literal));
                    }
                    self.add_tested(condition);
                }
                self.add_tested(body);
            }
            Kind::UncertainConstraint { body, .. } => {
                self.defined.insert(Signature {
                    name: Kind::IN_FORCE,
                    arity: 1,
                    negated: false,
                });
                self.add_tested(body);
            }
            Kind::Annotated { heads, body, .. } => {
                for head in heads {
                    self.add_head(&head.atom, body);
                }
                self.add_tested(body);
            }
            Kind::Statistical(statistical) => {
                self.add_head(&statistical.atom, &statistical.condition);
                self.add_tested(&statistical.condition);
            }
            Kind::External(external) => {
                self.add_head(&external.atom, &external.body);
                self.add_tested(&external.body);
            }
            Kind::Sum(sum) => {
                for reward in &sum.rewards {
                    self.add_tested(&reward.body);
                }
            }
            _ => {}
        }
    }

    fn add_head(&mut self, atom: &'a Term, premises: &[Literal]) {
        self.defined.extend(predicates(atom));
        if !premises.is_empty() || !atom.is_ground() {
            self.derived.extend(predicates(atom));
        }
    }

    fn add_tested(&mut self, literals: &'a [Literal]) {
        if !self.is_prolog_style {
            self.tested.extend(predicates_in(literals));
            return;
        }
        for literal in literals {
            literal.terms(&mut |_, body| {
                let goals = goals_of(body).into_iter();
                self.tested.extend(goals.filter_map(Term::signature));
            });
        }
    }

    /// Whether a head has this predicate, or it tests the program's continuous variables.
    pub fn is_defined(&self, predicate: Signature) -> bool {
        self.defined.contains(&predicate) || self.has_continuous() && TESTS.contains(&predicate)
    }

    /// Whether the predicate has a rule, and not just facts.
    pub fn is_derived(&self, predicate: Signature) -> bool {
        self.derived.contains(&predicate)
    }

    /// Whether a head has the predicate of `atom`, or of one atom of a pool.
    pub(crate) fn defines(&self, atom: &Term) -> bool {
        predicates(atom).any(|predicate| self.is_defined(predicate))
    }

    /// Whether a body or a condition has the predicate of `atom`.
    pub(crate) fn tests(&self, atom: &Term) -> bool {
        predicates(atom).any(|predicate| self.tested.contains(&predicate))
    }

    /// Where `document` has a fact `do(x).` that no rule tests, and that so has no effect.
    pub fn idle_intervention(&self, document: &Document) -> Option<Span> {
        let predicate = Signature {
            name: "do",
            arity: 1,
            negated: false,
        };
        if !self.is_defined(predicate) || self.tested.contains(&predicate) {
            return None;
        }
        let mut statements = document.statements.iter();
        let fact = statements.find(|statement| match &statement.kind {
            Kind::Rule { head, body } if body.is_empty() => {
                head.as_atom().and_then(Term::signature) == Some(predicate)
            }
            _ => false,
        });
        Some(fact?.span)
    }

    /// Says that nothing defines `predicate`, and suggests the nearest one that is defined.
    pub fn unknown(&self, predicate: Signature, span: Span, consequence: &str) -> Fault {
        let message = format!("nothing in the program defines `{predicate}`{consequence}");
        let fault = Fault::new(span, message).on(predicate.name);
        match self.nearest(predicate) {
            Some(other) => fault.help(format!("did you mean `{other}`?")),
            None => fault,
        }
    }

    /// The defined predicate that is spelled most like `predicate`, if half of the letters agree.
    pub(crate) fn nearest(&self, predicate: Signature) -> Option<Signature<'a>> {
        let distance = |other: Signature| strsim::damerau_levenshtein(predicate.name, other.name);
        let rank = |&other: &Signature<'a>| {
            let arity_gap = other.arity.abs_diff(predicate.arity);
            (distance(other), arity_gap, other)
        };

        let nearest = self.defined.iter().copied().min_by_key(rank)?;
        (distance(nearest) <= predicate.name.len().div_ceil(2)).then_some(nearest)
    }

    /// Warns once of each predicate that is tested but not defined, and refuses the built-ins.
    pub(crate) fn check_undefined(&self, rules: &[Rule]) -> Result<Vec<Fault>> {
        let mut reported = FxHashSet::default();
        let mut warnings = Vec::new();
        for rule in rules {
            for predicate in predicates_in(rule.tested()) {
                if self.is_defined(predicate) {
                    continue;
                }
                if is_builtin(predicate, rule) {
                    return Err(unsupported_builtin(predicate, rule.span));
                }

                // An open query tests its own atom, and the task that asks it warns of that.
                let is_only_asked = matches!(rule.effect, Effect::Mention { .. })
                    && !self.tested.contains(&predicate);
                if !is_only_asked && reported.insert(predicate) {
                    warnings.push(self.unknown(predicate, rule.span, ", so it is false"));
                }
            }
        }
        Ok(warnings)
    }
}

/// The predicates of an atom, or of a pool of atoms.
fn predicates(atom: &Term) -> impl Iterator<Item = Signature<'_>> {
    atom.alternatives().iter().filter_map(Term::signature)
}

/// The predicates of all atoms in `literals`, with repeats.
fn predicates_in<'a>(literals: impl IntoIterator<Item = &'a Literal>) -> Vec<Signature<'a>> {
    let mut found = Vec::new();
    for literal in literals {
        literal.terms(&mut |place, term| {
            if place != Place::Value {
                found.extend(predicates(term));
            }
        });
    }
    found
}

/// Whether `rule` means a built-in of another system by a predicate that nothing defines.
fn is_builtin(predicate: Signature, rule: &Rule) -> bool {
    let is_among = |names: &str| names.split(' ').any(|name| name == predicate.name);
    if predicate.arity > 0 && is_among(META_PREDICATES) {
        return true;
    }
    if predicate.arity > 0 && is_among(DISTRIBUTIONS) {
        return rule.strict || annotates_head(predicate, rule);
    }
    rule.strict && is_among(PROLOG_BUILTINS)
}

/// Whether the head of `rule` has the form `atom : predicate(..)`.
fn annotates_head(predicate: Signature, rule: &Rule) -> bool {
    let Effect::Derive(head @ Head::Disjunction(_)) = &rule.effect else {
        return false;
    };
    head.parts().iter().any(|part| match part.condition {
        [Literal::Atom(Sign::Positive, atom)] => atom.signature() == Some(predicate),
        _ => false,
    })
}

fn unsupported_builtin(predicate: Signature, span: Span) -> Fault {
    Fault::new(
        span,
        format!("the built-in `{predicate}` is not supported here"),
    )
    .on(predicate.name)
    .help(
        "this is an answer set program, since a file of it has clingo's syntax or does not end \
             in .pl or .cpl; define it with facts, rules and aggregates",
    )
}
