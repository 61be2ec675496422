//! Optimizing probabilities, against closed forms.

use pasp::{Error, Objective, OptimizeMethod, OptimizeOptions, Optimized, Program, Status};

use crate::support::{assert_near, with};

const METHODS: [OptimizeMethod; 4] = [
    OptimizeMethod::Slsqp,
    OptimizeMethod::Mma,
    OptimizeMethod::Ccsaq,
    OptimizeMethod::Cobyla,
];
const SERIES: &str = "optimizable::a. optimizable::b. optimizable [0.2,0.4]::spare. both :- a, b. { maybe } :- a. maybe :- both.";

fn optimize(
    text: &str,
    objective: Option<Objective>,
    constraints: &[&str],
    method: OptimizeMethod,
) -> Result<Optimized, Error> {
    let constraints = constraints
        .iter()
        .map(|constraint| constraint.to_string())
        .collect();
    Program::parse(text)?.optimize(&with(|options: &mut OptimizeOptions| {
        (options.objective, options.constraints, options.method) = (objective, constraints, method)
    }))
}

#[test]
fn every_method_solves_inequalities_and_equalities() {
    let (minimize, maximize) = (
        |text: &str| Some(Objective::Minimize(text.to_owned())),
        |text: &str| Some(Objective::Maximize(text.to_owned())),
    );
    let problems: [(_, &[&str], f64); 6] = [
        (None, &["both > 0.25"], 1.2),
        (minimize("a + 4*b"), &["both = 0.16"], 1.6),
        (maximize("both"), &["a + b = 1", "a - b >= 0.2"], 0.24),
        (
            minimize("(a - 0.3)^2 + (b - 0.6)**2 - log(spare)"),
            &[],
            -(0.4f64.ln()),
        ),
        (
            minimize("b"),
            &["lower(maybe) >= 0.2", "0.1 < upper(maybe) < 0.5"],
            0.4,
        ),
        (
            maximize("a + b"),
            &["both / a <= 0.5", "sqrt(both) <= 0.5", "a <= 0.8"],
            0.8 + 0.25 / 0.8,
        ),
    ];
    for (method, (objective, constraints, wanted)) in METHODS
        .into_iter()
        .flat_map(|method| problems.iter().map(move |problem| (method, problem)))
    {
        let optimized = optimize(SERIES, objective.clone(), constraints, method).unwrap();
        assert_eq!(
            optimized.status,
            Status::Feasible,
            "{method:?} {constraints:?}"
        );
        assert_near(
            optimized.objective,
            *wanted,
            1e-4,
            &format!("{method:?} {constraints:?}"),
        );
    }
}

#[test]
fn tiny_probabilities_are_constrained_in_their_own_unit() {
    let optimized = optimize(
        "optimizable::a. optimizable::b. 1e-12::c. q :- a, b, c.",
        None,
        &["q >= 2.5e-13"],
        OptimizeMethod::Auto,
    )
    .unwrap();
    assert_near(optimized.objective, 1.0, 1e-6, "");
}

#[test]
fn a_linear_problem_is_optimal_and_its_program_is_written() {
    let text = "optimizable [0,1]::p(1..2). % links\n0.5::s. q :- s, p(1). q :- not s, p(2).\nprob_optimize(q, [p(1), 2*p(2)], [q >= 0.75], _).";
    let optimized = optimize(text, None, &[], OptimizeMethod::Auto).unwrap();
    assert_eq!(
        (
            optimized.status,
            optimized.objective,
            optimized.queries[0].upper
        ),
        (Status::Optimal, 2.0, 0.75)
    );
    assert!(
        optimized
            .program
            .starts_with("1::p(1).\n0.5::p(2). % links\n"),
        "{}",
        optimized.program
    );
}

#[test]
fn an_infeasible_problem_names_the_constraint_and_the_nearest_value() {
    let optimized = optimize(
        SERIES,
        None,
        &["b > 0.1", "both * spare > 0.5"],
        OptimizeMethod::Auto,
    )
    .unwrap();
    assert_eq!(
        (optimized.status, optimized.failing.len()),
        (Status::Infeasible, 1)
    );
    assert!(
        optimized.failing[0].to_string().contains("both * spare")
            && optimized.failing[0].message.contains("0.3992"),
        "{}",
        optimized.failing[0]
    );
}

#[test]
fn malformed_tasks_are_located() {
    for (constraint, column, words) in [
        ("a + boht > 1", 5, "boht/0"),
        ("a + > 1", 5, "expected a term"),
        ("a", 2, "comparison"),
        ("a / 0 > 1", 1, "arithmetic"),
        ("e(2) > 0", 1, "no fact"),
    ] {
        let Err(Error::Input(diagnostic)) = optimize(
            &format!("{SERIES} 0.5::e(1)."),
            None,
            &[constraint],
            OptimizeMethod::Auto,
        ) else {
            panic!("{constraint}")
        };
        assert!(
            diagnostic.location.as_ref().unwrap().column == column
                && diagnostic.message.contains(words),
            "{diagnostic}"
        );
    }
}
