//! Compilation along a tree decomposition, in time linear in the program for bounded treewidth.
//!
//! 1. [`model`] turns the program into a [`network`] of variables and factors.
//! 2. The evidence is propagated through the part of it that the goals depend on.
//! 3. [`elimination`] finds an order of the variables, and [`plan`] a join tree from that.
//! 4. [`passing`] sends a [`table`] along each edge, up and then down. Where the junction tree
//!    algorithm multiplies and adds numbers, this adds nodes to a circuit.
//!
//! The pass down gives all marginals at about twice the cost of the pass up, as the backward pass of
//! Darwiche's *A Differential Approach to Inference in Bayesian Networks* (2003) does. Branching on
//! the atoms that a world determines is what Kiesel, Totis and Kimmig call X/D-firstness, in
//! *Efficient Knowledge Compilation Beyond Weighted Model Counting* (2022).

mod elimination;
mod model;
mod network;
mod passing;
mod plan;
mod questions;
pub(crate) mod rows;
mod table;

use pasp_circuit::{Builder, Circuit, NodeId};
use pasp_program::{Atom, Program};
use rayon::prelude::*;

pub(crate) use model::Model;

use crate::goal::mentioned_atoms;
use crate::{Config, Error, Goal, Semantics, Stop};
use network::{Network, Test, Worlds};
use passing::Passing;
use questions::{Question, Questions};
use table::Workbench;

/// A model, and the goals in its terms.
pub(crate) struct Problem<'g> {
    model: Model,
    goals: &'g [Goal],
    groups: Vec<Questions>,
}

impl<'g> Problem<'g> {
    /// The `maximized` atoms are eliminated last. Fails for what only other engines can compile.
    pub fn new(
        program: &Program,
        goals: &'g [Goal],
        maximized: &[Atom],
        semantics: Semantics,
        config: &Config,
    ) -> Result<Self, Error> {
        let mentioned = [&mentioned_atoms(goals), maximized].concat();
        let mut model = Model::new(program, &mentioned, config)?;
        for &atom in maximized {
            model.maximize(atom);
        }
        let groups = questions::group(goals, &mut model, semantics)?;
        Ok(Self {
            model,
            goals,
            groups,
        })
    }

    /// About how much work it is to look at every factor once.
    pub fn size(&self) -> u64 {
        self.model
            .factors
            .iter()
            .map(|factor| 16 + factor.marks.len() as u64)
            .sum()
    }
}

/// The compilation of a problem, which can be left and taken up again.
pub(crate) struct Compilation<'p> {
    problem: &'p Problem<'p>,
    config: &'p Config,
    jobs: Vec<Job<'p>>,
}

/// One network, and the goals that its marginals answer.
struct Job<'p> {
    /// None if no world has an answer set under the evidence.
    passing: Option<Passing>,
    /// What its probes stand for. With none, it finds the worlds without an answer set.
    questions: &'p [Question],
    workbench: Workbench<'p>,
    is_done: bool,
}

impl<'p> Compilation<'p> {
    pub fn new(problem: &'p Problem, config: &'p Config) -> Self {
        let model = &problem.model;
        let groups = problem.groups.par_iter();
        let mut jobs: Vec<Job> = groups
            .flat_map(|group| Job::for_group(model, group))
            .collect();
        if model.can_fail() && problem.goals.contains(&Goal::Inconsistent) {
            jobs.push(Job::new(model, &[], &[]));
        }
        Self {
            problem,
            config,
            jobs,
        }
    }

    /// Works until all the work so far would pass `allowance`. Tells whether it is done.
    pub fn advance(&mut self, allowance: u64, stop: Stop) -> Result<bool, Error> {
        loop {
            // What the finished jobs have left goes to the others in equal shares.
            let (done, mut waiting): (Vec<&mut Job>, Vec<&mut Job>) =
                self.jobs.iter_mut().partition(|job| job.is_done);
            if waiting.is_empty() {
                return Ok(true);
            }
            let spent: u64 = done
                .iter()
                .filter_map(|job| job.passing.as_ref())
                .map(|passing| passing.work)
                .sum();
            let share = match allowance {
                u64::MAX => u64::MAX,
                _ => allowance.saturating_sub(spent) / waiting.len() as u64,
            };

            waiting
                .par_iter_mut()
                .try_for_each(|job| job.advance(share, self.config, stop))?;
            if !waiting.iter().any(|job| job.is_done) {
                return Ok(false);
            }
        }
    }

    /// The width of the widest decomposition so far, unless some network is too wide to have one.
    pub fn width_so_far(&self) -> Option<usize> {
        let mut passings = self.jobs.iter().filter_map(|job| job.passing.as_ref());
        passings.try_fold(0, |widest, passing| {
            Some(passing.width_so_far()?.max(widest))
        })
    }

    /// The circuit, and the width of the widest decomposition. The work must be done.
    pub fn finish(mut self) -> (Circuit, usize) {
        let goals = self.problem.goals;
        let mut roots = vec![NodeId::ZERO; goals.len()];
        for (root, goal) in roots.iter_mut().zip(goals) {
            if let Goal::Variable(variable) = *goal {
                *root = NodeId::literal(variable, true);
            }
        }

        let widths = self
            .jobs
            .iter()
            .filter_map(|job| Some(job.passing.as_ref()?.width));
        let width = widths.max().unwrap_or(0);

        // The largest circuit stays where it is, and the others are added to it.
        self.jobs
            .sort_by_key(|job| std::cmp::Reverse(job.workbench.builder.node_count()));
        let mut whole: Option<Builder> = None;
        for mut job in self.jobs {
            let (positions, mut own): (Vec<usize>, Vec<NodeId>) =
                job.roots(goals).into_iter().unzip();
            match &mut whole {
                Some(whole) => {
                    own = whole.add_circuit(&job.workbench.builder.finish(own), |variable| variable)
                }
                None => whole = Some(job.workbench.builder),
            }
            for (position, root) in positions.into_iter().zip(own) {
                roots[position] = root;
            }
        }

        let whole =
            whole.unwrap_or_else(|| Builder::new(self.problem.model.choices.variable_count()));
        (whole.finish(roots), width)
    }
}

impl<'p> Job<'p> {
    fn new(model: &'p Model, evidence: &[Test], questions: &'p [Question]) -> Self {
        let (probes, worlds) = match questions {
            [] => (vec![Test::Constant(true)], Worlds::All),
            _ => (
                questions.iter().map(|question| question.test).collect(),
                Worlds::Consistent,
            ),
        };
        let factors = model.cone(evidence.iter().chain(&probes).copied());
        let passing = Network::new(model, &factors, evidence, &probes, worlds).map(Passing::new);
        Self {
            is_done: passing.is_none(),
            passing,
            questions,
            workbench: Workbench::new(&model.choices),
        }
    }

    /// One job for all questions of a group. Or else one for each variable that is asked about, if
    /// those need so much less of the model that it promises to be quicker.
    fn for_group(model: &'p Model, group: &'p Questions) -> Vec<Self> {
        /// Below this much work for each factor, there is nothing to gain.
        const LITTLE_WORK: f64 = 2000.0;
        const SAMPLES: usize = 3;

        let joint = Self::new(model, &group.evidence, &group.questions);
        let apart: Vec<&[Question]> = group
            .questions
            .chunk_by(|a, b| a.test.variable() == b.test.variable())
            .collect();
        let factors = joint
            .passing
            .as_ref()
            .map_or(0, |passing| passing.network.factors.len());
        if apart.len() == 1 || joint.estimate() <= LITTLE_WORK * factors as f64 {
            return vec![joint];
        }

        let job = |questions: &&'p [Question]| Self::new(model, &group.evidence, questions);
        let mut estimate = 0.0;
        for sample in 1..=SAMPLES {
            let questions = &apart[(apart.len() - 1) * sample / SAMPLES];
            estimate += job(questions).estimate() * apart.len() as f64 / SAMPLES as f64;
            if estimate >= joint.estimate() {
                return vec![joint];
            }
        }
        apart.par_iter().map(job).collect()
    }

    fn estimate(&self) -> f64 {
        self.passing.as_ref().map_or(0.0, Passing::estimate)
    }

    fn advance(&mut self, allowance: u64, config: &Config, stop: Stop) -> Result<(), Error> {
        let passing = self
            .passing
            .as_mut()
            .expect("a job without a network is done");
        self.is_done = passing.advance(allowance, &mut self.workbench, config, stop)?;
        Ok(())
    }

    /// The position and the circuit of each goal that it answers, except those that are false.
    fn roots(&mut self, goals: &[Goal]) -> Vec<(usize, NodeId)> {
        let builder = &mut self.workbench.builder;
        let mut roots = Vec::new();
        if self.questions.is_empty() {
            let root = match &self.passing {
                Some(passing) => passing
                    .marginal(&passing.network.probes[0])
                    .inconsistent_worlds(builder),
                None => NodeId::ONE,
            };
            roots.extend(
                (0..goals.len())
                    .filter(|&at| goals[at] == Goal::Inconsistent)
                    .map(|at| (at, root)),
            );
        } else if let Some(passing) = &self.passing {
            for (question, probe) in self.questions.iter().zip(&passing.network.probes) {
                let root = passing
                    .marginal(probe)
                    .worlds(probe, question.bound, builder);
                roots.extend(question.goals.iter().map(|&goal| (goal, root)));
            }
        }
        roots
    }
}
