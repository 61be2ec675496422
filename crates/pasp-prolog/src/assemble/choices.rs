//! The variables of the choices that are needed.

use std::borrow::Cow;

use pasp_program::{Chain, ChoiceEncoder, ChoiceValues};
use pasp_syntax::core::{Choice, Outcome, Weight, leftover};
use pasp_syntax::{Fault, Number, Span, Term};

use super::Assembly;
use crate::Result;
use crate::builtins::exact_value;
use crate::database::ChoiceRule;
use crate::engine::Instance;
use crate::graph::{Meaning, Node};
use crate::terms::{Cell, Heap, Id};

/// Computed probabilities that fall short of 1 by no more than this are meant to reach it.
const ROUNDING: f64 = 1e-14;

impl Assembly<'_> {
    pub(super) fn add_variables(&mut self, is_needed: &[bool]) -> Result<ChoiceEncoder> {
        let mut needed = Vec::new();
        for (index, _) in is_needed.iter().enumerate().filter(|(_, needed)| **needed) {
            if let Meaning::Chosen(outcome) = self.engine.graph.meaning(Node::at(index)) {
                needed.push(outcome.instance as usize);
            }
        }
        needed.dedup();
        self.sort(&mut needed);

        let mut encoder = ChoiceEncoder::default();
        self.chains
            .resize_with(self.engine.instances.all.len(), || None);
        let mut needed = needed.into_iter().peekable();
        for rule in 0..self.engine.database.choices.len() {
            while let Some(index) =
                needed.next_if(|&own| self.engine.instances.all[own].rule as usize == rule)
            {
                let instance = self.engine.instances.all[index];
                self.chains[index] = Some(self.add_instance(&mut encoder, instance)?);
            }
            self.add_family(&mut encoder, rule)?;
        }
        Ok(encoder)
    }

    /// Orders instances by their rules, and where a task lists them, then by their atoms.
    fn sort(&self, instances: &mut [usize]) {
        let engine = &self.engine;
        let all = &engine.instances.all;
        instances.sort_by_key(|&index| all[index].rule);
        for group in instances.chunk_by_mut(|&left, &right| all[left].rule == all[right].rule) {
            let rule = &engine.database.choices[all[group[0]].rule as usize];
            if rule.is_reported() || engine.options.wants_everything {
                let values = |index: usize| Cell::Ground(all[index].values);
                group.sort_by(|&left, &right| engine.heap.compare(values(left), values(right)));
            }
        }
    }

    /// A learnable rule that never fires still has its parameters.
    fn add_family(&self, encoder: &mut ChoiceEncoder, rule: usize) -> Result<()> {
        let rule = &self.engine.database.choices[rule];
        let choice = &*rule.choice;
        let is_learnable = |own: &Outcome| matches!(own.weight, Weight::Learnable(_));
        if let Some((_, origin)) = rule.all_instances
            && choice.per.is_empty()
            && choice.outcomes.iter().any(is_learnable)
        {
            let written = choice
                .outcomes
                .iter()
                .filter_map(ChoiceRule::written_probability);
            let rest = leftover(&Vec::from_iter(written), self.engine.database.span(origin))?;
            encoder.family(choice, &[], rest.to_f64());
        }
        Ok(())
    }

    fn add_instance(&mut self, encoder: &mut ChoiceEncoder, instance: Instance) -> Result<Chain> {
        let database = &self.engine.database;
        let heap = &mut self.engine.heap;
        let span = database.span(instance.origin);
        let [atoms, weights, per] = [0, 1, 2].map(|part| {
            heap.store
                .items(heap.store.arguments(instance.values)[part])
        });

        let rule = &database.choices[instance.rule as usize];
        let choice = if rule.is_distribution {
            Cow::Owned(with_computed_outcomes(&rule.choice, atoms.len()))
        } else {
            Cow::Borrowed(&*rule.choice)
        };
        let probabilities = probabilities(heap, &choice, &weights, span)?;

        let is_optimizable = |own: &Outcome| matches!(own.weight, Weight::Optimizable(_));
        let mut key = Vec::new();
        if choice.outcomes.iter().any(is_optimizable) {
            key = heap.store.items(instance.key);
        }
        let values = ChoiceValues {
            key: &self.names.of_all(&heap.store, &key),
            per: &self.names.of_all(&heap.store, &per),
            probabilities: &probabilities,
            atoms: &self.names.of_all(&heap.store, &atoms),
        };
        Ok(encoder.add(&mut self.program, &choice, &values, span)?)
    }
}

/// `choice` with `count` outcomes whose probabilities are not written.
fn with_computed_outcomes(choice: &Choice, count: usize) -> Choice {
    let unknown = Term::Var("_".to_owned());
    let outcome = Outcome {
        atom: unknown.clone(),
        weight: Weight::Given(unknown),
    };
    Choice {
        outcomes: vec![outcome; count],
        ..choice.clone()
    }
}

/// Those of the outcomes of `choice`, given the terms of those that are `computed`.
fn probabilities(
    heap: &mut Heap,
    choice: &Choice,
    computed: &[Id],
    span: Span,
) -> Result<Vec<Number>> {
    let mut terms = computed.iter().map(|&term| Cell::Ground(term));
    let mut probabilities = Vec::with_capacity(choice.outcomes.len());
    for outcome in &choice.outcomes {
        if let Some(written) = ChoiceRule::written_probability(outcome) {
            probabilities.push(written);
            continue;
        }
        let term = terms.next().unwrap_or(Cell::Ground(Id::NIL));
        let value = exact_value(heap, term);
        let refuse = || {
            Fault::new(
                span,
                format!("`{}` is not a probability", heap.spelled(term)),
            )
        };
        probabilities.push(value.ok_or_else(refuse)?);
    }

    if computed.len() > 1 {
        let rest = leftover(&probabilities, span)?;
        let greatest = probabilities
            .iter_mut()
            .reduce(|most, own| if own > most { own } else { most });
        if let Some(greatest) = greatest.filter(|_| rest.to_f64() <= ROUNDING) {
            *greatest = *greatest + rest;
        }
    }
    Ok(probabilities)
}
