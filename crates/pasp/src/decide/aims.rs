//! What a program's mentions are to the objective and the constraints of a decision problem.

use pasp_compile::{Bound, Reward};
use pasp_optimize::decide::Sum;
use pasp_program::{Grounding, Mentioned};
use pasp_syntax::Fault;
use pasp_syntax::ast::Aim;
use pasp_syntax::core::{Core, Role};

use super::sums::Sums;

/// Where the objective comes from: the first of these that the program has.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Source {
    /// `#maximize` and `#minimize`.
    Sums,
    Utilities,
    Queries,
}

pub(super) struct Aims {
    /// The aim of each of the program's sums.
    sums: Vec<Aim<f64>>,
    source: Source,
}

impl Aims {
    pub fn of(core: &Core) -> Result<Self, Fault> {
        let sums: Vec<Aim<f64>> = core.sums.iter().map(|(aim, _)| *aim).collect();
        let roles = || core.mentioned().map(|mention| mention.role);

        let source = if sums.iter().any(|aim| !matches!(aim, Aim::Within { .. })) {
            Source::Sums
        } else if roles().any(|role| role == Role::Utility) {
            Source::Utilities
        } else if roles().any(|role| matches!(role, Role::Query(_))) {
            Source::Queries
        } else {
            return Err(Fault::unlocated("there is no objective").help(
                "write `#maximize { atom => reward :- body. }.`, `utility/2` facts or queries",
            ));
        };
        Ok(Self { sums, source })
    }

    /// Whether mentions with this role matter.
    pub fn needs(&self, role: Role) -> bool {
        match role {
            Role::Reward(_) | Role::Evidence => true,
            Role::Utility => self.is_utility(),
            Role::Query(_) => self.source == Source::Queries,
            _ => false,
        }
    }

    /// Whether the objective is an expected utility.
    pub fn is_utility(&self) -> bool {
        self.source == Source::Utilities
    }

    /// Whether every part of the objective is minimized, so that the solver sees it negated.
    pub fn minimizes(&self) -> bool {
        self.source == Source::Sums && !self.sums.contains(&Aim::Maximize)
    }

    /// A value of the solver's objective as one of the program's.
    pub fn reported(&self, value: f64) -> f64 {
        // Adding 0 turns -0 into 0.
        (if self.minimizes() { -value } else { value }) + 0.0
    }

    /// Adds all but the utilities to `sums`.
    pub fn add_sums(
        &self,
        sums: &mut Sums,
        grounding: &Grounding,
        target: Bound,
    ) -> Result<(), Fault> {
        let mut by_aim = vec![Sum::new(); self.sums.len()];
        for mentioned in &grounding.mentioned {
            let literals = &mentioned.literals;
            match mentioned.role {
                Role::Reward(aim) => {
                    by_aim[aim].push(sums.term(target, literals, amount(mentioned)?))
                }
                Role::Query(length) if length < literals.len() => {
                    let message = "under `decide`, a query cannot have evidence of its own";
                    let help = "write `evidence(atom).`, which holds for all";
                    return Err(Fault::new(mentioned.span, message).help(help));
                }
                Role::Query(_) => {
                    let term = sums.term(target, literals, 1.0);
                    sums.objective.push(term);
                }
                _ => {}
            }
        }

        for (aim, sum) in self.sums.iter().zip(by_aim) {
            match *aim {
                Aim::Maximize => sums.objective.extend(sum),
                Aim::Minimize => {
                    let negated = sum.into_iter().map(|(goal, reward)| (goal, -reward));
                    sums.objective.extend(negated);
                }
                Aim::Within { minimum, maximum } => sums.constrain(sum, minimum, maximum),
            }
        }
        Ok(())
    }
}

/// The rewards of `utility/2`.
pub(super) fn utilities(grounding: &Grounding) -> Result<Vec<Reward>, Fault> {
    let mut rewards = Vec::new();
    for mentioned in grounding
        .mentioned
        .iter()
        .filter(|own| own.role == Role::Utility)
    {
        rewards.push(Reward {
            literal: mentioned.literals[0],
            value: amount(mentioned)?,
        });
    }
    Ok(rewards)
}

fn amount(mentioned: &Mentioned) -> Result<f64, Fault> {
    let Some(reward) = mentioned.value else {
        let message = format!("the reward of `{}` is not a number", mentioned.names[0]);
        return Err(Fault::new(mentioned.span, message));
    };
    Ok(reward.to_f64())
}
