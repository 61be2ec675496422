//! How large the parts of an input may be.

/// The sizes past which an input is refused, so that it cannot exhaust the stack or the memory.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// How deep terms and groups may nest.
    pub depth: usize,
    /// How many operators one statement may hold. A chain of them nests too.
    pub operators: usize,
    /// How many plain bodies the disjunctions of one body may stand for.
    pub bodies: usize,
    /// How many subterms a constant may have once the other constants in it are replaced.
    pub constant_size: usize,
    /// The largest denominator of a share in a statistical statement. It becomes a weight of a
    /// `#sum`, whose total must fit clingo's integers.
    pub share_denominator: i32,
    /// How many ids an interval under `#train` or `#test` may list.
    pub listed_ids: i32,
    /// Among how many lines at the top of a table its header is looked for.
    pub title_lines: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            depth: 200,
            operators: 10_000,
            bodies: 4096,
            constant_size: 10_000,
            share_denominator: 1_000_000,
            listed_ids: 10_000_000,
            title_lines: 20,
        }
    }
}
