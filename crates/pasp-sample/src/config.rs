//! The tuning constants.

use std::time::Duration;

/// The tuning constants. None of them bears on whether an interval holds.
///
/// *Work* is counted in operations on one block of worlds, which take about a nanosecond each.
#[derive(Clone, Debug)]
pub struct Config {
    /// The least work in a batch, the unit that a thread takes at once. (Default: 2^15)
    pub batch_work: u64,
    /// The work of tossing one coin. (Default: 16)
    pub coin_work: u64,
    /// The work of solving one world, apart from its rules. (Default: 30,000)
    pub solver_work: u64,
    /// The work of solving one world, for each literal of its rules. (Default: 50)
    pub solver_work_per_literal: u64,
    /// About how long the threads run between two reports. It changes no result. (Default: 0.1 s)
    pub round_time: Duration,
    /// Fewer threads run if their blocks would take more bytes than this. (Default: 1 GiB)
    pub max_block_bytes: usize,

    /// The most passes of the alternating fixpoint over one component. (Default: 32)
    pub max_alternations: usize,
    /// The most sweeps that a guess for one component gets to become stable. (Default: 4)
    pub max_sweeps: usize,
    /// Guessing ends after this many guesses in a row have decided nothing, and one more for each
    /// [`Config::open_worlds_per_guess`]. With 0, nothing is guessed. (Default: 4)
    pub fruitless_guesses: usize,
    /// See [`Config::fruitless_guesses`]. (Default: 16)
    pub open_worlds_per_guess: usize,
    /// The search in all lanes ends when its work is this percentage of what clasp would need for the
    /// lanes that are left. With 0, there is none. (Default: 100)
    pub search_percent: u64,
    /// The clauses that clasp keeps while worlds are easy. Those of other worlds mostly slow it down.
    /// (Default: 300)
    pub easy_lemmas: u32,
    /// The conflicts of clasp between two looks at whether to stop. A world that takes more is not
    /// easy. (Default: 5,000)
    pub conflicts_per_look: u32,
    /// The most answer sets of one world that are counted. (Default: 100,000)
    pub max_answer_sets: u64,

    /// A bound is *starved* if fewer than one in this many worlds bear on it. (Default: 100)
    pub starvation: u64,
    /// Sampling gives up on starved bounds after this much work. (Default: 2^32)
    pub patience_work: u64,
    /// But not before this many worlds. (Default: 2^14)
    pub patience_worlds: u64,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            batch_work: 1 << 15,
            coin_work: 16,
            solver_work: 30_000,
            solver_work_per_literal: 50,
            round_time: Duration::from_millis(100),
            max_block_bytes: 1 << 30,
            max_alternations: 32,
            max_sweeps: 4,
            fruitless_guesses: 4,
            open_worlds_per_guess: 16,
            search_percent: 100,
            easy_lemmas: 300,
            conflicts_per_look: 5000,
            max_answer_sets: 100_000,
            starvation: 100,
            patience_work: 1 << 32,
            patience_worlds: 1 << 14,
        }
    }
}
