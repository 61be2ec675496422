//! What can be told of rules before they are grounded. Nothing here changes a rule.

pub(crate) mod binding;
pub(crate) mod inequalities;
pub(crate) mod linear;
pub(crate) mod predicates;
pub(crate) mod scopes;
