//! Which of a program's variables a task leaves open, and the probabilities of the others.

use pasp_circuit::{Circuit, Role};
use pasp_compile::{Bound, Goal};
use pasp_program::{Atom, Grounding, Lit, Name, Probability, Program, Variable};
use pasp_syntax::{Fault, Lines, Sources};
use rustc_hash::FxHashMap;

use crate::task::Task;

/// The role of each variable in a task.
pub(crate) struct Variables {
    roles: Vec<Role>,
    /// The variable with each open number.
    pub open: Vec<usize>,
    /// The atoms that are true exactly when an open variable is, each with that variable.
    aliases: FxHashMap<Atom, usize>,
}

impl Variables {
    /// Opens the variables for which `opens` holds. The rest must have a probability or a start value.
    pub fn new(
        task: &mut Task,
        grounding: &Grounding,
        opens: impl Fn(&Probability) -> bool,
    ) -> Result<Self, Fault> {
        let parameters = grounding.parameters();
        let mut roles = Vec::with_capacity(grounding.program.variables.len());
        let mut open = Vec::new();
        let mut first_without_value = None;

        for (index, variable) in grounding.program.variables.iter().enumerate() {
            if opens(&variable.probability) {
                roles.push(Role::Open(open.len()));
                open.push(index);
                continue;
            }
            roles.push(Role::Fixed(fixed_chances(variable)?));
            if let Probability::Learnable { parameter, .. } = variable.probability {
                let (family, place) = parameters[parameter];
                if family.heads[place].start.is_none() {
                    first_without_value.get_or_insert(variable);
                }
            }
        }

        if let Some(Variable { name, span, .. }) = first_without_value {
            let message = format!(
                "`{name}` is learnable and has no value yet, so all its outcomes count as equally likely"
            );
            task.warn(
                Fault::new(*span, message).help("learn it first, and use the learned program"),
            );
        }
        Ok(Self {
            aliases: aliases(&grounding.program, &open),
            roles,
            open,
        })
    }

    /// The goal for `literals` in an objective or a constraint. A decision or an optimizable fact
    /// stands there for its own value, which the worlds without an answer set do not lower.
    pub fn goal(&self, bound: Bound, literals: &[Lit]) -> Goal {
        if let [lit] = literals
            && lit.is_positive()
            && let Some(&variable) = self.aliases.get(&lit.atom())
        {
            return Goal::Variable(variable);
        }
        Goal::new(bound, literals.to_vec())
    }

    /// How many variables there are, open or not.
    pub fn count(&self) -> usize {
        self.roles.len()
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

    /// The probabilities of a variable, in a task that opens none.
    pub fn fixed_chances(&self, variable: usize) -> [f64; 2] {
        self.chances(variable, |_| unreachable!("no variable is open"))
    }

    /// `circuit` over the open variables alone.
    pub fn specialize(&self, circuit: &Circuit) -> Circuit {
        circuit.specialize(self.open.len(), |variable| self.roles[variable])
    }
}

/// The name of each of `variables`, with its line where several have one name.
pub(crate) fn distinct_names<'v>(
    variables: impl Iterator<Item = &'v Variable> + Clone,
    sources: &Sources,
) -> Vec<String> {
    let mut uses: FxHashMap<&Name, usize> = FxHashMap::default();
    for variable in variables.clone() {
        *uses.entry(&variable.name).or_default() += 1;
    }

    let mut lines = Lines::new(sources);
    let name = |Variable { name, span, .. }: &Variable| match uses[name] {
        1 => name.to_string(),
        _ => format!("{name} (line {})", lines.of(*span)),
    };
    variables.map(name).collect()
}

/// The probabilities of true and false, for a variable that the task does not open.
fn fixed_chances(variable: &Variable) -> Result<[f64; 2], Fault> {
    let refuse = |what: &str, command: &str| {
        let message = format!(
            "`{}` is {what}, and this task needs its probability",
            variable.name
        );
        Err(Fault::new(variable.span, message)
            .help(format!("give it one, or use `pasp {command}`")))
    };
    match variable.probability {
        Probability::Fixed(chances) => Ok(chances),
        Probability::Learnable { start, .. } => Ok([start, 1.0 - start]),
        Probability::Interval { .. } => refuse("an interval fact", "query"),
        Probability::Optimizable { .. } => refuse("optimizable", "optimize"),
        Probability::Decision => refuse("a decision", "decide"),
    }
}

/// The atoms whose only rule needs nothing but facts and one of the `open` variables.
///
/// Of a disjunction of decisions exactly one is taken, so the rule for one of those need not test
/// that the earlier ones are not.
pub(crate) fn aliases(program: &Program, open: &[usize]) -> FxHashMap<Atom, usize> {
    let mut aliases = FxHashMap::default();
    if open.is_empty() {
        return aliases;
    }

    let is_fact = program.facts();
    let mut rule_counts = vec![0; program.atom_count()];
    for head in program.rules().flat_map(|rule| rule.head) {
        rule_counts[head.index()] += 1;
    }
    let variables: FxHashMap<Lit, usize> = open
        .iter()
        .map(|&variable| (Lit::new(program.variables[variable].atom, true), variable))
        .collect();

    let is_decision = |&variable: &usize| {
        matches!(
            program.variables[variable].probability,
            Probability::Decision
        )
    };
    let is_given = |lit: Lit| match lit.is_positive() {
        true => is_fact[lit.atom().index()],
        false => variables.get(&!lit).is_some_and(is_decision),
    };

    for rule in program.rules() {
        let Some(head) = rule.normal_head() else {
            continue;
        };
        let mut needs = rule.body.iter().filter(|&&lit| !is_given(lit));
        if let (Some(lit), None) = (needs.next(), needs.next())
            && let Some(&variable) = variables.get(lit)
            && rule_counts[head.index()] == 1
        {
            aliases.insert(head, variable);
        }
    }
    aliases
}
