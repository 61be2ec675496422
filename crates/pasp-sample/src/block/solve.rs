//! Decides the goals of one lane with clasp.
//!
//! Clasp gets only the open rules. The determined atoms that they read are assumptions, so one
//! solver serves all worlds, and keeps what it has learned.
//!
//! It is asked for an answer set with *any* pending goal. Each that it finds proves at least one, and
//! when it finds none, all the others are refuted at once. These are the brave consequences among
//! the goals, and since the negations of the queries are goals too, they give the cautious ones.

use pasp_ground::{Effort, Searcher};
use pasp_program::{Atom, Lit, Rule};

use super::{Context, Verdicts};
use crate::bits::Bits;
use crate::coins::Generator;
use crate::plan::{CONSISTENT, Plan};
use crate::{Config, Error};

pub(super) struct Solver {
    searcher: Searcher,
    /// Whether it keeps only few clauses. That ends with the first hard world.
    is_forgetful: bool,
    /// For each goal, an atom that is assumed while the goal is pending.
    switches: Vec<Atom>,
    /// The values of the inputs, and then those of the switches.
    assumptions: Vec<Lit>,
}

impl Solver {
    pub fn new(plan: &Plan, config: &Config) -> Result<Self, Error> {
        let effort = Effort {
            // A count cannot be taken up again where it was left.
            conflicts: (!plan.spreads_evenly).then_some(config.conflicts_per_look),
            lemmas: (!plan.spreads_evenly).then_some(config.easy_lemmas),
            unfolds_sums: plan.may_have_head_cycles,
        };
        Self::with_effort(plan, effort)
    }

    fn with_effort(plan: &Plan, effort: Effort) -> Result<Self, Error> {
        let mut program = plan.residue.clone();
        let mut forbidden = vec![Lit::new(plan.goals.violation, true)];
        let mut switches = Vec::new();
        if !plan.spreads_evenly {
            let progress = program.add_atom();
            for &goal in &plan.goals.atoms {
                let switch = program.add_atom();
                program.add_normal(progress, &[Lit::new(goal, true), Lit::new(switch, true)]);
                switches.push(switch);
            }
            forbidden.push(Lit::new(progress, false));
        }
        for lit in forbidden {
            program.add(Rule {
                is_choice: false,
                head: &[],
                body: &[lit],
                threshold: None,
            });
        }

        let inputs = [&plan.inputs[..], &switches].concat();
        Ok(Self {
            searcher: Searcher::new(&program, &inputs, effort)?,
            is_forgetful: effort.lemmas.is_some(),
            switches,
            assumptions: Vec::with_capacity(inputs.len()),
        })
    }

    /// Turns to the world in `lane`, where the inputs have these `values`.
    pub fn assume(&mut self, plan: &Plan, values: &[Bits], lane: usize) {
        let assumption = |&atom: &Atom| Lit::new(atom, values[atom.index()].has(lane));
        self.assumptions.clear();
        self.assumptions.extend(plan.inputs.iter().map(assumption));
    }

    /// Decides the pending goals of that lane.
    pub fn decide(
        &mut self,
        context: Context,
        lane: usize,
        verdicts: &mut Verdicts,
    ) -> Result<(), Error> {
        let plan = context.plan;
        while verdicts.pending.iter().any(|pending| pending.has(lane)) {
            if (context.stop)() {
                return Err(Error::Stopped);
            }
            self.assumptions.truncate(plan.inputs.len());
            for (&switch, pending) in self.switches.iter().zip(&verdicts.pending) {
                self.assumptions.push(Lit::new(switch, pending.has(lane)));
            }

            let mut is_found = false;
            let is_refuted = self.searcher.search(&self.assumptions, |holds| {
                is_found = true;
                for (goal, &atom) in plan.goals.atoms.iter().enumerate() {
                    if verdicts.pending[goal].has(lane) && holds(atom) {
                        verdicts.proven[goal].set(lane, true);
                        verdicts.pending[goal].set(lane, false);
                    }
                }
                false
            })?;
            if is_refuted {
                for pending in &mut verdicts.pending {
                    pending.set(lane, false);
                }
            } else if !is_found && self.is_forgetful {
                let effort = Effort {
                    conflicts: Some(context.config.conflicts_per_look),
                    lemmas: None,
                    unfolds_sums: plan.may_have_head_cycles,
                };
                self.searcher = Self::with_effort(plan, effort)?.searcher;
                self.is_forgetful = false;
            }
        }
        Ok(())
    }

    /// Makes it seem to each question that the lane has one answer set, picked evenly among all. The
    /// pick goes by their counts, and so does not depend on the order in which clasp finds them.
    pub fn pick_evenly(
        &mut self,
        context: Context,
        lane: usize,
        generator: &mut Generator,
        verdicts: &mut Verdicts,
    ) -> Result<(), Error> {
        let counts = self.count(context)?;
        let pick = generator.below(counts[CONSISTENT]);

        for (proven, pending) in verdicts.proven.iter_mut().zip(&mut verdicts.pending) {
            proven.set(lane, false);
            pending.set(lane, false);
        }
        verdicts.proven[CONSISTENT].set(lane, counts[CONSISTENT] > 0);
        for goals in &context.plan.goals.questions {
            if pick < counts[goals.with] {
                verdicts.proven[goals.with].set(lane, true);
            } else if pick < counts[goals.with] + counts[goals.without] {
                verdicts.proven[goals.without].set(lane, true);
            }
        }
        Ok(())
    }

    /// For each goal, how many answer sets hold it.
    fn count(&mut self, context: Context) -> Result<Vec<u64>, Error> {
        let goals = &context.plan.goals.atoms;
        let most = context.config.max_answer_sets;
        let mut counts = vec![0; goals.len()];
        let is_complete = self.searcher.search(&self.assumptions, |holds| {
            for (count, &atom) in counts.iter_mut().zip(goals) {
                *count += u64::from(holds(atom));
            }
            counts[CONSISTENT] <= most && !(context.stop)()
        })?;

        match is_complete {
            true => Ok(counts),
            false if counts[CONSISTENT] > most => Err(Error::TooManyAnswerSets(most)),
            false => Err(Error::Stopped),
        }
    }
}
