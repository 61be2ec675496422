//! The objective and the constraints, from the program and the options, and the probabilities that
//! they speak of.

use pasp_circuit::{Circuit, NodeId, Range};
use pasp_compile::Goal;
use pasp_optimize::tune::{Constraint, Expression, Problem};
use pasp_program::{Atom, Grounding};
use pasp_syntax::ast::{Comparison, GoalLiteral, Relation};
use pasp_syntax::core::{Core, Role};
use pasp_syntax::{Fault, Span, Term, Vocabulary, parse_comparison, parse_expression};

use super::arithmetic::{self, Meaningless};
use super::{Objective, OptimizeOptions};
use crate::Bound;
use crate::task::Task;
use crate::variables::Variables;

/// The lower or the upper probability of an atom.
#[derive(PartialEq)]
struct Chance {
    bound: Bound,
    atom: Term,
}

/// An optimization task as it is written.
pub(super) struct Statement<'a> {
    /// The terms of the objective.
    objective: Vec<(Term, Span)>,
    maximizes: bool,
    constraints: Vec<Comparison>,
    /// The probabilities that occur, each with the place of its first use.
    chances: Vec<(Chance, Span)>,
    vocabulary: &'a Vocabulary<'a>,
    /// The probability that a bare atom stands for.
    target: Bound,
}

/// A constraint over the roots of a circuit, as it is written.
pub(super) struct Sides {
    pub left: Expression,
    relation: Relation,
    pub right: Expression,
    pub span: Span,
}

/// A statement over the roots of a circuit.
pub(super) struct Expressions {
    pub objective: Expression,
    maximizes: bool,
    pub constraints: Vec<Sides>,
}

impl Expressions {
    /// The problem in the solver's form, which minimizes and has only weak inequalities.
    pub fn problem(&self, circuit: Circuit, ranges: Vec<Range>) -> Problem {
        let mut constraints = Vec::new();
        for sides in &self.constraints {
            let left = sides.left.clone();
            let right = sides.right.clone();
            constraints.push(match sides.relation {
                Relation::Equal => Constraint::equal(left, right),
                Relation::Less | Relation::AtMost => Constraint::at_least(right, left),
                _ => Constraint::at_least(left, right),
            });
        }

        let sign = if self.maximizes { -1.0 } else { 1.0 };
        Problem {
            circuit,
            ranges,
            objective: self.objective.clone().scaled(sign),
            constraints,
        }
    }
}

impl<'a> Statement<'a> {
    /// Reads the task, and mentions its atoms in `core`.
    pub fn new(
        task: &mut Task,
        core: &mut Core,
        vocabulary: &'a Vocabulary<'a>,
        options: &OptimizeOptions,
    ) -> Result<Self, Fault> {
        let mut statement = Self {
            objective: Vec::new(),
            maximizes: false,
            constraints: Vec::new(),
            chances: Vec::new(),
            vocabulary,
            target: options.target,
        };
        statement.take_from_program(core)?;
        statement.take_from_options(task, options)?;
        statement.apply_constants(core);
        statement.find_chances()?;

        let has_queries = core
            .mentioned()
            .any(|mention| matches!(mention.role, Role::Query(_)));
        for (index, (chance, span)) in statement.chances.iter().enumerate() {
            mention(core, Role::Listed(index), &chance.atom, *span);
        }
        if !has_queries && options.queries.is_empty() {
            statement.query_derived_atoms(core);
        }

        Ok(statement)
    }

    fn take_from_program(&mut self, core: &mut Core) -> Result<(), Fault> {
        if let Some((_, span)) = core.optimizations.get(1) {
            let message = "a program has at most one `prob_optimize`";
            return Err(Fault::new(*span, message));
        }

        if let Some((written, span)) = core.optimizations.pop() {
            mention(core, Role::Query(1), &written.query, span);
            let terms = written.objective.into_iter();
            self.objective = terms.map(|term| (term, span)).collect();
            self.constraints = written.constraints;
        }
        Ok(())
    }

    fn take_from_options(
        &mut self,
        task: &mut Task,
        options: &OptimizeOptions,
    ) -> Result<(), Fault> {
        if let Some(objective) = &options.objective {
            let span = match objective {
                Objective::Minimize(text) => task.argument("--minimize", text),
                Objective::Maximize(text) => task.argument("--maximize", text),
            };
            self.objective = vec![(parse_expression(&task.sources, span)?, span)];
            self.maximizes = matches!(objective, Objective::Maximize(_));
        }

        for text in &options.constraints {
            let span = task.argument("--subject-to", text);
            let chain = parse_comparison(&task.sources, span)?;
            self.constraints.extend(chain);
        }
        Ok(())
    }

    fn apply_constants(&mut self, core: &mut Core) {
        for (term, _) in &mut self.objective {
            core.apply_constants(term);
        }
        for comparison in &mut self.constraints {
            core.apply_constants(&mut comparison.left);
            core.apply_constants(&mut comparison.right);
        }
    }

    /// Reads everything once before there is a circuit, to find mistakes and the probabilities.
    fn find_chances(&mut self) -> Result<(), Fault> {
        let mut chances: Vec<(Chance, Span)> = Vec::new();
        let mut record = |chance: Chance, span: Span| {
            if chances.iter().all(|(known, _)| *known != chance) {
                chances.push((chance, span));
            }
            NodeId::ONE
        };
        self.read_objective(&mut record)?;
        self.read_constraints(&mut record)?;

        self.chances = chances;
        Ok(())
    }

    /// Makes a query of each derived atom that occurs.
    fn query_derived_atoms(&self, core: &mut Core) {
        let mut queried = Vec::new();
        for (Chance { atom, .. }, span) in &self.chances {
            if self.is_derived(atom) && !queried.contains(&atom) {
                mention(core, Role::Query(1), atom, *span);
                queried.push(atom);
            }
        }
    }

    fn is_derived(&self, atom: &Term) -> bool {
        atom.signature()
            .is_some_and(|predicate| self.vocabulary.is_derived(predicate))
    }

    /// A goal for each probability.
    pub fn goals(
        &self,
        task: &mut Task,
        grounding: &Grounding,
        variables: &Variables,
    ) -> Result<Vec<Goal>, Fault> {
        let mut goals = Vec::new();
        for (index, (Chance { bound, atom }, span)) in self.chances.iter().enumerate() {
            let fault = |message: String| Fault::new(*span, message).on(atom.to_string());

            let mentioned = grounding.mentioned.iter();
            let mut instances = mentioned.filter(|one| one.role == Role::Listed(index));
            let literals = match (instances.next(), instances.next()) {
                (Some(only), None) if atom.is_ground() => &only.literals,
                _ => return Err(fault(format!("`{atom}` is not one ground atom"))),
            };

            if literals[0].atom() == Atom::FALSE {
                if !self.is_derived(atom) {
                    return Err(fault(format!("the program has no fact `{atom}`")));
                }
                task.warn(fault(format!(
                    "the program cannot derive `{atom}`, so its probability is 0"
                )));
            }
            goals.push(variables.goal(*bound, literals));
        }
        Ok(goals)
    }

    /// The expressions, given the root of each of the [goals](Self::goals). Without an objective,
    /// it is the sum of all `parameters`.
    pub fn expressions(&self, roots: &[NodeId], parameters: usize) -> Result<Expressions, Fault> {
        let mut root_of = |chance: Chance, _: Span| {
            let index = self.chances.iter().position(|(known, _)| *known == chance);
            roots[index.expect("the first reading found every probability")]
        };

        let mut terms = self.read_objective(&mut root_of)?;
        if terms.is_empty() {
            let literals = (0..parameters).map(|at| NodeId::literal(at, true));
            terms = literals.map(Expression::Probability).collect();
        }

        Ok(Expressions {
            objective: Expression::Sum(terms.into_iter().map(|term| (1.0, term)).collect()),
            maximizes: self.maximizes,
            constraints: self.read_constraints(&mut root_of)?,
        })
    }

    fn read_objective(
        &self,
        root_of: &mut impl FnMut(Chance, Span) -> NodeId,
    ) -> Result<Vec<Expression>, Fault> {
        let terms = self.objective.iter();
        terms
            .map(|(term, span)| self.read(term, *span, root_of))
            .collect()
    }

    fn read_constraints(
        &self,
        root_of: &mut impl FnMut(Chance, Span) -> NodeId,
    ) -> Result<Vec<Sides>, Fault> {
        let mut constraints = Vec::new();
        for comparison in &self.constraints {
            let span = comparison.span;
            constraints.push(Sides {
                left: self.read(&comparison.left, span, root_of)?,
                relation: comparison.relation,
                right: self.read(&comparison.right, span, root_of)?,
                span,
            });
        }
        Ok(constraints)
    }

    fn read(
        &self,
        term: &Term,
        span: Span,
        root_of: &mut impl FnMut(Chance, Span) -> NodeId,
    ) -> Result<Expression, Fault> {
        arithmetic::read(term, &mut |atom| Some(root_of(self.chance(atom)?, span)))
            .map_err(|Meaningless(part)| self.explain(part, span))
    }

    /// Reads `atom`, `lower(atom)` or `upper(atom)`.
    fn chance(&self, term: &Term) -> Option<Chance> {
        let is_known = |atom: &Term| {
            atom.signature()
                .is_some_and(|predicate| self.vocabulary.is_defined(predicate))
        };

        if is_known(term) {
            return Some(Chance {
                bound: self.target,
                atom: term.clone(),
            });
        }
        with_named_bound(term).filter(|chance| is_known(&chance.atom))
    }

    /// Says why `part` has no meaning in an expression.
    fn explain(&self, part: &Term, span: Span) -> Fault {
        let named = with_named_bound(part);
        let atom = named.as_ref().map_or(part, |chance| &chance.atom);
        if let Some(predicate) = atom.signature() {
            return self.vocabulary.unknown(predicate, span, "");
        }

        let message = format!("`{part}` is not a number, an atom or defined arithmetic");
        Fault::new(span, message)
            .on(part.to_string())
            .help("expressions use + - * / ** abs exp log sqrt, and lower(atom) or upper(atom)")
    }
}

fn mention(core: &mut Core, role: Role, atom: &Term, span: Span) {
    let literal = GoalLiteral::new(atom.clone(), true);
    core.mention(role, &[literal], span);
}

/// Reads `lower(atom)` or `upper(atom)`.
fn with_named_bound(term: &Term) -> Option<Chance> {
    let (Term::Func(name, _), [atom]) = (term, term.arguments()) else {
        return None;
    };
    let bound = match &name[..] {
        "lower" => Bound::Lower,
        "upper" => Bound::Upper,
        _ => return None,
    };

    Some(Chance {
        bound,
        atom: atom.clone(),
    })
}
