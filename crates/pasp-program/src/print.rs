//! A ground program as text that pasp reads back.

use std::fmt;

use pasp_syntax::Joined;

use crate::{Lit, Program, Rule, Threshold};

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let spellings = spellings(self);
        for variable in &self.variables {
            let atom = &spellings[variable.atom.index()];
            writeln!(f, "{}::{atom}.", variable.probability)?;
        }
        for rule in self.rules() {
            write_rule(f, rule, &spellings)?;
        }
        Ok(())
    }
}

/// The spelling of each atom. Those without a name get a prefix that no named one has.
fn spellings(program: &Program) -> Vec<String> {
    let names: Vec<Option<String>> = program
        .atoms()
        .map(|atom| program.name(atom).map(ToString::to_string))
        .collect();

    let mut prefix = "_aux".to_owned();
    while names.iter().flatten().any(|name| name.starts_with(&prefix)) {
        prefix.insert(0, '_');
    }

    names
        .into_iter()
        .enumerate()
        .map(|(index, name)| name.unwrap_or_else(|| format!("{prefix}({index})")))
        .collect()
}

fn write_rule(f: &mut fmt::Formatter<'_>, rule: Rule, spellings: &[String]) -> fmt::Result {
    let head: Vec<&String> = rule
        .head
        .iter()
        .map(|atom| &spellings[atom.index()])
        .collect();
    if rule.is_choice {
        write!(f, "{{ {} }}", Joined(&head, "; "))?;
    } else {
        write!(f, "{}", Joined(&head, "; "))?;
    }

    let literal = |lit: &Lit| {
        let sign = if lit.is_positive() { "" } else { "not " };
        format!("{sign}{}", spellings[lit.atom().index()])
    };
    let body: Vec<String> = rule.body.iter().map(literal).collect();
    let neck = if head.is_empty() { ":-" } else { " :-" };

    match rule.threshold {
        Some(Threshold { bound, weights }) => {
            // The position keeps equal weights apart, since an aggregate ranges over a set.
            let elements: Vec<String> = (0..body.len())
                .map(|at| format!("{},{at} : {}", weights[at], body[at]))
                .collect();
            let elements = Joined(&elements, "; ");
            writeln!(f, "{neck} {bound} <= #sum {{ {elements} }}.")
        }
        None if body.is_empty() && !head.is_empty() => writeln!(f, "."),
        None => writeln!(f, "{neck} {}.", Joined(&body, ", ")),
    }
}
