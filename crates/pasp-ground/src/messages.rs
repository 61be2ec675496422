//! Clingo's messages, mapped back to the user's statements.

use pasp_syntax::{Fault, Joined, Span};

use crate::arithmetic::Problem;
use crate::names::{REAL, decode_variable};

/// The line of the generated text that a message such as `<block>:3:1-9: error: ...` is about.
pub(crate) fn line_of(message: &str) -> Option<usize> {
    message.split(':').nth(1)?.parse().ok()
}

pub(crate) fn error(message: &str, span: Span) -> Fault {
    let quoted = message
        .lines()
        .filter_map(|line| line.strip_suffix("' is unsafe")?.rsplit_once("note: '"));
    let mut names: Vec<String> = quoted
        .map(|(_, name)| decode_variable(name).into_owned())
        .collect();
    if names.is_empty() {
        let summary = message
            .lines()
            .next()
            .and_then(|line| line.split_once("error: "))
            .map_or(message, |(_, rest)| rest);
        return Fault::new(
            span,
            format!(
                "clingo cannot ground this: {}",
                summary.trim_end_matches(':')
            ),
        );
    }
    // A name with `#` is one that clingo or pasp made up.
    names.retain(|name| !name.contains('#'));
    let (first, verb) = (
        names.first().map_or("_", String::as_str),
        if names.len() > 1 { "s" } else { "" },
    );
    let listed = if names.is_empty() {
        "_".to_owned()
    } else {
        Joined(&names, "`, `").to_string()
    };
    Fault::new(span, format!("unsafe variable{verb} `{listed}`"))
        .on(first)
        .help(format!(
            "bind `{first}` in a positive atom of the body, as in `node({first})`"
        ))
}

/// What one of clingo's remarks means: an error, a warning, or nothing.
pub(crate) fn remark(message: &str, span: Span) -> Option<Result<Fault, Fault>> {
    if message.contains(REAL) && !message.contains("global variable") {
        Some(Err(problem(Problem::Decimal, "", span)))
    } else if ["undefined", "tuple ignored"]
        .iter()
        .any(|words| message.contains(words))
    {
        Some(Ok(dropped(span)))
    } else if message.contains("global variable") {
        Some(Ok(Fault::new(
            span,
            "a variable in the tuple of an aggregate is global here",
        )))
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

pub(crate) fn problem(problem: Problem, operation: &str, span: Span) -> Fault {
    match problem {
        Problem::Undefined => Fault::new(span, format!("{operation} is undefined"))
            .help("arithmetic needs numbers, and no division by 0"),
        Problem::Overflow => Fault::new(span, format!("{operation} is not an integer of 32 bits"))
            .help("integers range from -2147483647 to 2147483647"),
        Problem::Decimal => Fault::new(span, "a decimal stands in an aggregate or an interval")
            .help("scale the numbers to integers"),
    }
}
