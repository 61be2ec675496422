//! Probabilities in linear time, under assumptions that are not checked.

use pasp_program::{Lit, Program};

use crate::Error;
use crate::dependencies::Dependencies;

/// What is taken for granted about the bodies of an atom's rules. The literals of a body are taken as independent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Assumption {
    /// They are independent: PITA(IND,IND).
    IndependentBodies,
    /// They exclude each other: PITA(IND,EXC).
    ExclusiveBodies,
}

/// The probabilities of being true and false.
type Chances = [f64; 2];

fn conjunction(chances: &[Chances], literals: &[Lit]) -> Chances {
    literals.iter().fold([1.0, 0.0], |[holds, fails], lit| {
        let own = chances[lit.atom().index()];
        let [yes, no] = if lit.is_positive() {
            own
        } else {
            [own[1], own[0]]
        };
        [holds * yes, fails + holds * no]
    })
}

/// The probability of each of `queries`, where `weights` has the chances of each variable.
pub fn assume(
    program: &Program,
    assumption: Assumption,
    weights: &[Chances],
    queries: &[Vec<Lit>],
) -> Result<Vec<f64>, Error> {
    let refuse = |what: &str| {
        Error::Unsupported(format!(
            "`--assume` needs normal rules without cycles, and this program has {what}; leave the option out"
        ))
    };
    if program
        .rules()
        .any(|rule| rule.is_choice || rule.head.len() != 1 || rule.threshold.is_some())
    {
        return Err(refuse(
            "a choice, a disjunction, an aggregate or a constraint",
        ));
    }
    let dependencies = Dependencies::of(program);
    let mut chances = vec![[0.0, 1.0]; program.atom_count()];
    program
        .variables
        .iter()
        .zip(weights)
        .for_each(|(variable, &own)| chances[variable.atom.index()] = own);
    for component in dependencies.components() {
        if !dependencies.is_acyclic(&component) {
            let name = component.iter().find_map(|&atom| program.name(atom));
            return Err(refuse(&name.map_or_else(
                || "a cycle".to_owned(),
                |name| format!("a cycle through `{name}`"),
            )));
        }
        let atom = component[0];
        chances[atom.index()] =
            dependencies
                .rules(atom)
                .fold(chances[atom.index()], |[holds, fails], rule| {
                    let [yes, no] = conjunction(&chances, rule.body);
                    match assumption {
                        Assumption::IndependentBodies => [holds + fails * yes, fails * no],
                        Assumption::ExclusiveBodies if holds == 0.0 => [yes, no],
                        Assumption::ExclusiveBodies => [holds + yes, (fails - yes).max(0.0)],
                    }
                });
    }
    Ok(queries
        .iter()
        .map(|query| conjunction(&chances, query)[0])
        .collect())
}
