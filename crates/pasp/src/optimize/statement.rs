//! The objective and the constraints, from the program and the options, and the probabilities that they speak of.

use pasp_circuit::NodeId;
use pasp_compile::Goal;
use pasp_optimize::tune::Expression;
use pasp_program::{Atom, Grounding};
use pasp_syntax::ast::{Comparison, GoalLiteral};
use pasp_syntax::core::{Core, Role};
use pasp_syntax::{Fault, Span, Term, Vocabulary, parse_comparison, parse_expression};

use super::{Objective, OptimizeOptions};
use crate::Bound;
use crate::task::Task;
use crate::variables::Variables;

pub(super) struct Statement<'a> {
    /// The terms of the objective.
    objective: Vec<(Term, Span)>,
    /// 1 to minimize, -1 to maximize.
    pub sign: f64,
    pub constraints: Vec<Comparison>,
    /// The probabilities that occur, each with the place of its first use.
    atoms: Vec<((Bound, Term), Span)>,
    vocabulary: &'a Vocabulary<'a>,
    target: Bound,
}

/// The objective if there is one, and the two sides of each constraint.
type Expressions = (Option<Expression>, Vec<[Expression; 2]>);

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
            sign: 1.0,
            constraints: Vec::new(),
            atoms: Vec::new(),
            vocabulary,
            target: options.target,
        };
        if let Some((_, span)) = core.optimizations.get(1) {
            return Err(Fault::new(
                *span,
                "a program has at most one `prob_optimize`",
            ));
        }
        if let Some((written, span)) = core.optimizations.pop() {
            core.mention(
                Role::Query(1),
                &[GoalLiteral {
                    atom: written.query,
                    positive: true,
                }],
                span,
            );
            statement.objective = written
                .objective
                .into_iter()
                .map(|term| (term, span))
                .collect();
            statement.constraints = written.constraints;
        }
        if let Some(objective) = &options.objective {
            let (option, sign, text) = match objective {
                Objective::Minimize(text) => ("--minimize", 1.0, text),
                Objective::Maximize(text) => ("--maximize", -1.0, text),
            };
            let span = task.argument(option, text);
            (statement.objective, statement.sign) =
                (vec![(parse_expression(&task.sources, span)?, span)], sign);
        }
        for text in &options.constraints {
            let span = task.argument("--subject-to", text);
            statement
                .constraints
                .extend(parse_comparison(&task.sources, span)?);
        }
        let sides = statement
            .constraints
            .iter_mut()
            .flat_map(|comparison| [&mut comparison.left, &mut comparison.right]);
        statement
            .objective
            .iter_mut()
            .map(|(term, _)| term)
            .chain(sides)
            .for_each(|term| core.apply_constants(term));

        let mut atoms: Vec<((Bound, Term), Span)> = Vec::new();
        statement.read(|probability, span| {
            if atoms.iter().all(|(known, _)| *known != probability) {
                atoms.push((probability, span));
            }
            NodeId::ONE
        })?;
        let has_queries = !options.queries.is_empty()
            || core
                .mentioned()
                .any(|mention| matches!(mention.role, Role::Query(_)));
        for (index, ((_, atom), span)) in atoms.iter().enumerate() {
            let literal = [GoalLiteral {
                atom: atom.clone(),
                positive: true,
            }];
            core.mention(Role::Listed(index), &literal, *span);
            // With no query, the derived atoms of the task are reported.
            if !has_queries
                && statement.is_derived(atom)
                && atoms[..index]
                    .iter()
                    .all(|((_, earlier), _)| earlier != atom)
            {
                core.mention(Role::Query(1), &literal, *span);
            }
        }
        Ok(Self { atoms, ..statement })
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
        let goal = |(index, ((bound, atom), span)): (usize, &((Bound, Term), Span))| {
            let mut instances = grounding
                .mentioned
                .iter()
                .filter(|mentioned| mentioned.role == Role::Listed(index));
            let fault = |message: String| Fault::new(*span, message).on(atom.to_string());
            let only = instances
                .next()
                .filter(|_| atom.is_ground() && instances.next().is_none());
            let literals = &only
                .ok_or_else(|| fault(format!("`{atom}` is not one ground atom")))?
                .literals;
            match literals[0].atom() {
                Atom::FALSE if self.is_derived(atom) => task.warn(fault(format!(
                    "the program cannot derive `{atom}`, so its probability is 0"
                ))),
                Atom::FALSE => return Err(fault(format!("the program has no fact `{atom}`"))),
                _ => {}
            }
            Ok(variables.goal(*bound, literals))
        };
        self.atoms.iter().enumerate().map(goal).collect()
    }

    /// The expressions, given the root of each of the [goals](Self::goals).
    pub fn expressions(&self, roots: &[NodeId]) -> Result<Expressions, Fault> {
        self.read(|probability, _| {
            self.atoms
                .iter()
                .position(|(known, _)| *known == probability)
                .map_or(NodeId::ZERO, |at| roots[at])
        })
    }

    fn read(
        &self,
        mut root: impl FnMut((Bound, Term), Span) -> NodeId,
    ) -> Result<Expressions, Fault> {
        let mut read = |term: &Term, span: Span| {
            Expression::of(term, &mut |atom| {
                self.probability(atom)
                    .map(|probability| root(probability, span))
            })
            .map_err(|part| self.meaningless(part, span))
        };
        let terms = self
            .objective
            .iter()
            .map(|(term, span)| Ok((1.0, read(term, *span)?)))
            .collect::<Result<Vec<_>, Fault>>()?;
        let sides = self.constraints.iter().map(|comparison| {
            Ok([
                read(&comparison.left, comparison.span)?,
                read(&comparison.right, comparison.span)?,
            ])
        });
        Ok((
            (!terms.is_empty()).then_some(Expression::Sum(terms)),
            sides.collect::<Result<_, Fault>>()?,
        ))
    }

    /// Reads `atom`, `lower(atom)` or `upper(atom)`.
    fn probability(&self, term: &Term) -> Option<(Bound, Term)> {
        let is_known = |atom: &Term| {
            atom.signature()
                .is_some_and(|predicate| self.vocabulary.is_defined(predicate))
        };
        let (bound, atom) = if is_known(term) {
            (self.target, term)
        } else {
            bounded(term)?
        };
        is_known(atom).then(|| (bound, atom.clone()))
    }

    fn meaningless(&self, part: &Term, span: Span) -> Fault {
        match bounded(part).map_or(part, |(_, atom)| atom).signature() {
            Some(predicate) => self.vocabulary.unknown(predicate, span, ""),
            None => Fault::new(
                span,
                format!("`{part}` is not a number, an atom or defined arithmetic"),
            )
            .on(part.to_string())
            .help("expressions use + - * / ** abs exp log sqrt, and lower(atom) or upper(atom)"),
        }
    }
}

fn bounded(term: &Term) -> Option<(Bound, &Term)> {
    match (term, term.arguments()) {
        (Term::Func(name, _), [atom]) if name == "lower" => Some((Bound::Lower, atom)),
        (Term::Func(name, _), [atom]) if name == "upper" => Some((Bound::Upper, atom)),
        _ => None,
    }
}
