//! Which parts of a body are goals.

use crate::Term;

/// Whether the argument at `position` of the built-in `name/arity` is a goal.
pub fn is_meta_argument(name: &str, arity: usize, position: usize) -> bool {
    match (name, arity) {
        ("," | ";" | "->" | "*->" | "forall", 2) => true,
        ("\\+" | "not" | "call" | "once" | "ignore" | "db", 1) => true,
        ("findall" | "all" | "all_or_none" | "bagof" | "setof" | "aggregate_all", 3) => {
            position == 1
        }
        ("findall", 4) | ("^", 2) => position == 1,
        _ => false,
    }
}

/// Whether `name:goal` just says where SWI-Prolog finds the goal.
pub fn is_module(name: &str) -> bool {
    matches!(name, "user" | "system" | "lists" | "apply")
}

/// The goals in `body` that hold no others.
pub(crate) fn goals_of(body: &Term) -> Vec<&Term> {
    let mut goals = Vec::new();
    let mut unseen = vec![body];
    while let Some(goal) = unseen.pop() {
        let Some((name, arguments)) = goal.parts() else {
            continue;
        };
        let before = unseen.len();
        for (position, argument) in arguments.iter().enumerate().rev() {
            let is_qualified = name == ":" && arguments[0].as_name().is_some_and(is_module);
            if is_meta_argument(name, arguments.len(), position) || is_qualified && position == 1 {
                unseen.push(argument);
            }
        }
        if unseen.len() == before {
            goals.push(goal);
        }
    }
    goals
}
