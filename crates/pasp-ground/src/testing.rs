//! What the unit tests share.

use pasp_syntax::core::{Core, Rule};
use pasp_syntax::{Dialect, Document, OpenMeans, Vocabulary};

/// The lowered form of a program in the ASP dialect.
pub(crate) fn core(text: &str) -> Core {
    let mut document = Document::default();
    document.add_text("test", text, Dialect::Asp).unwrap();
    pasp_syntax::lower(&document, &Vocabulary::of(&document), OpenMeans::Decision).unwrap()
}

/// The lowered form of one rule.
pub(crate) fn rule(text: &str) -> Rule {
    core(text).rules.remove(0)
}
