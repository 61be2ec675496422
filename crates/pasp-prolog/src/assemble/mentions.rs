//! The ground instances of queries, evidence and rewards.

use pasp_program::{Lit, Mentioned};
use pasp_syntax::Fault;
use pasp_syntax::core::{Mention, Role};

use super::Assembly;
use crate::Result;
use crate::builtins::exact_value;
use crate::graph::{Node, Truth};
use crate::roots::Asked;
use crate::terms::Cell;

impl Assembly<'_> {
    /// Those of the instances that simplification has left.
    pub(super) fn existing(
        &self,
        instances: Vec<Asked>,
        mentions: &[Mention],
    ) -> Result<Vec<Asked>> {
        let mut existing = Vec::with_capacity(instances.len());
        for mut asked in instances {
            for node in asked.nodes.iter_mut().chain(&mut asked.enumerated) {
                *node = self.representatives[node.index()];
            }
            let is_false = |node: &Node| self.engine.graph.truth(*node) == Truth::False;
            if is_false(&asked.body) || asked.enumerated.iter().any(is_false) {
                continue;
            }

            let mention = &mentions[asked.mention];
            if !matches!(mention.role, Role::Query(_) | Role::Listed(_)) {
                self.require_certain(&asked, mention)?;
            }
            existing.push(asked);
        }
        Ok(existing)
    }

    /// Evidence and rewards are fixed before any world is drawn, so one of their bodies must hold
    /// for certain. The mentioned atom itself may stand there, to range over its instances.
    fn require_certain(&self, asked: &Asked, mention: &Mention) -> Result<()> {
        if self.engine.graph.is_certain(asked.body) {
            return Ok(());
        }
        let store = &self.engine.heap.store;
        let own = store.items(asked.terms);
        let term_of = |lit: Lit| self.labels[lit.atom().index()].map(|label| label.term);
        let mut unsettled = None;
        for body in self.bodies(asked.body) {
            match body
                .map(term_of)
                .find(|term| !term.is_some_and(|term| own.contains(&term)))
            {
                Some(term) => unsettled = unsettled.or(term),
                None => return Ok(()),
            }
        }

        let message = |part: &str| {
            format!(
                "this body must hold or fail for certain, but {part} depends on a choice or on a \
                 cycle through negation"
            )
        };
        let fault = match unsettled.and_then(|term| store.functor_of(term)) {
            Some(functor) => {
                let predicate = store.signature(functor);
                Fault::new(mention.span, message(&format!("`{predicate}`"))).on(predicate.name)
            }
            None => Fault::new(mention.span, message("a part of it")),
        };
        let help = "give the uncertain part a predicate of its own, and mention that";
        Err(fault.help(help).into())
    }

    /// The instances, in the order of their mentions and then of their atoms, each once.
    pub(super) fn mentioned(
        &mut self,
        instances: Vec<Asked>,
        mentions: &[Mention],
    ) -> Vec<Mentioned> {
        let mut keyed = Vec::with_capacity(instances.len());
        for asked in instances {
            let store = &self.engine.heap.store;
            let names = self.names.of_all(store, &store.items(asked.terms));
            keyed.push(((asked.mention, names), asked));
        }
        keyed.sort_by(|left, right| left.0.cmp(&right.0));
        keyed.dedup_by(|later, first| later.0 == first.0);

        let mut mentioned = Vec::with_capacity(keyed.len());
        for ((index, mut names), asked) in keyed {
            let mention = &mentions[index];
            let heap = &mut self.engine.heap;
            let value = heap.store.items(asked.terms).pop();
            let value = value.filter(|&term| heap.store.is_ground(term));
            let value = value.and_then(|term| exact_value(heap, Cell::Ground(term)));
            names.pop();

            let literals = asked.nodes.iter().zip(&mention.signs);
            mentioned.push(Mentioned {
                role: mention.role,
                literals: literals
                    .map(|(&node, &sign)| Lit::new(self.atom(node), sign))
                    .collect(),
                names,
                undefined: mention.undefined.clone(),
                value,
                span: mention.span,
            });
        }
        mentioned
    }
}
