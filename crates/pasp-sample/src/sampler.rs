//! A run of sampling, which can be looked at after each round.

use crate::evidence::conditioned_chances;
use crate::interval::{Estimate, Sequence};
use crate::stream::Stream;
use crate::tally::Count;
use crate::{Config, Error, Problem, Stop, Target};

/// A run of sampling. It uses the threads of the current rayon pool.
pub struct Sampler {
    sequence: Sequence,
    questions: Stream,
    /// If the evidence has changed the chances of that stream, its worlds say nothing about the mass
    /// without answer sets. Then this one does.
    unconditioned: Option<Stream>,
}

/// What the worlds so far say.
#[derive(Clone, Debug, PartialEq)]
pub struct Estimates {
    /// How many worlds the bounds rest on.
    pub worlds: u64,
    /// How many of those went to clasp.
    pub solved: u64,
    /// Those of each question.
    pub bounds: Vec<Bounds>,
    /// The mass of the worlds without an answer set.
    pub inconsistent: Estimate,
    /// One such world, as the values of the variables that matter, in their order.
    pub inconsistent_world: Option<Vec<(usize, bool)>>,
}

/// The estimates for one question.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// Its lower probability.
    pub lower: Estimate,
    /// Its upper probability.
    pub upper: Estimate,
}

impl Sampler {
    /// Prepares a run. The same `seed` gives the same estimates at its end.
    pub fn new(
        problem: Problem,
        target: Target,
        seed: u64,
        config: &Config,
    ) -> Result<Self, Error> {
        assert!(
            problem.program.minimized.is_empty(),
            "all answer sets count"
        );
        let chances = conditioned_chances(problem)?;
        let conditioned = Problem {
            chances: &chances,
            ..problem
        };
        let questions = Stream::new(conditioned, target, seed, config);

        let unconditioned = (questions.plan.can_fail && chances != problem.chances).then(|| {
            let unasked = Problem {
                questions: &[],
                spreads_evenly: false,
                ..problem
            };
            Stream::new(unasked, target, seed, config)
        });
        Ok(Self {
            sequence: Sequence::new(target),
            questions,
            unconditioned,
        })
    }

    /// Whether it has reached its target, or has given up on it.
    pub fn is_done(&self) -> bool {
        self.questions.is_done && self.unconditioned.iter().all(|stream| stream.is_done)
    }

    /// Draws more worlds, for a fraction of a second if they are easy. After an error the estimates
    /// are still valid, but the run cannot go on.
    pub fn advance(&mut self, stop: Stop) -> Result<(), Error> {
        for stream in [&mut self.questions]
            .into_iter()
            .chain(&mut self.unconditioned)
        {
            if !stream.is_done {
                stream.advance(stop)?;
            }
        }
        Ok(())
    }

    /// The estimates so far.
    pub fn estimates(&self) -> Estimates {
        let tally = &self.questions.tally;
        let failures = self.unconditioned.as_ref().unwrap_or(&self.questions);

        let mut inconsistent = self.sequence.estimate(failures.tally.inconsistent, 0.0);
        if !failures.plan.can_fail {
            inconsistent.range = [0.0; 2];
            inconsistent.is_precise = true;
        }
        Estimates {
            worlds: tally.worlds(),
            solved: tally.solved,
            bounds: tally
                .bounds
                .iter()
                .map(|&counts| self.bounds(counts))
                .collect(),
            inconsistent,
            inconsistent_world: failures.tally.inconsistent_world.clone(),
        }
    }

    /// A bound without a trial has the value that the other leaves it: if the evidence was seen only
    /// with the query, the lower bound is 1. If it was never seen, nothing is known.
    fn bounds(&self, [lower, upper]: [Count; 2]) -> Bounds {
        let was_seen = lower.trials + upper.trials > 0;
        let estimate = |count: Count, otherwise: bool| {
            let mut estimate = self.sequence.estimate(count, f64::from(otherwise));
            estimate.is_starved = !estimate.is_precise && self.questions.is_rare(count);
            estimate
        };
        Bounds {
            lower: estimate(lower, was_seen),
            upper: estimate(upper, !was_seen),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use pasp_program::{Atom, Lit, Program, Rule};

    use super::*;
    use crate::{Question, testing};

    const TARGET: Target = Target {
        error: 0.01,
        confidence: 0.99,
        max_worlds: None,
    };

    fn variable(index: usize) -> Lit {
        Lit::new(Atom::at(index + 1), true)
    }

    fn sampler(
        program: &Program,
        chance: f64,
        question: Question,
        target: Target,
        config: &Config,
    ) -> Sampler {
        let problem = Problem {
            program,
            chances: &vec![[chance, 1.0 - chance]; program.variables.len()],
            questions: &[question],
            normalizes: false,
            spreads_evenly: false,
        };
        Sampler::new(problem, target, 0, config).unwrap()
    }

    fn finish(mut sampler: Sampler) -> Estimates {
        while !sampler.is_done() {
            sampler.advance(&|| false).unwrap();
        }
        sampler.estimates()
    }

    /// The evidence is that one of two variables is true, and the query is the first.
    fn either() -> (Program, Question) {
        let mut program = testing::with_variables(&[0, 0]);
        let either = program.add_atom();
        program.add_normal(either, &[variable(0)]);
        program.add_normal(either, &[variable(1)]);
        let question = Question {
            query: vec![variable(0)],
            evidence: [Lit::new(either, true)].into(),
        };
        (program, question)
    }

    #[test]
    fn patience_ends_only_for_rare_evidence() {
        let (program, question) = either();
        let impatient = Config {
            patience_work: 0,
            ..Config::default()
        };

        let [common, rare] = [0.05, 0.001].map(|chance| {
            finish(sampler(
                &program,
                chance,
                question.clone(),
                TARGET,
                &impatient,
            ))
            .bounds[0]
                .upper
        });

        assert!(common.is_precise && !common.is_starved, "{common:?}");
        assert!(!rare.is_precise && rare.is_starved, "{rare:?}");
        assert!(rare.range[0] < 0.5 && 0.5 < rare.range[1], "{rare:?}");
    }

    #[test]
    fn a_stop_keeps_an_unbroken_start_of_the_worlds() {
        // Only the worlds with the variable need clasp, so they are the slow ones.
        let mut program = testing::with_variables(&[0]);
        let chosen = program.add_atom();
        program.add(Rule {
            is_choice: true,
            head: &[chosen],
            body: &[variable(0)],
            threshold: None,
        });
        let question = Question {
            query: vec![Lit::new(chosen, true)],
            evidence: [].into(),
        };
        let config = Config {
            fruitless_guesses: 0,
            search_percent: 0,
            ..Config::default()
        };

        for allowed in [100, 1500] {
            let looks = AtomicUsize::new(0);
            let stop = || looks.fetch_add(1, Ordering::Relaxed) >= allowed;
            let mut stopped = sampler(&program, 0.5, question.clone(), TARGET, &config);
            while stopped.advance(&stop).is_ok() {}
            let stopped = stopped.estimates();

            let target = Target {
                max_worlds: Some(stopped.worlds),
                ..TARGET
            };
            let planned = finish(sampler(&program, 0.5, question.clone(), target, &config));
            assert_eq!(stopped, planned);
        }
    }
}
