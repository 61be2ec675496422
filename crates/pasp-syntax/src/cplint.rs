//! The Prolog directives that wrap a cplint or ProbLog program, such as `:- begin_lpad.`
//!
//! In the Prolog dialect they are always directives. To clingo the same text is a constraint, and
//! in the ASP dialect it is parsed as one. The two readings agree unless the program defines the
//! predicate, since a constraint on an atom that is never true forbids nothing. So the constraint
//! is kept where the predicate is defined, and dropped without a warning elsewhere.

use crate::Term;
use crate::ast::{Head, Literal, Sign};

/// The directives that are recognized in both dialects.
pub(crate) const WRAPPERS: [&str; 10] = [
    "use_module",
    "use_rendering",
    "pita",
    "begin_lpad",
    "end_lpad",
    "begin_plp",
    "end_plp",
    "if",
    "endif",
    "set_pita",
];

/// The directives that are recognized in the Prolog dialect only.
pub(crate) const PROLOG_DIRECTIVES: [&str; 9] = [
    "else",
    "mc",
    "table",
    "dynamic",
    "discontiguous",
    "style_check",
    "set_prolog_flag",
    "consult",
    "ensure_loaded",
];

/// The directives whose first argument is a file to read, or a library to ignore.
pub(crate) const LOADERS: [&str; 3] = ["use_module", "consult", "ensure_loaded"];

/// The first atom of a constraint that can also be read as a wrapper.
pub(crate) fn wrapper<'a>(head: &Head, body: &'a [Literal]) -> Option<&'a Term> {
    let Some(Literal::Atom(Sign::Positive, atom @ Term::Func(name, _))) = body.first() else {
        return None;
    };
    (head.is_empty() && WRAPPERS.contains(&name.as_str())).then_some(atom)
}

/// The file that a wrapper such as `use_module('graph.pl')` reads.
pub(crate) fn loaded_file(wrapper: &Term) -> Option<String> {
    if !LOADERS.contains(&wrapper.signature()?.name) {
        return None;
    }
    match wrapper.arguments().first()? {
        Term::Func(name, _) if name == "library" => None,
        Term::Func(name, _) | Term::Str(name) => Some(with_extension(name)),
        _ => None,
    }
}

/// Prolog lets the `.pl` of a file's name be left out.
pub(crate) fn with_extension(name: &str) -> String {
    if name.contains('.') {
        name.to_owned()
    } else {
        format!("{name}.pl")
    }
}
