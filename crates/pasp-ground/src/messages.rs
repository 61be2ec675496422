//! Clingo's messages, mapped back to the user's statements.

use pasp_syntax::{Fault, Joined, Span};

use crate::arithmetic::function::Problem;
use crate::names::decode_variable;

/// The line of the generated text that a message such as `<block>:3:1-9: error: ...` is about.
pub(crate) fn line_of(message: &str) -> Option<usize> {
    message.split(':').nth(1)?.parse().ok()
}

/// One of clingo's errors, in the user's terms.
pub(crate) fn error(message: &str, span: Span) -> Fault {
    let mut unsafe_variables = Vec::new();
    for line in message.lines() {
        let note = line.strip_suffix("' is unsafe");
        if let Some((_, name)) = note.and_then(|note| note.rsplit_once("note: '")) {
            unsafe_variables.push(decode_variable(name).into_owned());
        }
    }
    if !unsafe_variables.is_empty() {
        return unsafe_error(unsafe_variables, span);
    }

    let first_line = message.lines().next().unwrap_or_default();
    let summary = first_line
        .split_once("error: ")
        .map_or(message, |(_, rest)| rest);
    Fault::new(
        span,
        format!(
            "clingo cannot ground this: {}",
            summary.trim_end_matches(':')
        ),
    )
}

fn unsafe_error(mut variables: Vec<String>, span: Span) -> Fault {
    // A name with `#` is one that clingo or pasp made up.
    variables.retain(|name| !name.contains('#'));
    if variables.is_empty() {
        variables.push("_".to_owned());
    }

    let first = variables[0].as_str();
    let plural = if variables.len() > 1 { "s" } else { "" };
    let listed = Joined(&variables, "`, `");
    Fault::new(span, format!("unsafe variable{plural} `{listed}`"))
        .on(first)
        .help(format!(
            "bind `{first}` in a positive atom of the body, as in `node({first})`"
        ))
}

/// One of clingo's remarks in the user's terms, if it is worth passing on.
pub(crate) fn warning(message: &str, span: Span) -> Option<Fault> {
    if message.contains("global variable") {
        Some(Fault::new(
            span,
            "a variable in the tuple of an aggregate is global here",
        ))
    } else if message.contains("undefined") || message.contains("tuple ignored") {
        Some(dropped(span))
    } else {
        None
    }
}

pub(crate) fn dropped(span: Span) -> Fault {
    Fault::new(
        span,
        "an operation here is undefined for some values, and those instances are dropped",
    )
}

/// The error for an `operation`, such as "the sum of 1 and a", that has no value.
pub(crate) fn problem(problem: Problem, operation: &str, span: Span) -> Fault {
    match problem {
        Problem::Undefined | Problem::Unsolvable => {
            Fault::new(span, format!("{operation} is undefined"))
                .help("arithmetic needs numbers, and no division by 0")
        }
        Problem::Overflow => Fault::new(span, format!("{operation} is not an integer of 32 bits"))
            .help("integers range from -2147483647 to 2147483647"),
        Problem::Decimal => Fault::new(span, "a decimal stands in an aggregate or an interval")
            .help("scale the numbers to integers"),
        Problem::Misordered => Fault::new(
            span,
            "a decimal or a quoted name stands in an aggregate that orders terms",
        )
        .help("scale the numbers to integers, and write the names plainly or as strings"),
    }
}
