//! Decides whether the rows of a data set are [cut into pieces](crate::tree::rows) or left to the
//! other engines.

use pasp_circuit::Factored;
use pasp_program::Lit;

use super::{Context, Engine, Semantics};
use crate::tree::rows::{Allowance, Rows};
use crate::{Bound, Error};

pub(super) fn compile(
    context: &Context,
    rows: &[Vec<Lit>],
    bound: Bound,
) -> Result<Option<Factored>, Error> {
    let Context {
        program,
        options,
        config,
        ..
    } = context;
    let is_large = program.variables.len() >= config.rows_min_variables;
    let is_forced = match options.engine {
        Engine::Tree => true,
        Engine::Auto if is_large || rows.len() >= config.rows_min_count => false,
        _ => return Ok(None),
    };

    let rows = match Rows::new(program, rows, config) {
        Err(Error::Unsupported(_)) => return Ok(None),
        rows => rows?,
    };
    // Where the answer sets of a world agree on a row, all its probabilities are the upper one.
    let is_upper = bound == Bound::Upper && options.semantics == Semantics::Credal;
    if !is_upper && !rows.are_determined() {
        return Ok(None);
    }

    if is_forced {
        return rows
            .compile(|_| Allowance::UNLIMITED, config, options.stop)
            .map(Some);
    }
    // No observation cuts a positive loop, and few cut a small program of rules. The BDDs of such
    // rows share much more than their pieces do.
    if rows.have_loops() || !(is_large || rows.have_only_tables()) {
        return Ok(None);
    }
    let allowance = |factors: u64| {
        let earned = factors.saturating_mul(config.rows_work_per_factor);
        let total = earned.saturating_add(config.rows_base_work);
        Allowance {
            each: total.min(config.rows_max_template_work),
            total,
        }
    };
    match rows.compile(allowance, config, options.stop) {
        Err(Error::Exhausted(_)) => Ok(None),
        factored => factored.map(Some),
    }
}
