//! Which of a program's variables a task leaves open, and the probabilities of the others.

use pasp_circuit::{Circuit, Role};
use pasp_compile::{Bound, Goal};
use pasp_program::{Atom, Grounding, Lit, Probability, Program, Variable};
use pasp_syntax::Fault;
use rustc_hash::FxHashMap;

use crate::task::Task;

/// For each variable, its number among the open ones, or else its probabilities of being true and false.
pub(crate) struct Variables {
    roles: Vec<Role>,
    /// The variable with each open number.
    pub open: Vec<usize>,
    /// The atoms that are true exactly when an open variable is, each with that variable.
    direct: FxHashMap<Atom, usize>,
}

impl Variables {
    /// Opens the variables for which `opens` holds. The rest must have a probability or a start value.
    pub fn new(
        task: &mut Task,
        grounding: &Grounding,
        opens: impl Fn(&Probability) -> bool,
    ) -> Result<Self, Fault> {
        let (mut open, mut uses_default) = (Vec::new(), None);
        let unset: Vec<bool> = grounding
            .parameters()
            .iter()
            .map(|&(family, at)| family.heads[at].start.is_none())
            .collect();
        let role = |(
            index,
            Variable {
                probability,
                span,
                name,
                ..
            },
        ): (usize, &Variable)| {
            let refuse = |what: &str, command: &str| {
                Err(Fault::new(
                    *span,
                    format!("`{name}` is {what}, and this task needs its probability"),
                )
                .help(format!("give it one, or use `pasp {command}`")))
            };
            match *probability {
                _ if opens(probability) => {
                    open.push(index);
                    Ok(Role::Open(open.len() - 1))
                }
                Probability::Fixed(chances) => Ok(Role::Fixed(chances)),
                Probability::Learnable { parameter, start } => {
                    uses_default = uses_default
                        .take()
                        .or(unset[parameter].then_some((*span, name.clone())));
                    Ok(Role::Fixed([start, 1.0 - start]))
                }
                Probability::Interval { .. } => refuse("an interval fact", "query"),
                Probability::Optimizable { .. } => refuse("optimizable", "optimize"),
                Probability::Decision => refuse("a decision", "decide"),
            }
        };
        let roles = grounding
            .program
            .variables
            .iter()
            .enumerate()
            .map(role)
            .collect::<Result<_, _>>()?;
        if let Some((span, name)) = uses_default {
            let warning = Fault::new(
                span,
                format!(
                    "`{name}` is learnable and has no value yet, so all its outcomes count as equally likely"
                ),
            );
            task.warn(warning.help("learn it with `pasp learn --output FILE`"));
        }
        Ok(Self {
            direct: direct_atoms(&grounding.program, &open),
            roles,
            open,
        })
    }

    /// The goal for `literals` in an objective or a constraint. A decision or an optimizable fact stands there for
    /// its own value, which the worlds without an answer set do not lower.
    pub fn goal(&self, bound: Bound, literals: &[Lit]) -> Goal {
        match literals {
            [lit] if lit.is_positive() && self.direct.contains_key(&lit.atom()) => {
                Goal::Variable(self.direct[&lit.atom()])
            }
            _ => Goal::new(bound, literals.to_vec()),
        }
    }

    pub fn role(&self, variable: usize) -> Role {
        self.roles[variable]
    }

    /// The probabilities of a variable, where `value` gives that of an open one by its number.
    pub fn chances(&self, variable: usize, value: impl Fn(usize) -> f64) -> [f64; 2] {
        match self.roles[variable] {
            Role::Fixed(chances) => chances,
            Role::Open(number) => [value(number), 1.0 - value(number)],
        }
    }

    /// `circuit` over the open variables alone.
    pub fn specialize(&self, circuit: &Circuit) -> Circuit {
        circuit.specialize(self.open.len(), |variable| self.roles[variable])
    }
}

/// The atoms whose only rule needs nothing but facts and one of the `open` variables.
fn direct_atoms(program: &Program, open: &[usize]) -> FxHashMap<Atom, usize> {
    if open.is_empty() {
        return FxHashMap::default();
    }
    let (mut rules, mut is_fact) = (
        vec![0; program.atom_count()],
        vec![false; program.atom_count()],
    );
    for rule in program.rules() {
        rule.head.iter().for_each(|head| rules[head.index()] += 1);
        if let ([head], [], false, None) = (rule.head, rule.body, rule.is_choice, rule.threshold) {
            is_fact[head.index()] = true;
        }
    }
    let variables: FxHashMap<Lit, usize> = open
        .iter()
        .map(|&variable| (Lit::new(program.variables[variable].atom, true), variable))
        .collect();
    let direct = |rule: pasp_program::Rule| {
        let mut needs = rule
            .body
            .iter()
            .filter(|lit| !(lit.is_positive() && is_fact[lit.atom().index()]));
        let (&[head], Some(lit), None) = (rule.head, needs.next(), needs.next()) else {
            return None;
        };
        Some((head, *variables.get(lit)?)).filter(|_| rules[head.index()] == 1)
    };
    program.rules().filter_map(direct).collect()
}
