//! Recognizes a program that `learn` or `optimize` wrote after grounding it through clingo.
//!
//! Such a program has a probabilistic rule for each instance, with clingo's values in the place of
//! variables. There `1.0` is `1` and arguments are evaluated, so to Prolog the rule would never fire:
//!
//! ```text
//! link(a,1.0).
//! 0.3::up(a) :- link(a,1).       % was  optimizable::up(A) :- link(A,W).
//! 0.4::half(1) :- 1 is 2/2.      % was  optimizable::half(H) :- n(N), H is N/2.
//! 0.5::on(3) :- on(3-1).         % was  optimizable::on(T) :- on(T-1).
//! ```
//!
//! Nobody writes such a rule for Prolog, so one of them sends the program back to clingo.

use rustc_hash::FxHashSet;

use super::goals_of;
use crate::ast::{Kind, Literal, Statement};
use crate::{Fault, Signature, Term};

/// One argument of a predicate.
type Position<'a> = (Signature<'a>, usize);

struct Clause<'a> {
    statement: &'a Statement,
    heads: Vec<&'a Term>,
    goals: Vec<&'a Term>,
}

/// The warning for the first rule of `statements` that only clingo's reading explains.
pub(crate) fn clingo_instance(statements: &[Statement]) -> Option<Fault> {
    if !statements.iter().any(may_be_instance) {
        return None;
    }
    let clauses: Vec<Clause> = statements.iter().filter_map(Clause::of).collect();
    let (instances, others): (Vec<&Clause>, Vec<&Clause>) = clauses
        .iter()
        .partition(|clause| may_be_instance(clause.statement));

    let floats = float_positions(&clauses);
    let mut heads = FxHashSet::default();
    if !floats.is_empty() {
        let all = clauses.iter().flat_map(|clause| &clause.heads);
        let has_floats = |head: &Term| arguments(head).any(|(at, _)| floats.contains(&at));
        heads.extend(all.filter(|head| has_floats(head)).map(ToString::to_string));
    }
    let misses_float = |goal: &Term| match goal.parts() {
        Some(("is", [Term::Int(_), value])) => is_float(value, &[]),
        _ => {
            let is_miss = |(at, value): (Position, &Term)| {
                matches!(value, Term::Int(_)) && floats.contains(&at)
            };
            arguments(goal).any(is_miss) && !heads.contains(&goal.to_string())
        }
    };

    let uses_operations = others.iter().any(|clause| {
        let atoms = clause.heads.iter().chain(&clause.goals);
        let mut data = atoms.flat_map(|atom| data_of(atom));
        data.any(is_operation)
    });

    let found = instances.iter().find(|clause| {
        clause.goals.iter().any(|goal| misses_float(goal))
            || !uses_operations && clause.counts_on_evaluation()
    })?;
    let message = "this rule counts on `1.0` being `1`, or on arguments being evaluated";
    let help = "so the program is read as an answer set program";
    Some(Fault::new(found.statement.span, message).help(help))
}

/// Whether `statement` is a probabilistic rule that spells an integer.
fn may_be_instance(statement: &Statement) -> bool {
    let Kind::Annotated { body, .. } = &statement.kind else {
        return false;
    };
    let is_integer = |term: &Term| matches!(term, Term::Int(_));
    body.iter()
        .any(|literal| matches!(literal, Literal::Atom(_, goal) if goal.contains(&is_integer)))
}

impl<'a> Clause<'a> {
    fn of(statement: &'a Statement) -> Option<Self> {
        let (Kind::Rule { body, .. } | Kind::Annotated { body, .. }) = &statement.kind else {
            return None;
        };
        let mut goals = Vec::new();
        for literal in body {
            literal.terms(&mut |_, goal| goals.extend(goals_of(goal)));
        }
        Some(Self {
            statement,
            heads: statement.kind.head_atoms(),
            goals,
        })
    }

    /// Whether an argument is arithmetic on the value of a variable, which then stands elsewhere too.
    /// With two such values, as in `edge(1-2) :- node(1), node(2).`, it is more likely a pair.
    fn counts_on_evaluation(&self) -> bool {
        let data = || (self.heads.iter().chain(&self.goals)).flat_map(|atom| data_of(atom));
        let is_value = |term: &Term| data().any(|own| own == term);
        let is_pair =
            |term: &Term| matches!(term.parts(), Some(("-", sides)) if sides.iter().all(is_value));

        data().any(|term| {
            is_operation(term)
                && has_only_integers(term)
                && term.contains(&|part| matches!(part, Term::Int(_)) && is_value(part))
                && !is_pair(term)
        })
    }

    /// The variables that may be floats, given the positions that may hold `floats`.
    fn float_variables(&self, floats: &FxHashSet<Position>) -> Vec<&'a Term> {
        let mut variables = Vec::new();
        for goal in &self.goals {
            if let Some(("is" | "=", [result, value])) = goal.parts() {
                variables.extend(is_float(value, &variables).then_some(result));
            } else if !floats.is_empty() {
                let passed = arguments(goal).filter(|(at, _)| floats.contains(at));
                variables.extend(passed.map(|(_, value)| value));
            }
        }
        variables.retain(|term| matches!(term, Term::Var(_)));
        variables
    }
}

/// The positions at which a head may have a float without a fraction.
fn float_positions<'a>(clauses: &[Clause<'a>]) -> FxHashSet<Position<'a>> {
    let mut floats = FxHashSet::default();
    loop {
        let before = floats.len();
        for clause in clauses {
            let variables = clause.float_variables(&floats);
            for (at, value) in clause.heads.iter().flat_map(|head| arguments(head)) {
                let is_whole = matches!(value, Term::Real(number) if number.to_i32().is_some());
                if is_whole || variables.contains(&value) {
                    floats.insert(at);
                }
            }
        }
        if floats.len() == before {
            return floats;
        }
    }
}

fn arguments(atom: &Term) -> impl Iterator<Item = (Position<'_>, &Term)> {
    let numbered = atom.arguments().iter().enumerate();
    numbered.filter_map(|(index, value)| Some(((atom.signature()?, index), value)))
}

/// Whether `is` makes a float of `term`, if these `variables` are floats.
fn is_float(term: &Term, variables: &[&Term]) -> bool {
    match term.parts() {
        Some(("/" | "sqrt" | "exp" | "log" | "float", [_, ..])) => true,
        Some(("+" | "-" | "*" | "**" | "^" | "abs" | "min" | "max", operands)) => {
            operands.iter().any(|operand| is_float(operand, variables))
        }
        Some(_) => false,
        None => matches!(term, Term::Real(_)) || variables.contains(&term),
    }
}

/// The arguments of `atom` that Prolog does not evaluate. Those of a question are its atom's.
fn data_of(atom: &Term) -> &[Term] {
    match atom.parts() {
        Some(("query" | "evidence" | "utility", [asked, ..])) => asked.arguments(),
        Some(("is" | "between", _)) | None => &[],
        Some((name, data)) if name == "=" || name.starts_with(char::is_alphabetic) => data,
        Some(_) => &[],
    }
}

fn is_operation(term: &Term) -> bool {
    matches!(term.parts(), Some(("+" | "-" | "*", [_, _])))
}

fn has_only_integers(term: &Term) -> bool {
    matches!(term, Term::Int(_)) || is_operation(term) && term.children().all(has_only_integers)
}
