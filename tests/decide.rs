//! Both solvers against trying every strategy.

use pasp::{Bound, DecideOptions, Program, Solver, Status};
use rand::Rng as _;
use rand::seq::IndexedRandom;

use crate::generate::{Ground, edges, probability};
use crate::support::{Rng, asking, assert_near, cases, with};

/// Atoms with their rewards.
type Sum = Vec<(String, f64)>;

/// A problem whose decisions are `f0..`, as parts that brute force can put together.
struct Problem {
    rules: String,
    decisions: usize,
    objective: Sum,
    maximizes: bool,
    /// A sum, whether it has a minimum or a maximum, and that bound.
    constraints: Vec<(Sum, bool, f64)>,
    budget: Option<usize>,
    target: Bound,
}

impl Problem {
    fn text(&self) -> String {
        let sum = |terms: &[(String, f64)]| {
            format!(
                "{{ {} }}",
                terms
                    .iter()
                    .map(|(atom, reward)| format!("{atom} => {reward}. "))
                    .collect::<String>()
            )
        };
        let mut text = format!(
            "{}#{} {}.\n",
            self.rules,
            if self.maximizes {
                "maximize"
            } else {
                "minimize"
            },
            sum(&self.objective)
        );
        (0..self.decisions).for_each(|at| text += &format!("?::f{at}.\n"));
        for (terms, is_minimum, bound) in &self.constraints {
            text += &if *is_minimum {
                format!("{bound} {}.\n", sum(terms))
            } else {
                format!("{} {bound}.\n", sum(terms))
            };
        }
        text
    }

    /// The objective of the strategy whose decisions are the bits of `taken`, if it is feasible.
    fn score(&self, taken: usize) -> Option<f64> {
        let facts: String = (0..self.decisions)
            .filter(|at| taken >> at & 1 == 1)
            .map(|at| format!("f{at}. "))
            .collect();
        let program = Program::parse(&format!("{}{facts}", self.rules)).unwrap();
        let value = |terms: &[(String, f64)]| {
            let answers = program
                .query(&asking(
                    &terms.iter().map(|term| term.0.as_str()).collect::<Vec<_>>(),
                ))
                .unwrap()
                .queries;
            let chance = |answer: &pasp::Answer| match answer
                .query
                .strip_prefix('f')
                .and_then(|at| at.parse::<usize>().ok())
            {
                Some(at) if at < self.decisions => (taken >> at & 1) as f64,
                _ => {
                    if self.target == Bound::Upper {
                        answer.upper
                    } else {
                        answer.lower
                    }
                }
            };
            answers
                .iter()
                .zip(terms)
                .map(|(answer, term)| chance(answer) * term.1)
                .sum::<f64>()
        };
        let holds = self.constraints.iter().all(|(terms, is_minimum, bound)| {
            if *is_minimum {
                value(terms) >= *bound
            } else {
                value(terms) <= *bound
            }
        });
        (holds
            && self
                .budget
                .is_none_or(|budget| taken.count_ones() as usize <= budget))
        .then(|| value(&self.objective))
    }

    fn check(&self) {
        let (text, scores) = (
            self.text(),
            (0..1 << self.decisions)
                .map(|taken| self.score(taken))
                .collect::<Vec<_>>(),
        );
        let best = scores.iter().flatten().copied().reduce(if self.maximizes {
            f64::max
        } else {
            f64::min
        });
        for solver in [Solver::Search, Solver::Mip] {
            let options = with(|options: &mut DecideOptions| {
                (options.solver, options.budget, options.target) =
                    (solver, self.budget, self.target)
            });
            let (decided, context) = (
                Program::parse(&text).unwrap().decide(&options).unwrap(),
                format!("{solver:?} {:?} {:?}\n{text}", self.budget, self.target),
            );
            assert_eq!(
                decided.status,
                if best.is_some() {
                    Status::Optimal
                } else {
                    Status::Infeasible
                },
                "{context}"
            );
            let taken: usize = decided
                .decisions
                .iter()
                .map(|name| 1 << name[1..].parse::<usize>().unwrap())
                .sum();
            for best in best.into_iter() {
                assert_near(decided.objective.unwrap(), best, 1e-7, &context);
                assert_near(scores[taken].unwrap(), best, 1e-7, &context);
            }
        }
    }

    /// `atom` draws an atom to reward.
    fn random(
        rng: &mut Rng,
        rules: String,
        decisions: usize,
        atom: impl Fn(&mut Rng) -> String,
    ) -> Self {
        let sum = |rng: &mut Rng| {
            let rewards: &[f64] = [&[1.0][..], &[1.0, 2.5], &[-1.0, -0.5], &[3.0, -2.0, 0.5]]
                .choose(rng)
                .unwrap();
            let mut terms: Vec<(String, f64)> = (0..rng.random_range(0..5))
                .map(|_| (atom(rng), *rewards.choose(rng).unwrap()))
                .collect();
            if terms.is_empty() || rng.random_bool(0.3) {
                terms.extend(
                    (0..decisions)
                        .map(|at| (format!("f{at}"), if rng.random() { 1.0 } else { -0.125 })),
                );
            }
            terms
        };
        let constraints = (0..rng.random_range(0..3))
            .map(|_| (sum(rng), rng.random(), rng.random_range(-1.0..2.5)))
            .collect();
        let (budget, target) = (
            rng.random_bool(0.5).then(|| rng.random_range(0..decisions)),
            if rng.random() {
                Bound::Upper
            } else {
                Bound::Lower
            },
        );
        Self {
            rules,
            decisions,
            objective: sum(rng),
            maximizes: rng.random(),
            constraints,
            budget,
            target,
        }
    }
}

#[test]
fn solvers_match_brute_force_on_any_program() {
    for mut rng in cases(120) {
        let ground = Ground::new(&mut rng, 7);
        let rules = (4..7).fold(ground.rules(&mut rng), |text, fact| {
            format!("{text}{}::f{fact}.\n", probability(&mut rng))
        });
        Problem::random(&mut rng, rules, 4, |rng| ground.atom(rng)).check();
    }
}

/// Seeding has diminishing returns and strengthening has not, so the search bounds them differently.
#[test]
fn solvers_match_brute_force_on_networks() {
    for (index, mut rng) in cases(40).enumerate() {
        let mut rules = edges(&mut rng, 6, 9, |rng| probability(rng).to_string())
            + "on(Y) :- on(X), edge(X,Y). 0.5::on(0).\n";
        for at in 0..6 {
            let head = if index % 2 == 0 {
                format!("on({at})")
            } else {
                format!("edge({},{})", rng.random_range(0..=at), (at + 1) % 6)
            };
            rules += &format!("{}::{head} :- f{at}.\n", probability(&mut rng));
        }
        Problem::random(&mut rng, rules, 6, |rng| {
            format!("on({})", rng.random_range(0..6))
        })
        .check();
    }
}

#[test]
fn utilities_count_negated_atoms_and_tiny_rewards() {
    let text = "0.3::rain. ?::umbrella. dry :- umbrella. dry :- not rain. utility(\\+dry, -1e-11). utility(umbrella, -2e-12).";
    for solver in [Solver::Search, Solver::Mip] {
        let decided = Program::parse(text)
            .unwrap()
            .decide(&with(|options: &mut DecideOptions| options.solver = solver))
            .unwrap();
        assert_eq!(
            (decided.decisions, decided.objective),
            (vec!["umbrella".to_owned()], Some(-2e-12))
        );
    }
}

#[test]
fn a_decision_is_one_however_its_body_holds() {
    let decided = Program::parse("b(1..3). ?::d :- b(X). #maximize { d => 2 }.")
        .unwrap()
        .decide(&DecideOptions::default())
        .unwrap();
    assert_eq!((decided.decisions.len(), decided.objective), (1, Some(2.0)));
}
