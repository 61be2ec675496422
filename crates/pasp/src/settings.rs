//! What every task can be told.

use std::time::Duration;

use crate::{CompilerConfig, Engine, GroundingMode, Logic, Monitor, Semantics};

/// What every task can be told.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// How the program is compiled.
    pub engine: Engine,
    /// The compiler's tuning constants, for experiments. They change no answer.
    pub compiler: CompilerConfig,
    /// How the program is grounded. [`Engine::Enumerate`] always takes the plain grounding.
    pub grounding: GroundingMode,
    /// How a world's mass goes to its answer sets. The default gives way to a `#semantics` directive,
    /// unless it is [forced](Self::forces_semantics).
    pub semantics: Semantics,
    /// Whether [`semantics`](Self::semantics) counts even if it is the default and the program asks
    /// for another.
    pub forces_semantics: bool,
    /// Which models a world has; by default what a `#semantics` directive says, or else the stable
    /// ones.
    pub logic: Option<Logic>,
    /// The seed of everything random. The same seed gives the same result, on any number of
    /// threads.
    pub seed: u64,
    /// How many threads to use; by default one for each core.
    pub threads: Option<usize>,
    /// How long the task may take. A search then returns its best answer so far, and any other
    /// stage fails.
    ///
    /// Clingo notices only while it is producing rules, so a join that produces none can
    /// overrun.
    pub timeout: Option<Duration>,
    /// By how many bytes the resident memory of the process may grow during the task, which then
    /// stops as at a timeout. What other threads allocate meanwhile counts too, and only Linux tells.
    pub max_memory: Option<u64>,
    /// Follows the task, and can interrupt it.
    pub monitor: Monitor,
}
