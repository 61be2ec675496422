//! Draws the choices so that the evidence can hold, as far as it falls on them.
//!
//! A conditional bound counts only worlds where the evidence holds in some answer set. If those all
//! lack some outcome of a choice, that outcome need not be drawn. The choices are independent, so
//! this multiplies the probability of all other worlds by one constant, which cancels in the bound.
//!
//! Such outcomes are found by reasoning backwards from the evidence, in two ways. A true atom needs
//! the body of a rule, so if only one is left, that body is true. And the bodies of a false atom are
//! false, so if one turns on a single literal or a single outcome, that is false. All other evidence
//! is left to rejection.

use std::sync::Arc;

use pasp_program::dependencies::Dependencies;
use pasp_program::{Atom, Lit, Program, Rule, Variable};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Error, Problem};

/// The chances of the variables given what the evidence of all questions implies.
pub(crate) fn conditioned_chances(problem: Problem) -> Result<Vec<[f64; 2]>, Error> {
    let mut chances = problem.chances.to_vec();
    let evidence = shared_evidence(problem);
    if evidence.is_empty() {
        return Ok(chances);
    }

    let mut implied = Implied::new(problem.program);
    for lit in evidence {
        implied.add(lit)?;
    }
    implied.close()?;

    let variables = &problem.program.variables;
    for (variable, chances) in variables.iter().zip(&mut chances) {
        if let Some(value) = implied.values[variable.atom.index()] {
            if chances[usize::from(!value)] == 0.0 {
                return Err(Error::ImpossibleEvidence);
            }
            *chances = [f64::from(value), f64::from(!value)];
        }
    }
    exclude(variables, &implied.excluded, &mut chances)?;
    Ok(chances)
}

/// Gives the mass of the `excluded` outcomes to the others of their choices, in proportion.
fn exclude(
    variables: &[Variable],
    excluded: &FxHashSet<Atom>,
    chances: &mut [[f64; 2]],
) -> Result<(), Error> {
    // The chance that the rest of a chain ends in an allowed outcome, given that it is reached.
    let mut allowed = 1.0;
    for (variable, [yes, no]) in variables.iter().zip(chances).rev() {
        let is_excluded = excluded.contains(&variable.atom);
        if is_excluded || allowed < 1.0 {
            let if_yes = if is_excluded { 0.0 } else { *yes };
            let if_no = *no * allowed;
            allowed = if_yes + if_no;
            if allowed > 0.0 {
                *yes = if_yes / allowed;
                *no = if_no / allowed;
            }
        }

        if variable.place == 0 && std::mem::replace(&mut allowed, 1.0) == 0.0 {
            return Err(Error::ImpossibleEvidence);
        }
    }
    Ok(())
}

/// The literals that are in the evidence of every question.
fn shared_evidence(problem: Problem) -> Vec<Lit> {
    let Some(first) = problem.questions.first() else {
        return Vec::new();
    };

    let mut shared = first.evidence.to_vec();
    for question in problem.questions {
        if !shared.is_empty() && !Arc::ptr_eq(&question.evidence, &first.evidence) {
            let own: FxHashSet<Lit> = question.evidence.iter().copied().collect();
            shared.retain(|lit| own.contains(lit));
        }
    }
    shared
}

/// What holds in every answer set with the evidence.
struct Implied<'p> {
    dependencies: Dependencies<'p>,
    values: Vec<Option<bool>>,
    /// The variables that are not the first true one of their chain.
    excluded: FxHashSet<Atom>,
    /// The place of each variable in its chain, whose atoms are consecutive.
    places: FxHashMap<Atom, usize>,
    /// The literals whose rules are yet to be looked at.
    pending: Vec<Lit>,
}

impl<'p> Implied<'p> {
    fn new(program: &'p Program) -> Self {
        let facts = program.facts().into_iter();
        let variables = program.variables.iter();
        Self {
            dependencies: Dependencies::of(program),
            values: facts.map(|is_fact| is_fact.then_some(true)).collect(),
            excluded: FxHashSet::default(),
            places: variables.map(|own| (own.atom, own.place)).collect(),
            pending: Vec::new(),
        }
    }

    fn value(&self, lit: Lit) -> Option<bool> {
        self.values[lit.atom().index()].map(|value| value == lit.is_positive())
    }

    fn add(&mut self, lit: Lit) -> Result<(), Error> {
        match self.value(lit) {
            Some(true) => {}
            Some(false) => return Err(Error::ImpossibleEvidence),
            None => {
                self.values[lit.atom().index()] = Some(lit.is_positive());
                self.pending.push(lit);
            }
        }
        Ok(())
    }

    fn close(&mut self) -> Result<(), Error> {
        while let Some(lit) = self.pending.pop() {
            if self.places.contains_key(&lit.atom()) {
                continue;
            }
            let mut rules: Vec<Rule> = self.dependencies.rules(lit.atom()).collect();
            rules.retain(|&rule| self.can_apply(rule));

            if lit.is_positive() {
                self.support(&rules)?;
                continue;
            }
            for rule in rules.iter().filter(|rule| rule.normal_head().is_some()) {
                self.refute(rule.body)?;
            }
        }
        Ok(())
    }

    fn can_apply(&self, rule: Rule) -> bool {
        rule.threshold.is_some() || rule.body.iter().all(|&lit| self.value(lit) != Some(false))
    }

    /// One of `rules` applies.
    fn support(&mut self, rules: &[Rule]) -> Result<(), Error> {
        match rules {
            [] => Err(Error::ImpossibleEvidence),
            [rule] if rule.threshold.is_none() => {
                rule.body.iter().try_for_each(|&lit| self.add(lit))
            }
            _ => Ok(()),
        }
    }

    /// Not all of `body` holds.
    fn refute(&mut self, body: &[Lit]) -> Result<(), Error> {
        let mut undecided = body.to_vec();
        undecided.retain(|&lit| self.value(lit) != Some(true));

        match *undecided {
            [] => return Err(Error::ImpossibleEvidence),
            [lit] if !self.places.contains_key(&lit.atom()) => self.add(!lit)?,
            _ => self.excluded.extend(self.outcome(&undecided)),
        }
        Ok(())
    }

    /// The variable of an outcome, if `literals` all hold whenever that is chosen.
    fn outcome(&self, literals: &[Lit]) -> Option<Atom> {
        let chosen = literals.iter().find(|lit| lit.is_positive())?.atom();
        let earlier = chosen.index() - self.places.get(&chosen)?..chosen.index();

        let follows = |lit: &Lit| match lit.is_positive() {
            true => lit.atom() == chosen,
            false => earlier.contains(&lit.atom().index()),
        };
        literals.iter().all(follows).then_some(chosen)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Question;
    use crate::testing::{self, VARIABLES, all_hold, cases};

    fn given(program: &Program, chances: &[[f64; 2]], evidence: &[Lit]) -> Option<Vec<[f64; 2]>> {
        let question = Question {
            query: Vec::new(),
            evidence: evidence.into(),
        };
        let problem = Problem {
            program,
            chances,
            questions: &[question],
            normalizes: false,
            spreads_evenly: false,
        };
        conditioned_chances(problem).ok()
    }

    #[test]
    fn no_world_with_the_evidence_is_lost() {
        let mut lost_without_it = 0;
        for mut rng in cases(600) {
            let program = testing::program(&mut rng);
            let evidence = testing::question(&mut rng).evidence;

            let chances = given(&program, &[[0.5; 2]; VARIABLES], &evidence);

            for world in 0..1 << VARIABLES {
                let can_be_drawn = chances.as_ref().is_some_and(|chances| {
                    (0..VARIABLES).all(|at| chances[at][usize::from(world >> at & 1 == 0)] > 0.0)
                });
                if !can_be_drawn {
                    let models = testing::answer_sets(&program, world);
                    let has_evidence = models.iter().any(|&model| all_hold(&evidence, model));
                    assert!(!has_evidence, "{world:b} of {program:?} given {evidence:?}");
                    lost_without_it += 1;
                }
            }
        }
        assert!(lost_without_it > 1000, "only {lost_without_it}");
    }

    #[test]
    fn an_excluded_outcome_leaves_the_others_in_proportion() {
        // 0.25::a; 0.375::b; 0.1875::c.
        let mut program = testing::with_variables(&[0, 1, 2]);
        let [x, y, _] = [1, 2, 3].map(|index| Lit::new(Atom::at(index), true));
        let b = program.add_atom();
        program.add_normal(b, &[!x, y]);

        let chances = given(
            &program,
            &[[0.25, 0.75], [0.5; 2], [0.5; 2]],
            &[Lit::new(b, false)],
        );

        assert_eq!(chances.unwrap(), [[0.4, 0.6], [0.0, 1.0], [0.5; 2]]);
    }
}
