//! The goals that are asked, and so what the ground program has.
//!
//! The mentions and the constraints come first. But a task depends on more than it mentions: a cycle
//! through negation can leave a world without answer sets, and a decision is listed even if it is of
//! no use. Such parts are *probed*, by a call without values for its arguments. That call was not
//! written by anybody, so it may well be an error or have no end. The part is then grounded only as
//! far as something else asks for it.

use std::ops::Range;

use pasp_syntax::Fault;
use pasp_syntax::core::{Core, Effect, PrologStyle, Rule};
use rustc_hash::FxHashSet;

use crate::database::{self, Author, Origin, open_arguments};
use crate::engine::{Answer, Engine, TableId};
use crate::graph::{Graph, Node};
use crate::terms::{Functor, Id, Patterns};
use crate::{Error, Result};

/// One instance of a mention.
#[derive(Clone)]
pub(crate) struct Asked {
    /// The index of the mention.
    pub mention: usize,
    /// The list of its atoms, and then its value.
    pub terms: Id,
    /// The node of each atom.
    pub nodes: Vec<Node>,
    /// The node of its body.
    pub body: Node,
    /// The nodes of the atoms that had variables. The instance exists if they can hold.
    pub enumerated: Vec<Node>,
}

#[derive(Default)]
pub(crate) struct Roots {
    pub asked: Vec<Asked>,
    /// The nodes that must not hold.
    pub constraints: Vec<Node>,
    /// The answers that are wanted for their own sake.
    pub kept: Vec<Node>,
    /// The nodes whose rules name the instances of choices that are wanted so.
    pub reported: Vec<Node>,
}

struct Search<'a, 'e> {
    engine: &'a mut Engine<'e>,
    core: &'a Core,
    roots: Roots,
}

impl Roots {
    pub fn find(engine: &mut Engine, core: &Core, style: &PrologStyle) -> Result<Self> {
        let mut search = Search {
            engine,
            core,
            roots: Self::default(),
        };
        // A directive may be one that is refused, and its error says more than those that follow.
        for (rule, origin) in core.rules.iter().zip(0..) {
            if matches!(&rule.effect, Effect::Derive(head) if head.is_empty()) {
                search.constraint(rule, origin)?;
            }
        }
        for (rule, origin) in core.rules.iter().zip(0..) {
            let instances = search.instances(rule, origin)?;
            search.roots.asked.extend(instances);
        }

        if search.engine.options.wants_everything && !core.rules.is_empty() {
            search.everything(&style.queries)?;
        }
        search.reported_choices()?;
        search.negative_cycles()?;

        let mut roots = search.roots;
        roots.kept.append(&mut engine.negative_cycles);
        Ok(roots)
    }
}

/// The result of a probe, unless the task was stopped.
fn unless_stopped<T>(result: Result<T>) -> Result<Result<T>> {
    match result {
        Err(Error::Stopped) => Err(Error::Stopped),
        result => Ok(result),
    }
}

impl Search<'_, '_> {
    fn answers(&self, table: TableId) -> Vec<Answer> {
        self.engine.tables[table].answers.clone()
    }

    /// The node of the one answer that `table` can have.
    fn only_node(&self, table: TableId) -> Node {
        let answers = &self.engine.tables[table].answers;
        answers.first().map_or(Node::FALSE, |answer| answer.node)
    }

    /// `:- goal.` is a constraint if the goal is uncertain, and otherwise a directive.
    fn constraint(&mut self, rule: &Rule, origin: Origin) -> Result<()> {
        let engine = &mut *self.engine;
        let goal = database::body(&mut Patterns::new(&mut engine.heap.store), &rule.body);
        let traits = engine.database.traits_of(&engine.heap.store, goal);
        let table = engine.solve_for(Id::NIL, goal, origin)?;

        let node = self.only_node(table);
        if traits.is_uncertain || !self.engine.graph.is_certain(node) {
            self.roots.constraints.push(node);
        } else if self.looks_like_constraint(goal) {
            let message = "this goal holds for certain, so it is a directive and not a constraint";
            self.engine.warnings.push(Fault::new(rule.span, message));
        }
        Ok(())
    }

    /// Whether `goal` starts with a predicate of the program that has arguments, or goes on after one.
    fn looks_like_constraint(&self, goal: Id) -> bool {
        let store = &self.engine.heap.store;
        let (goals, last) = store.chain(goal, Functor::AND);
        let first = goals.first().copied().unwrap_or(last);
        self.engine.database.own_predicate(store, first).is_some()
            && !store.arguments(goal).is_empty()
    }

    /// The instances of `rule`, if it is a mention.
    fn instances(&mut self, rule: &Rule, origin: Origin) -> Result<Vec<Asked>> {
        let Effect::Mention {
            index,
            atoms,
            value,
        } = &rule.effect
        else {
            return Ok(Vec::new());
        };
        let mut patterns = Patterns::new(&mut self.engine.heap.store);
        let terms = patterns.list(atoms.iter().chain([value]));
        let body = database::body(&mut patterns, &rule.body);
        database::require_prolog(&patterns, rule.span)?;

        let answers = if body == Id::TRUE {
            let node = Graph::certain();
            vec![Answer { term: terms, node }]
        } else {
            let table = self.engine.solve_for(terms, body, origin)?;
            self.answers(table)
        };
        let instance = |answer: Answer| Asked {
            mention: *index,
            terms: answer.term,
            nodes: vec![Node::FALSE; atoms.len()],
            body: answer.node,
            enumerated: Vec::new(),
        };
        let mut instances: Vec<Asked> = answers.into_iter().map(instance).collect();

        // A negated atom binds only what no positive one does.
        let signs = &self.core.mentions[*index].signs;
        let mut positions: Vec<usize> = (0..atoms.len()).collect();
        positions.sort_by_key(|&position| !signs[position]);
        for position in positions {
            for asked in std::mem::take(&mut instances) {
                self.ask(asked, position, origin, &mut instances)?;
            }
        }
        Ok(instances)
    }

    /// Adds to `instances` those that the atom at `position` of `asked` gives.
    fn ask(
        &mut self,
        mut asked: Asked,
        position: usize,
        origin: Origin,
        instances: &mut Vec<Asked>,
    ) -> Result<()> {
        let atom = self.engine.heap.store.items(asked.terms)[position];
        let table = self.engine.solve(atom, origin)?;
        if self.engine.heap.store.is_ground(atom) {
            asked.nodes[position] = self.only_node(table);
            instances.push(asked);
            return Ok(());
        }

        let answers = self.answers(table);
        let is_ground = |engine: &Engine, term: Id| engine.heap.store.is_ground(term);
        let has_general = answers.iter().any(|own| !is_ground(self.engine, own.term));
        for Answer { term, mut node } in answers {
            if !is_ground(self.engine, term) && !self.engine.graph.is_certain(node) {
                let message = "an uncertain answer to this has an unbound variable";
                let fault = Fault::new(self.engine.database.span(origin), message);
                return Err(self.engine.unordered(fault.help("ask for its instances")));
            }
            // An answer with variables holds for this one too.
            if has_general && is_ground(self.engine, term) {
                let own = self.engine.solve(term, origin)?;
                node = self.only_node(own);
            }

            let mut instance = asked.clone();
            instance.terms = self.bound(asked.terms, position, term);
            instance.nodes[position] = node;
            instance.enumerated.push(node);
            instances.push(instance);
        }
        Ok(())
    }

    /// The list `terms` after its item at `position` is unified with its instance `answer`.
    fn bound(&mut self, terms: Id, position: usize, answer: Id) -> Id {
        let heap = &mut self.engine.heap;
        let before = heap.mark();
        let list = heap.thaw(terms);
        let item = heap.items(list).0[position];
        heap.rename();
        let is_instance = heap.unify_pattern(answer, item);
        debug_assert!(is_instance);

        let bound = heap.freeze(list);
        heap.restore(before);
        bound
    }

    /// The predicates of the program, each with its most general call and the place of a clause.
    fn open_calls(&mut self) -> Vec<(usize, Id, Origin)> {
        let store = &mut self.engine.heap.store;
        let mut calls = Vec::new();
        for (index, predicate) in self.engine.database.predicates.iter().enumerate() {
            let origin = predicate.clauses.first().and_then(|clause| clause.origin);
            if let (Author::User, Some(origin)) = (predicate.author, origin) {
                let arguments = open_arguments(store, predicate.functor);
                calls.push((index, store.compound(predicate.functor, &arguments), origin));
            }
        }
        calls
    }

    /// Keeps every atom that the program's own `queries` or a probe of its predicate reaches.
    fn everything(&mut self, queries: &[Rule]) -> Result<()> {
        let unknown = self.engine.unknown.len();
        for query in queries {
            _ = unless_stopped(self.instances(query, 0))?;
        }
        self.engine.unknown.truncate(unknown);
        let mut reached = FxHashSet::default();
        self.keep_tables(0..self.engine.tables.all.len(), &mut reached);

        let cycles = self.engine.negative_cycles.len();
        let mut failures = Vec::new();
        for (index, call, origin) in self.open_calls() {
            let traits = self.engine.database.predicates[index].traits;
            if traits.may_be_endless && !traits.is_uncertain {
                continue;
            }
            let first = self.engine.tables.all.len();
            match unless_stopped(self.keep_instances(call, origin))? {
                Ok(()) => self.keep_tables(first..self.engine.tables.all.len(), &mut reached),
                Err(error) if traits.is_uncertain => failures.push((index, origin, error)),
                Err(_) => {}
            }
        }
        self.engine.negative_cycles.truncate(cycles);

        for (index, origin, error) in failures {
            match error {
                _ if reached.contains(&index) => {}
                Error::Unordered(_) => return Err(error),
                _ => self.warn_of_gap(index, origin, "has no instances to list, and is left out"),
            }
        }
        Ok(())
    }

    /// Keeps the ground atoms that `call` has as answers.
    fn keep_instances(&mut self, call: Id, origin: Origin) -> Result<()> {
        let table = self.engine.probe(None, call, origin)?;
        for Answer { term, mut node } in self.answers(table) {
            if !self.engine.heap.store.is_ground(term) {
                continue;
            }
            if !self.engine.tables[table].is_faithful {
                let own = self.engine.probe(None, term, origin)?;
                node = self.only_node(own);
            }
            self.roots.kept.push(node);
        }
        Ok(())
    }

    /// Keeps the atoms of some tables, and notes the predicates that they have `reached`.
    fn keep_tables(&mut self, tables: Range<usize>, reached: &mut FxHashSet<usize>) {
        let engine = &*self.engine;
        for table in &engine.tables.all[tables] {
            if let Some(index) = engine
                .database
                .own_predicate(&engine.heap.store, table.call)
                && table.has_all_answers()
                && table.is_faithful
            {
                reached.insert(index);
                self.roots
                    .kept
                    .extend(table.answers.iter().map(|own| own.node));
            }
        }
    }

    fn warn_of_gap(&mut self, predicate: usize, origin: Origin, what: &str) {
        let engine = &mut *self.engine;
        let functor = engine.database.predicates[predicate].functor;
        let message = format!("`{}` {what}", engine.heap.store.signature(functor));
        let fault = Fault::new(engine.database.span(origin), message);
        engine
            .warnings
            .push(fault.help("a query for the instances that matter would ground those"));
    }

    /// Finds the instances of the choices that a task lists.
    fn reported_choices(&mut self) -> Result<()> {
        let rules = self.engine.database.choices.iter();
        let goals = rules.filter(|rule| rule.is_reported() || self.engine.options.wants_everything);
        let goals: Vec<(Id, Origin)> = goals.filter_map(|rule| rule.all_instances).collect();
        for (goal, origin) in goals {
            if let Ok(table) = unless_stopped(self.engine.probe(Some(Id::NIL), goal, origin))? {
                self.roots.reported.push(self.only_node(table));
            }
        }
        Ok(())
    }

    /// Finds the cycles through negation that no mention depends on.
    fn negative_cycles(&mut self) -> Result<()> {
        let database = &self.engine.database;
        let mut unsafe_components = FxHashSet::default();
        for (index, predicate) in database.predicates.iter().enumerate() {
            let traits = predicate.traits;
            if traits.has_negative_cycle && !database.negates_safely(&self.engine.heap.store, index)
            {
                unsafe_components.insert(traits.component);
            }
        }

        for (index, call, origin) in self.open_calls() {
            let traits = self.engine.database.predicates[index].traits;
            if !traits.has_negative_cycle || unsafe_components.contains(&traits.component) {
                continue;
            }
            let before = self.engine.negative_cycles.len();
            let probed = unless_stopped(self.engine.probe(None, call, origin))?;
            if let Err(Error::Limit(_)) = probed {
                let what = "has too many instances to check them all for cycles through negation";
                self.warn_of_gap(index, origin, what);
            }

            let is_ground = |answer: &Answer| self.engine.heap.store.is_ground(answer.term);
            if !probed.is_ok_and(|table| self.engine.tables[table].answers.iter().all(is_ground)) {
                self.engine.negative_cycles.truncate(before);
            }
        }
        Ok(())
    }
}
