//! MAP inference, abduction, expected utility, interventions and the three-valued logics, against
//! an [`oracle`] that lists the models of each world by their definition.

mod abduce;
mod continuous;
mod directives;
mod interventions;
mod logics;
mod map;
mod oracle;
mod utility;

use pasp::{Bound, Engine, Error, Program};

const BOUNDS: [Bound; 2] = [Bound::Lower, Bound::Upper];
const ENGINES: [Engine; 5] = [
    Engine::Auto,
    Engine::Diagram,
    Engine::Tree,
    Engine::XFirst,
    Engine::Enumerate,
];

/// Whether the tree engine has left a program to the others.
fn is_beyond_the_tree<T>(result: &Result<T, Error>) -> bool {
    matches!(result, Err(Error::Input(why)) if why.message.starts_with("the tree engine"))
}

/// `text` is refused on `line` with `words`, when it is read or by `task`.
#[track_caller]
fn assert_refused<T>(
    text: &str,
    task: impl Fn(Program) -> Result<T, Error>,
    line: usize,
    words: &str,
) {
    let Err(Error::Input(why)) = Program::parse(text).and_then(task) else {
        panic!("this is not refused:\n{text}");
    };
    assert!(why.to_string().contains(words), "{why}");
    assert_eq!(
        why.location.as_ref().map_or(0, |place| place.line),
        line,
        "{why}"
    );
}
