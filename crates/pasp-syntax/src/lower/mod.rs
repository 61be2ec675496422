//! Statements of every dialect to the [core](crate::core).
//!
//! Each statement is lowered alone, to any number of rules:
//!
//! | Module | Takes away |
//! |---|---|
//! | [`body`] | disjunctions and negated groups in bodies |
//! | [`builtins`] | Prolog's `is`, comparisons and `between/3` |
//! | [`choice`] | annotations, which become random choices |
//! | [`continuous`] | declarations of continuous variables, which are set aside |
//! | [`statistical`] | statistical statements, which become choice rules and constraints |
//! | [`question`] | `query/1`, `evidence/2`, `utility/2` and sums, which become mentions |
//!
//! Constants are replaced on the way. A rule that is plain clingo comes out as it went in, and so do
//! the bodies of a Prolog-style program.

mod body;
mod builtins;
mod choice;
mod continuous;
mod question;
mod statistical;

pub(crate) use body::product;

use crate::ast::{External, Head, Interval, Kind, Literal, Relation, Semantics};
use crate::constants::Constants;
use crate::core::{Core, Effect, ExternalValue, PrologStyle, Role, Rule};
use crate::probability::check_range;
use crate::{
    Dialect, Document, Fault, Limits, Number, Place, Result, Span, Spanned, Term, UnaryOp,
    Vocabulary, cplint,
};

/// What `?::` stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OpenMeans {
    /// A decision, as in DT-ProbLog.
    Decision,
    /// A learnable probability, as in dPASP.
    Learnable,
}

/// Lowers a document, whose predicates are in `vocabulary`.
pub fn lower(document: &Document, vocabulary: &Vocabulary, open: OpenMeans) -> Result<Core> {
    vocabulary.check_continuous(document)?;
    let mut core = Core {
        constants: Constants::of(document)?,
        warnings: document.warnings.clone(),
        prolog: document.prolog.clone().map(|declarations| PrologStyle {
            declarations,
            queries: Vec::new(),
        }),
        ..Core::default()
    };

    for (index, statement) in document.statements.iter().enumerate() {
        let mut lowering = Lowering {
            core: &mut core,
            vocabulary,
            limits: &document.limits,
            open,
            index,
            span: statement.span,
            dialect: document.dialect(statement.span.file),
        };
        lowering.statement(&statement.kind)?;
    }

    for Spanned { value, span } in &document.interventions {
        core.mention(Role::Intervention, std::slice::from_ref(value), *span);
    }

    let Some(style) = &mut core.prolog else {
        let undefined = vocabulary.check_undefined(&core.rules)?;
        core.warnings.extend(undefined);
        return Ok(core);
    };
    let is_query = |rule: &&Rule| {
        matches!(rule.effect, Effect::Mention { index, .. }
            if matches!(core.mentions[index].role, Role::Query(_)))
    };
    style.queries = core.rules.iter().filter(is_query).cloned().collect();
    core.warnings.append(&mut style.declarations.warnings);
    Ok(core)
}

/// The lowering of one statement.
struct Lowering<'a> {
    /// What the earlier statements gave, and what this one adds to.
    core: &'a mut Core,
    vocabulary: &'a Vocabulary<'a>,
    limits: &'a Limits,
    open: OpenMeans,
    /// The index of the statement in the document.
    index: usize,
    span: Span,
    dialect: Dialect,
}

impl Lowering<'_> {
    fn statement(&mut self, kind: &Kind) -> Result<()> {
        if let Some(declaration) = self.vocabulary.declaration(kind) {
            return self.continuous(declaration);
        }

        match kind {
            Kind::Rule { head, body } => self.rule(head, body)?,
            Kind::Annotated {
                heads,
                body,
                is_map,
            } => self.annotated(heads, body, *is_map)?,
            Kind::UncertainConstraint { probability, body } => {
                self.uncertain_constraint(probability, body)?;
            }
            Kind::Semantics(semantics) => self.semantics(*semantics)?,
            Kind::Inference(method) if method == "exact" => {}
            Kind::Inference(method) => {
                let note = self.fault(format!("`{method}` is ignored: the answers are exact"));
                self.core.warnings.push(note);
            }
            Kind::Statistical(statistical) => self.statistical(statistical)?,
            Kind::External(external) => self.external(external)?,
            Kind::Sum(sum) => self.sum(sum)?,
            Kind::Query { query, evidence } => {
                let literals = [&query[..], evidence].concat();
                self.core
                    .mention(Role::Query(query.len()), &literals, self.span);
            }
            Kind::Optimize(task) => self.core.optimizations.push(((**task).clone(), self.span)),
            // These are read as data.
            Kind::Observation(_) | Kind::Train(_) | Kind::Test(_) | Kind::Learn { .. } => {}
            // These have had their effect already.
            Kind::Const(_) | Kind::Include(_) | Kind::Consult(_) | Kind::Part(_) => {}
        }
        Ok(())
    }

    fn rule(&mut self, head: &Head, body: &[Literal]) -> Result<()> {
        if let Some(wrapper) = cplint::wrapper(head, body)
            && !self.vocabulary.defines(wrapper)
        {
            return Ok(());
        }

        let Some(pool) = head.as_atom() else {
            let mut head = head.clone();
            self.builtins_in_head(&mut head)?;
            return self.push_for_each_branch(Effect::Derive(head), body);
        };

        for atom in pool.alternatives() {
            // A program may both ask with `query/1` and test it.
            let is_question = self.question(atom, body)?;
            if !is_question || self.vocabulary.tests(atom) {
                self.push_for_each_branch(Effect::Derive(Head::atom(atom.clone())), body)?;
            }
        }
        Ok(())
    }

    /// Adds what a `#semantics` directive says to what earlier ones did.
    fn semantics(&mut self, new: Semantics) -> Result<()> {
        let earlier = self.core.semantics;
        let merged = |first: Semantics, second: Semantics| Semantics {
            logic: first.logic.or(second.logic),
            is_maxent: first.is_maxent.or(second.is_maxent),
        };
        if merged(earlier, new) != merged(new, earlier) {
            return Err(self.fault(format!("this contradicts the earlier `{earlier}`")));
        }
        self.core.semantics = merged(earlier, new);
        Ok(())
    }

    /// Lowers an external declaration. One whose value has variables becomes one for each value.
    fn external(&mut self, external: &External) -> Result<()> {
        let declare = |value| Effect::External {
            atom: external.atom.clone(),
            value,
        };

        if !external.value.is_ground() {
            for value in ExternalValue::ALL {
                let name = Term::func(value.name(), Vec::new());
                let mut body = external.body.clone();
                body.push(Literal::comparison(
                    external.value.clone(),
                    Relation::Equal,
                    name,
                ));
                self.push_for_each_branch(declare(value), &body)?;
            }
            return Ok(());
        }

        let mut value = external.value.clone();
        self.core.constants.apply(&mut value);
        match ExternalValue::ALL
            .into_iter()
            .find(|known| value.as_name() == Some(known.name()))
        {
            Some(known) => self.push_for_each_branch(declare(known), &external.body),
            None => Err(self.fault(format!(
                "an external is `true`, `false`, `free` or `release`, and not `{value}`"
            ))),
        }
    }

    /// Adds a rule for each plain body that `body` stands for.
    fn push_for_each_branch(&mut self, effect: Effect, body: &[Literal]) -> Result<()> {
        let bodies = self.plain_bodies(body)?;
        for (effect, body) in std::iter::repeat_n(effect, bodies.len()).zip(bodies) {
            self.push(effect, body)?;
        }
        Ok(())
    }

    /// Adds a rule whose body is already lowered.
    fn push(&mut self, mut effect: Effect, body: Vec<Literal>) -> Result<()> {
        effect.terms_mut(&mut |place, term| self.core.constants.apply_at(place, term));
        let mut rule = Rule {
            effect,
            body,
            span: self.span,
            strict: self.dialect == Dialect::Prolog,
        };

        // The parser takes `\+` in any term, for the sake of `evidence(\+a)`. Before a whole atom
        // it is that of a head which inhibits.
        let is_negation = |term: &Term| matches!(term, Term::Unary(UnaryOp::Not, _));
        let mut has_negation = false;
        rule.terms_mut(&mut |place, term| {
            let atom = term.inhibited().filter(|_| place != Place::Value);
            has_negation |= atom.unwrap_or(term).contains(&is_negation);
        });
        if has_negation {
            return Err(self.fault("negation cannot stand inside a term"));
        }

        self.core.rules.push(rule);
        Ok(())
    }

    /// The value of a term that must be a plain number. `what` names it in the error.
    fn number(&self, term: &Term, what: &str) -> Result<Number> {
        let value = self.evaluated(term).constant();
        value.ok_or_else(|| self.fault(format!("{what} must be a number, and `{term}` is not one")))
    }

    /// The value of a term that may be left out.
    fn optional_number(&self, term: Option<&Term>, what: &str) -> Result<Option<f64>> {
        match term {
            Some(term) => Ok(Some(self.number(term, what)?.to_f64())),
            None => Ok(None),
        }
    }

    /// The value of a range of probabilities.
    fn range(&self, ends: &Interval<Term>) -> Result<Interval<Number>> {
        let range = Interval {
            low: self.number(&ends.low, "an end of a range")?,
            high: self.number(&ends.high, "an end of a range")?,
        };
        check_range(range, self.span)?;
        Ok(range)
    }

    fn is_prolog_style(&self) -> bool {
        self.core.prolog.is_some()
    }

    /// An error about the whole statement.
    fn fault(&self, message: impl Into<String>) -> Fault {
        Fault::new(self.span, message)
    }
}
