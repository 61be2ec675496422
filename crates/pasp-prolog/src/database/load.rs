//! The rules of the core to clauses.

use pasp_syntax::ast::{Literal, Sign};
use pasp_syntax::core::{Core, Effect, PrologStyle, Role};
use pasp_syntax::{Fault, Span, Term};
use rustc_hash::FxHashMap;

use super::{Author, ChoiceRule, Clause, Database, Origin, open_arguments};
use crate::terms::{Functor, Id, Patterns, Store};
use crate::{Error, Result};

/// The clauses with a negated head, by their predicates in the order of the program.
#[derive(Default)]
struct Inhibitors(Vec<(Functor, Vec<Clause>)>);

impl<'a> Database<'a> {
    pub fn new(
        core: &'a Core,
        style: &'a PrologStyle,
        store: &mut Store,
        takes_shortcuts: bool,
    ) -> Result<Self> {
        let mut database = Self {
            rules: &core.rules,
            declarations: &style.declarations,
            predicates: Vec::new(),
            choices: vec![ChoiceRule::coin()],
            interventions: FxHashMap::default(),
            is_portable: true,
            indexes: Default::default(),
            procedures: Vec::new(),
        };
        database.add_library(store);

        let mut patterns = Patterns::new(store);
        let mut inhibitors = Inhibitors::default();
        for (origin, rule) in core.rules.iter().enumerate() {
            patterns.forget();
            for clause in database.clauses_of(&mut patterns, origin as Origin) {
                database.add(patterns.store, clause, &mut inhibitors);
            }
            require_prolog(&patterns, rule.span)?;
        }

        for (functor, clauses) in inhibitors.0 {
            database.inhibit(store, functor, clauses);
        }
        database.add_interventions(core, store)?;
        database.analyze(store);
        if takes_shortcuts && database.make_closures_linear(store) {
            database.analyze(store);
        }
        Ok(database)
    }

    fn clauses_of(&mut self, patterns: &mut Patterns, origin: Origin) -> Vec<Clause> {
        let rule = &self.rules[origin as usize];
        match &rule.effect {
            Effect::Derive(head) => Vec::from_iter(head.as_atom().map(|atom| Clause {
                head: patterns.of(atom),
                body: body(patterns, &rule.body),
                origin: Some(origin),
            })),
            Effect::Choose(choice) => self.add_choice(patterns, choice, origin),
            _ => Vec::new(),
        }
    }

    fn add(&mut self, store: &Store, mut clause: Clause, inhibitors: &mut Inhibitors) {
        let functor_of = |atom: Id| store.functor_of(atom).expect("a head is an atom");
        if functor_of(clause.head) != Functor::NOT {
            let predicate = self.predicate(functor_of(clause.head), Author::User);
            predicate.clauses.push(clause);
            return;
        }

        clause.head = store.arguments(clause.head)[0];
        let functor = functor_of(clause.head);
        match inhibitors.0.iter_mut().find(|(own, _)| *own == functor) {
            Some((_, clauses)) => clauses.push(clause),
            None => inhibitors.0.push((functor, vec![clause])),
        }
    }

    /// Lets an atom of `functor` hold if one of its clauses derives it and no inhibitor does.
    fn inhibit(&mut self, store: &mut Store, functor: Functor, inhibitors: Vec<Clause>) {
        let origin = inhibitors[0].origin;
        let causes = std::mem::take(&mut self.predicate(functor, Author::User).clauses);
        let caused = self.add_part(store, functor, "caused", causes);
        let inhibited = self.add_part(store, functor, "inhibited", inhibitors);

        let arguments = open_arguments(store, functor);
        let [head, caused, inhibited] =
            [functor, caused, inhibited].map(|own| store.compound(own, &arguments));
        let not_inhibited = store.compound(Functor::NOT, &[inhibited]);
        let body = store.conjunction(&[caused, not_inhibited]);
        let predicate = self.predicate(functor, Author::User);
        predicate.clauses.push(Clause { head, body, origin });
    }

    /// Gives each atom that is made true a fact. The engine drops the answers that are made false.
    fn add_interventions(&mut self, core: &Core, store: &mut Store) -> Result<()> {
        let mut patterns = Patterns::new(store);
        for (origin, rule) in core.rules.iter().enumerate() {
            if let Effect::Mention { index, atoms, .. } = &rule.effect
                && core.mentions[*index].role == Role::Intervention
            {
                let head = patterns.of(&atoms[0]);
                require_prolog(&patterns, rule.span)?;
                let value = core.mentions[*index].signs[0];
                self.interventions.insert(head, value);

                let functor = patterns.store.functor_of(head).expect("this is an atom");
                let predicate = self.predicate(functor, Author::User);
                predicate.traits.is_intervened = true;
                if value {
                    let fact = Clause {
                        head,
                        body: Id::TRUE,
                        origin: Some(origin as Origin),
                    };
                    predicate.clauses.insert(0, fact);
                }
            }
        }
        Ok(())
    }
}

/// Fails if the statement at `span` had a term that only clingo can ground.
pub(crate) fn require_prolog(patterns: &Patterns, span: Span) -> Result<()> {
    if patterns.met_foreign {
        let fault = Fault::new(
            span,
            "Prolog has no intervals, pools or other terms of clingo",
        );
        return Err(Error::Unordered(Box::new(fault)));
    }
    Ok(())
}

/// The goal of a literal.
pub(super) fn goal_of(literal: &Literal) -> &Term {
    match literal {
        Literal::Atom(Sign::Positive, goal) => goal,
        _ => unreachable!("a Prolog-style body has only goals"),
    }
}

/// `literals` as one goal.
pub(crate) fn body(patterns: &mut Patterns, literals: &[Literal]) -> Id {
    let goals = patterns.of_all(literals.iter().map(goal_of));
    let body = patterns.store.conjunction(&goals);
    with_order(patterns.store, body)
}

/// Marks the goals of `body` that a cut follows, since the order of their solutions matters.
pub(super) fn with_order(store: &mut Store, body: Id) -> Id {
    if !has_cut(store, body) {
        return body;
    }
    let Some((functor, &[mut first, second])) = store.parts(body) else {
        return body;
    };

    first = if functor == Functor::AND && has_cut(store, second) {
        store.compound(Functor::ORDERED, &[first])
    } else {
        with_order(store, first)
    };
    let second = with_order(store, second);
    store.compound(functor, &[first, second])
}

/// Whether `body` has a cut that reaches its clause.
pub(super) fn has_cut(store: &Store, mut body: Id) -> bool {
    loop {
        body = match store.parts(body) {
            Some((Functor::AND | Functor::OR, &[first, _])) if has_cut(store, first) => {
                return true;
            }
            Some((Functor::AND | Functor::OR | Functor::IF, &[_, second])) => second,
            Some((Functor::ORDERED, &[goal])) => goal,
            _ => return body == Id::CUT,
        };
    }
}
