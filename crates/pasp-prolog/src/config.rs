//! The limits and tuning constants of grounding.

/// The limits and tuning constants of grounding. The limits end a derivation that has no end
/// before it has taken all memory.
#[derive(Clone, Debug)]
pub struct Config {
    /// How many tabled calls may be nested.
    pub depth: usize,
    /// How many calls and answers the predicates that compute new terms may have in all.
    pub growth: usize,
    /// How many cells the terms and goals of the current derivation may take.
    pub cells: usize,
    /// How many different lists one `findall` over uncertain goals may give.
    pub lists: usize,
    /// After how many steps a call that nobody asked for is taken to have no end. It applies only
    /// to predicates that compute new terms.
    pub probe_steps: u64,
    /// A call with more variables than this is not tabled, since each recursive call would copy them.
    pub tabled_variables: u32,
    /// A predicate with more clauses than this is indexed.
    pub scanned_clauses: usize,
    /// How many steps lie between two looks at the limits and at the caller's wish to stop.
    pub steps_between_checks: u64,
    /// How many steps lie between two notes to the caller of which predicate grows.
    pub steps_between_notes: u64,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            depth: 1_000_000,
            growth: 4_000_000,
            cells: 40_000_000,
            lists: 1 << 16,
            probe_steps: 2_000_000,
            tabled_variables: 256,
            scanned_clauses: 8,
            steps_between_checks: 1024,
            steps_between_notes: 1 << 16,
        }
    }
}
