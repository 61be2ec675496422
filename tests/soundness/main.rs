//! pasp against clingo itself, on random programs.
//!
//! The generator writes each program twice: for pasp, and in clingo's own language with a list of
//! choices. The oracle hands the second text to clingo once for each world, and adds up the worlds.
//! It shares no parser, rewrite, ground program or conditioning with pasp.
//!
//! This is an executable of its own with one test, since clingo's table of symbols is safe for only
//! one thread, and the oracle cannot take pasp's lock on it.

mod clingo;
mod generate;
mod oracle;

use pasp::{Answers, Engine, Error, GroundingMode, Program, QueryOptions, Semantics};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use generate::Case;
use oracle::Worlds;

/// `PASP_TEST_FACTOR` multiplies this, and `PASP_TEST_SEED` is the seed of the first.
const PROGRAMS: u64 = 2000;
/// How many of the programs that disagree are shown.
const SHOWN: usize = 5;

/// The default route, the same for counts of answer sets, the tree engine, and the plain route.
const ROUTES: [(Engine, GroundingMode, Semantics); 4] = [
    (Engine::Auto, GroundingMode::Auto, Semantics::Credal),
    (Engine::Auto, GroundingMode::Auto, Semantics::MaxEnt),
    (Engine::Tree, GroundingMode::Auto, Semantics::Credal),
    (Engine::Enumerate, GroundingMode::Plain, Semantics::Credal),
];

#[test]
fn random_programs_mean_what_they_mean_to_clingo() {
    let setting =
        |name, default: u64| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let factor = setting("PASP_TEST_FACTOR", 1);
    let first = setting("PASP_TEST_SEED", 0);
    let mut disagreements = Vec::new();
    let mut uncertain = 0;

    for seed in first..first + PROGRAMS * factor {
        let case = generate::case(&mut Xoshiro256PlusPlus::seed_from_u64(seed));
        let worlds = Worlds::of(&case);
        uncertain += u64::from(worlds.is_uncertain_about(&case));
        if let Err(why) = compare(&case, &worlds) {
            disagreements.push(format!("seed {seed}: {why}\n{case}"));
        }
    }

    let shown = disagreements[..disagreements.len().min(SHOWN)].join("\n\n");
    assert!(
        disagreements.is_empty(),
        "{} disagree\n\n{shown}",
        disagreements.len()
    );
    // A generator whose answers were all 0 or 1 would test little.
    assert!(
        3 * uncertain > PROGRAMS * factor,
        "only {uncertain} programs have an uncertain query"
    );
}

fn compare(case: &Case, worlds: &Worlds) -> Result<(), String> {
    let program = Program::parse(&case.for_pasp).map_err(|error| error.to_string())?;
    for (engine, grounding, semantics) in ROUTES {
        let mut options = QueryOptions::default();
        options.queries = case.queries.clone();
        options.evidence = Vec::from_iter(case.evidence.clone());
        options.settings.engine = engine;
        options.settings.grounding = grounding;

        options.settings.semantics = semantics;
        options.settings.threads = Some(1);

        check(program.query(&options), case, worlds, semantics)
            .map_err(|why| format!("{engine:?}, {grounding:?}, {semantics:?}: {why}"))?;
    }
    Ok(())
}

fn check(
    answers: Result<Answers, Error>,
    case: &Case,
    worlds: &Worlds,
    semantics: Semantics,
) -> Result<(), String> {
    let evidence = case.evidence.as_deref();
    let is_impossible = evidence.is_some_and(|evidence| !worlds.is_possible(evidence));
    let answers = match answers {
        Err(Error::Input(error)) if error.message.starts_with("the tree engine cannot") => {
            return Ok(());
        }
        Err(Error::NoAnswer(_)) if is_impossible => return Ok(()),
        Ok(_) if is_impossible => return Err("impossible evidence has an answer".to_owned()),
        answers => answers.map_err(|error| error.to_string())?,
    };

    require_close(
        "the mass without answer sets",
        answers.inconsistent,
        worlds.inconsistent(),
    )?;
    for query in worlds.ground_queries(case) {
        if answers.queries.iter().all(|answer| answer.query != query) {
            return Err(format!("`{query}` is not answered"));
        }
    }
    for answer in &answers.queries {
        let [lower, upper] = match semantics {
            Semantics::MaxEnt => [worlds.even_share(&answer.query, evidence); 2],
            _ => worlds.bounds(&answer.query, evidence),
        };
        require_close(&format!("lower of {}", answer.query), answer.lower, lower)?;
        require_close(&format!("upper of {}", answer.query), answer.upper, upper)?;
    }
    Ok(())
}

fn require_close(what: &str, got: f64, wanted: f64) -> Result<(), String> {
    if (got - wanted).abs() <= 1e-10 * wanted {
        Ok(())
    } else {
        Err(format!("{what} is {got}, and not {wanted}"))
    }
}
