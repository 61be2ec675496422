//! Optimizing probabilities, against closed forms.

use pasp::{Engine, Error, Objective, OptimizeMethod, OptimizeOptions, Optimized, Program, Status};

use crate::support::assert_near;

const METHODS: [OptimizeMethod; 4] = [
    OptimizeMethod::Slsqp,
    OptimizeMethod::Mma,
    OptimizeMethod::Ccsaq,
    OptimizeMethod::Cobyla,
];
const SERIES: &str = "optimizable::a. optimizable::b. optimizable [0.2,0.4]::spare.
    both :- a, b. { maybe } :- a. maybe :- both.";
const BOX: &str = "optimizable [0,1]::a. optimizable [0,1]::b.
    optimizable [0,1]::c. optimizable [0,1]::d.";

fn subject_to(constraints: &[&str]) -> OptimizeOptions {
    let mut options = OptimizeOptions::default();
    options.constraints = constraints.iter().map(|text| text.to_string()).collect();
    options
}

fn minimize(objective: &str, constraints: &[&str]) -> OptimizeOptions {
    let mut options = subject_to(constraints);
    options.objective = Some(Objective::Minimize(objective.to_owned()));
    options
}

fn maximize(objective: &str, constraints: &[&str]) -> OptimizeOptions {
    let mut options = subject_to(constraints);
    options.objective = Some(Objective::Maximize(objective.to_owned()));
    options
}

fn optimize(text: &str, options: &OptimizeOptions) -> Optimized {
    Program::parse(text).unwrap().optimize(options).unwrap()
}

/// Every method finds a local optimum of [`SERIES`] with the `wanted` objective.
#[track_caller]
fn assert_methods_reach(mut options: OptimizeOptions, wanted: f64) {
    for method in METHODS {
        options.method = method;
        let optimized = optimize(SERIES, &options);

        let context = format!("{method:?} {:?}", options.constraints);
        assert_eq!(optimized.status, Status::Feasible, "{context}");
        assert_near(optimized.objective, wanted, 1e-4, &context);
    }
}

#[test]
fn every_method_solves_inequalities_and_equalities() {
    assert_methods_reach(subject_to(&["both > 0.25"]), 1.2);
    assert_methods_reach(minimize("a + 4*b", &["both = 0.16"]), 1.6);
    assert_methods_reach(maximize("both", &["a + b = 1", "a - b >= 0.2"]), 0.24);

    let bowl = "(a - 0.3)^2 + (b - 0.6)**2 - log(spare)";
    assert_methods_reach(minimize(bowl, &[]), -(0.4f64.ln()));

    let credal = ["lower(maybe) >= 0.2", "0.1 < upper(maybe) < 0.5"];
    assert_methods_reach(minimize("b", &credal), 0.4);

    let curved = ["both / a <= 0.5", "sqrt(both) <= 0.5", "a <= 0.8"];
    assert_methods_reach(maximize("a + b", &curved), 0.8 + 0.25 / 0.8);
}

#[test]
fn one_start_is_enough_although_the_problem_is_undefined_there() {
    let problems = [
        (
            minimize("a + b", &["log(both - 0.3) > -2"]),
            2.0 * (0.3 + (-2.0f64).exp()).sqrt(),
        ),
        (maximize("both", &["sqrt(0.2 - both) >= 0.1"]), 0.19),
        (minimize("20*a - log(a - 0.6)", &[]), 13.0 - 0.05f64.ln()),
    ];

    for (mut options, wanted) in problems {
        options.restarts = Some(0);
        assert_methods_reach(options, wanted);
    }
}

#[test]
fn a_constraint_that_is_nowhere_defined_fails() {
    for method in METHODS {
        let mut options = subject_to(&["log(both - 2) > 0"]);
        options.method = method;
        assert_eq!(optimize(SERIES, &options).status, Status::Infeasible);
    }
}

#[test]
fn tiny_probabilities_are_constrained_in_their_own_unit() {
    let text = "optimizable::a. optimizable::b. 1e-12::c. q :- a, b, c.";
    let optimized = optimize(text, &subject_to(&["q >= 2.5e-13"]));
    assert_near(optimized.objective, 1.0, 1e-6, "");
}

#[test]
fn a_linear_problem_is_optimal_and_its_program_is_written() {
    let text = "optimizable [0,1]::p(1..2). % links
        0.5::s. q :- s, p(1). q :- not s, p(2).
        prob_optimize(q, [p(1), 2*p(2)], [q >= 0.75], _).";
    let optimized = optimize(text, &subject_to(&[]));

    assert_eq!(optimized.status, Status::Optimal);
    assert_eq!(optimized.objective, 2.0);
    assert_eq!(optimized.queries[0].upper, 0.75);

    let program = optimized.program;
    assert!(
        program.starts_with("1::p(1).\n0.5::p(2). % links\n"),
        "{program}"
    );
}

#[test]
fn a_linear_optimum_is_exact_however_far_apart_the_costs_are() {
    let constraints = ["a + 3*b + 2*c + 3*d >= 4", "a + 3*b + 2*c + d >= 4"];
    for cost in ["1e3", "1e7", "1e12", "1e25"] {
        let options = minimize(&format!("{cost}*a + b + c + d"), &constraints);
        let optimized = optimize(BOX, &options);

        assert_eq!(optimized.status, Status::Optimal, "{cost}");
        assert_eq!(optimized.objective, 1.5, "{cost}");
    }
}

#[test]
fn huge_coefficients_do_not_make_an_equality_infeasible() {
    let optimized = optimize(BOX, &minimize("a", &["3e12*a + 7e11*b = 1.1e12 + 0.3"]));
    assert_eq!(optimized.status, Status::Optimal);
    assert_near(optimized.objective, 0.4 / 3.0, 1e-12, "");
}

#[test]
fn a_polynomial_that_is_flat_almost_everywhere_is_not_linear() {
    let facts: Vec<String> = (0..60).map(|index| format!("b({index})")).collect();
    let text = format!(
        "optimizable [0,0.5]::a. optimizable [0,1]::b(0..59). q :- a. q :- {}.",
        facts.join(", ")
    );
    let mut options = maximize(&format!("q - 0.001*({})", facts.join(" + ")), &[]);
    options.restarts = Some(1);
    let optimized = optimize(&text, &options);

    assert_eq!(optimized.status, Status::Feasible);
    assert_near(optimized.objective, 0.94, 1e-9, "");
}

#[test]
fn a_tiny_product_that_the_objective_magnifies_is_not_proven_away() {
    let text = format!("{BOX} 1e-13::rare. q :- a. q :- rare, b, c.");
    let optimized = optimize(&text, &maximize("1e14*(q - a) - b - c", &[]));
    assert_eq!(optimized.status, Status::Feasible);
}

#[test]
fn an_infeasible_problem_names_the_constraint_and_the_nearest_value() {
    let optimized = optimize(SERIES, &subject_to(&["b > 0.1", "both * spare > 0.5"]));
    assert_eq!(optimized.status, Status::Infeasible);

    let [failure] = &optimized.failing[..] else {
        panic!("{:?}", optimized.failing);
    };
    assert!(failure.to_string().contains("both * spare"), "{failure}");
    assert!(failure.message.contains("0.3992"), "{failure}");
}

#[test]
fn malformed_tasks_are_located() {
    let program = Program::parse(&format!("{SERIES} 0.5::e(1).")).unwrap();
    for (constraint, column, words) in [
        ("a + boht > 1", 5, "boht/0"),
        ("a + > 1", 5, "expected a term"),
        ("a", 2, "comparison"),
        ("a / 0 > 1", 1, "arithmetic"),
        ("e(2) > 0", 1, "no fact"),
    ] {
        let Err(Error::Input(diagnostic)) = program.optimize(&subject_to(&[constraint])) else {
            panic!("{constraint}");
        };

        let location = diagnostic.location.as_ref().unwrap();
        assert_eq!(location.column, column, "{diagnostic}");
        assert!(diagnostic.message.contains(words), "{diagnostic}");
    }
}

#[test]
fn a_circuit_of_the_tree_engine_has_the_same_optimum() {
    let mut options = minimize("a + b", &["both >= 0.25"]);
    options.settings.engine = Engine::Tree;
    assert_methods_reach(options, 1.0);
}
