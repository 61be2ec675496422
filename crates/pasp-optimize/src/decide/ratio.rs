//! Maximizes a quotient, such as an expectation given evidence whose probability depends on the
//! decisions.
//!
//! Dinkelbach's method solves a series of plain problems. If the best quotient so far is `q`, then
//! a better strategy is one with `numerator - q * denominator > 0`. The strategy that maximizes this
//! has the next `q`, and few rounds are needed.

use super::form::{Corner, Form};
use super::{Problem, Solution, Solver, Sum};
use crate::{Error, Status, StopCondition};

impl Problem {
    /// Finds the strategy with the greatest quotient of `numerator` by the root `denominator`, in
    /// the place of the objective. No root of the numerator may be greater than that one. A
    /// strategy under which it is 0 is infeasible.
    pub fn solve_ratio(
        &self,
        numerator: &Sum,
        denominator: usize,
        solver: Solver,
        until: StopCondition,
    ) -> Result<Solution, Error> {
        let form = |sum: &Sum| Form::new(&self.circuit, &self.shapes, sum, &self.config);
        let mut objective = vec![(denominator, 1.0)];
        let forms = [form(numerator), form(&objective)];
        let mut corner = Corner::new(&self.circuit);
        let mut problem = self.clone();
        let mut result = Solution {
            status: Status::Infeasible,
            best: None,
            bound: f64::NEG_INFINITY,
        };

        loop {
            problem.objective = form(&objective);
            let round = match problem.solve(solver, until) {
                Err(Error::Stopped) if result.best.is_some() => return Ok(result),
                round => round?,
            };
            let Some(mut strategy) = round.best else {
                return Ok(result);
            };

            corner.move_to(&strategy.decisions);
            let [above, below] = forms.each_ref().map(|form| corner.total(form));
            strategy.objective = above.value / below.value;
            let margin = self.config.rounding * above.magnitude / below.value;
            let is_better = below.value > 0.0
                && (result.best.as_ref())
                    .is_none_or(|best| strategy.objective > best.objective + margin);

            if is_better {
                objective = [&numerator[..], &[(denominator, -strategy.objective)]].concat();
                result = Solution {
                    status: Status::Feasible,
                    best: Some(strategy),
                    bound: numerator.iter().map(|&(_, reward)| reward.max(0.0)).sum(),
                };
            }
            match (&result.best, round.status) {
                (_, Status::Optimal) if is_better => {}
                (Some(best), Status::Optimal) => {
                    return Ok(Solution {
                        status: Status::Optimal,
                        bound: best.objective,
                        ..result
                    });
                }
                (None, Status::Feasible) => return Err(Error::Stopped),
                _ => return Ok(result),
            }
        }
    }
}
