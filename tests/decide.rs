//! Both solvers against trying every strategy.

use std::thread;
use std::time::Duration;

use pasp::{Bound, DecideOptions, Decided, Engine, Error, Program, Solver, Status};
use rand::seq::IndexedRandom;
use rand::{Rng as _, SeedableRng};

use crate::generate::{Ground, edges, probability};
use crate::support::{Rng, asking, assert_near, cases};

const SOLVERS: [Solver; 2] = [Solver::Search, Solver::Mip];
/// On programs this small, `auto` takes the BDDs.
const ROUTES: [(Solver, Engine); 4] = [
    (Solver::Search, Engine::Auto),
    (Solver::Mip, Engine::Auto),
    (Solver::Search, Engine::Tree),
    (Solver::Mip, Engine::Tree),
];
/// Rewards that are equal, positive, negative and mixed.
const REWARDS: [&[f64]; 4] = [&[1.0], &[1.0, 2.5], &[-1.0, -0.5], &[3.0, -2.0, 0.5]];

/// Atoms with their rewards.
struct Sum(Vec<(String, f64)>);

impl Sum {
    /// `atom` draws an atom to reward.
    fn random(rng: &mut Rng, decisions: usize, atom: &impl Fn(&mut Rng) -> String) -> Self {
        let rewards = REWARDS.choose(rng).unwrap();
        let mut terms = Vec::new();
        for _ in 0..rng.random_range(0..5) {
            terms.push((atom(rng), *rewards.choose(rng).unwrap()));
        }

        if terms.is_empty() || rng.random_bool(0.3) {
            for at in 0..decisions {
                terms.push((format!("f{at}"), if rng.random() { 1.0 } else { -0.125 }));
            }
        }
        Self(terms)
    }

    fn text(&self) -> String {
        let elements = self.0.iter();
        let elements = elements.map(|(atom, reward)| format!("{atom} => {reward}. "));
        format!("{{ {} }}", elements.collect::<String>())
    }
}

struct Constraint {
    sum: Sum,
    is_minimum: bool,
    bound: f64,
}

/// A problem whose decisions are `f0..`, as parts that brute force can put together. A strategy is
/// a number whose bits are the decisions.
struct Problem {
    rules: String,
    decisions: usize,
    objective: Sum,
    maximizes: bool,
    constraints: Vec<Constraint>,
    budget: Option<usize>,
    target: Bound,
}

/// The number of a decision's atom.
fn number_of(atom: &str) -> Option<usize> {
    atom.strip_prefix('f')?.parse().ok()
}

impl Problem {
    fn random(
        rng: &mut Rng,
        rules: String,
        decisions: usize,
        atom: impl Fn(&mut Rng) -> String,
    ) -> Self {
        let mut constraints = Vec::new();
        for _ in 0..rng.random_range(0..3) {
            constraints.push(Constraint {
                sum: Sum::random(rng, decisions, &atom),
                is_minimum: rng.random(),
                bound: rng.random_range(-1.0..2.5),
            });
        }

        Self {
            rules,
            decisions,
            constraints,
            budget: rng.random_bool(0.5).then(|| rng.random_range(0..decisions)),
            target: if rng.random() {
                Bound::Upper
            } else {
                Bound::Lower
            },
            objective: Sum::random(rng, decisions, &atom),
            maximizes: rng.random(),
        }
    }

    fn text(&self) -> String {
        let aim = if self.maximizes {
            "maximize"
        } else {
            "minimize"
        };
        let mut text = format!("{}#{aim} {}.\n", self.rules, self.objective.text());
        for at in 0..self.decisions {
            text += &format!("?::f{at}.\n");
        }

        for constraint in &self.constraints {
            let sum = constraint.sum.text();
            text += &if constraint.is_minimum {
                format!("{} {sum}.\n", constraint.bound)
            } else {
                format!("{sum} {}.\n", constraint.bound)
            };
        }
        text
    }

    /// The value of `sum`, by queries to the `program` that has `strategy` as its facts.
    fn value(&self, sum: &Sum, program: &Program, strategy: usize) -> f64 {
        let atoms: Vec<&str> = sum.0.iter().map(|(atom, _)| atom.as_str()).collect();
        let answers = program.query(&asking(&atoms)).unwrap().queries;

        let mut value = 0.0;
        for (answer, (atom, reward)) in answers.iter().zip(&sum.0) {
            // A decision stands for its own value, even in worlds without an answer set.
            let chance = match number_of(atom) {
                Some(at) if at < self.decisions => (strategy >> at & 1) as f64,
                _ if self.target == Bound::Upper => answer.upper,
                _ => answer.lower,
            };
            value += chance * reward;
        }
        value
    }

    /// The objective of `strategy`, if it is feasible.
    fn score(&self, strategy: usize) -> Option<f64> {
        let taken: Vec<usize> = (0..self.decisions)
            .filter(|at| strategy >> at & 1 == 1)
            .collect();
        if self.budget.is_some_and(|budget| taken.len() > budget) {
            return None;
        }

        let facts: String = taken.iter().map(|at| format!("f{at}. ")).collect();
        let program = Program::parse(&format!("{}{facts}", self.rules)).unwrap();
        for constraint in &self.constraints {
            let excess = self.value(&constraint.sum, &program, strategy) - constraint.bound;
            let slack = if constraint.is_minimum {
                excess
            } else {
                -excess
            };
            if slack < 0.0 {
                return None;
            }
        }
        Some(self.value(&self.objective, &program, strategy))
    }

    fn check(&self) {
        let text = self.text();
        let scores: Vec<_> = (0..1 << self.decisions)
            .map(|one| self.score(one))
            .collect();
        let better = if self.maximizes { f64::max } else { f64::min };
        let best = scores.iter().flatten().copied().reduce(better);

        for (solver, engine) in ROUTES {
            let mut options = using(solver);
            options.settings.engine = engine;
            options.budget = self.budget;
            options.target = self.target;
            let decided = match Program::parse(&text).unwrap().decide(&options) {
                Err(Error::Input(error)) if error.message.starts_with("the tree engine") => {
                    continue;
                }
                decided => decided.unwrap(),
            };

            let context = format!(
                "{solver:?} {engine:?} {:?} {:?}\n{text}",
                self.budget, self.target
            );
            let Some(best) = best else {
                assert_eq!(decided.status, Status::Infeasible, "{context}");
                continue;
            };
            let names = decided.decisions.iter();
            let strategy: usize = names.map(|name| 1 << number_of(name).unwrap()).sum();
            assert_eq!(decided.status, Status::Optimal, "{context}");
            assert_near(decided.objective.unwrap(), best, 1e-7, &context);
            assert_near(scores[strategy].unwrap(), best, 1e-7, &context);
        }
    }
}

fn using(solver: Solver) -> DecideOptions {
    let mut options = DecideOptions::default();
    options.solver = solver;
    options
}

fn decide(text: &str, options: &DecideOptions) -> Decided {
    Program::parse(text).unwrap().decide(options).unwrap()
}

#[test]
fn solvers_match_brute_force_on_any_program() {
    for mut rng in cases(120) {
        let ground = Ground::new(&mut rng, 7);
        let mut rules = ground.rules(&mut rng);
        for fact in 4..7 {
            rules += &format!("{}::f{fact}.\n", probability(&mut rng));
        }

        Problem::random(&mut rng, rules, 4, |rng| ground.atom(rng)).check();
    }
}

/// Seeding has diminishing returns and strengthening has not, so the search bounds them apart.
#[test]
fn solvers_match_brute_force_on_networks() {
    for (index, mut rng) in cases(40).enumerate() {
        let mut rules = edges(&mut rng, 6, 9, |rng| probability(rng).to_string());
        rules += "on(Y) :- on(X), edge(X,Y). 0.5::on(0).\n";
        for at in 0..6 {
            let head = if index % 2 == 0 {
                format!("on({at})")
            } else {
                format!("edge({},{})", rng.random_range(0..=at), (at + 1) % 6)
            };
            rules += &format!("{}::{head} :- f{at}.\n", probability(&mut rng));
        }

        let node = |rng: &mut Rng| format!("on({})", rng.random_range(0..6));
        Problem::random(&mut rng, rules, 6, node).check();
    }
}

#[test]
fn utilities_count_negated_atoms_and_tiny_rewards() {
    let text = "0.3::rain. ?::umbrella. dry :- umbrella. dry :- not rain.
        utility(\\+dry, -1e-11). utility(umbrella, -2e-12).";
    for solver in SOLVERS {
        let decided = decide(text, &using(solver));
        assert_eq!(decided.decisions, ["umbrella"]);
        assert_eq!(decided.objective, Some(-2e-12));
    }
}

#[test]
fn a_huge_reward_hides_neither_a_small_gain_nor_a_small_violation() {
    for huge in ["1e7", "1e13", "1e20"] {
        let text = format!(
            "?::a. ?::b. ?::c. ?::never.
             #maximize {{ a => 2.5. b => 1.5. c => 1.25. never => -{huge}. }}.
             {{ a => 2. b => 1. c => 1. never => {huge}. }} 2."
        );
        for solver in SOLVERS {
            let decided = decide(&text, &using(solver));
            assert_eq!(decided.status, Status::Optimal, "{huge} {solver:?}");
            assert_eq!(decided.decisions, ["b", "c"], "{huge} {solver:?}");
        }
    }
}

#[test]
fn a_decision_is_one_however_its_body_holds() {
    let text = "b(1..3). ?::d :- b(X). #maximize { d => 2 }.";
    let decided = decide(text, &DecideOptions::default());
    assert_eq!(decided.decisions.len(), 1);
    assert_eq!(decided.objective, Some(2.0));
}

/// A knapsack in many dimensions, which no solver finishes in hours.
fn hard_knapsack() -> String {
    let mut rng = Rng::seed_from_u64(0);
    let mut sum = || {
        let terms = (0..250).map(|at| (format!("f({at})"), rng.random_range(50.0..100.0)));
        Sum(terms.collect()).text()
    };

    let mut text = format!("?::f(0..249). #maximize {}.\n", sum());
    for _ in 0..30 {
        text += &format!("{} 5000.\n", sum());
    }
    text
}

#[test]
fn an_interrupt_leaves_the_best_strategy_so_far() {
    let text = hard_knapsack();
    for solver in SOLVERS {
        let options = using(solver);
        let monitor = &options.settings.monitor;

        let decided = thread::scope(|scope| {
            let task = scope.spawn(|| decide(&text, &options));
            let has_begun = || {
                monitor
                    .stages()
                    .iter()
                    .any(|stage| stage.name == "deciding")
            };
            while !has_begun() && !task.is_finished() {
                thread::yield_now();
            }

            // The assertions hold wherever the interrupt lands. The pause lets it reach the solver.
            thread::sleep(Duration::from_millis(300));
            monitor.interrupt();
            task.join().unwrap()
        });

        assert_eq!(decided.status, Status::Feasible, "{solver:?}");
        assert!(decided.objective.unwrap() < decided.bound.unwrap());
        assert!(decided.bound.unwrap().is_finite());
    }
}
