//! The compiler's tuning constants.

use crate::{Construction, VariableOrder};

/// Choices of the compiler that change its time, its memory and the size of its circuit, but not
/// what the circuit means. The defaults suit most programs; the rest is for experiments.
///
/// Work is counted in *steps*, each about one recursive call of an operation on BDDs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Config {
    /// The one heuristic that orders the variables of every BDD. By default all compete.
    pub order: Option<VariableOrder>,
    /// The one way of building every BDD. By default all compete. Where it cannot build a part of
    /// the formula, [`Construction::Apply`] does.
    pub construction: Option<Construction>,

    /// A component's guesses are solved for if it has at most this many. (Default: 4; at most 16)
    pub solve_max_guesses: usize,
    /// A component's guesses are solved for if it has at most this many atoms. (Default: 64)
    pub solve_max_atoms: usize,
    /// Loop elimination keeps the rows of the wanted atoms up to date if there are at most this
    /// many. (Default: 4)
    pub loop_kept_rows: usize,

    /// Simplification looks into an input that has at most this many inputs itself. (Default: 8)
    pub simplify_max_inputs: usize,
    /// The most inputs of a truth table that tests for a constant. (Default: 10; at most 24)
    pub truth_table_max_inputs: usize,
    /// Such a truth table is made only for fewer gates than this. (Default: 400)
    pub truth_table_max_gates: usize,
    /// How many times in a row the unate guesses are fixed. (Default: 8)
    pub unate_rounds: usize,
    /// How deep a quantifier is pushed into conjunctions and disjunctions. (Default: 6)
    pub miniscope_depth: usize,
    /// How many gates may be visited in pushing it, for each gate under it. (Default: 30)
    pub miniscope_effort: usize,
    /// How many copies of the formula may be made to compile exclusive cases apart. (Default: 4)
    pub case_split_copies: usize,

    /// For ordering, an unshared gate joins its user's hyperedge if it has at most this many
    /// inputs. (Default: 4)
    pub hyperedge_max_inputs: usize,
    /// The most gates and leaves in one hyperedge. (Default: 12)
    pub hyperedge_max_gates: usize,
    /// In a greedy layout, an open vertex pulls at its neighbours once at most this many are left.
    /// (Default: 24)
    pub greedy_pull_range: usize,
    /// The most greedy layouts from which one run of annealing takes its start. (Default: 200)
    pub greedy_max_starts: u64,
    /// The search for a narrow order is repeated whenever the race's allowance has grown by this
    /// factor. (Default: 8)
    pub order_search_growth: u64,
    /// It is not repeated after a search of more than this many steps. (Default: 2^23)
    pub order_search_max_steps: u64,

    /// With more roots than this, the race is run on a sample of about this many. (Default: 24)
    pub race_sample_roots: usize,
    /// The steps that the first order gets before any other is tried. (Default: 2000)
    pub race_head_start: u64,
    /// The further steps that it gets for each gate. (Default: 12)
    pub race_head_start_per_gate: u64,
    /// How many percent the allowance of steps grows in each round. (Default: 50)
    pub race_growth_percent: u64,
    /// How many times an entrant's share of the allowance may be halved. (Default: 6)
    pub race_max_handicap: u32,
    /// A number of steps that is too small to matter in the search for a small BDD.
    /// (Default: 5000)
    pub race_small_work: u64,
    /// The fewest steps between two looks at whether to stop. (Default: 2^16)
    pub poll_min_steps: u64,
    /// The most steps between two looks at whether to stop. (Default: 2^21; at least 2^16)
    pub poll_max_steps: u64,

    /// The cache of BDD operations grows to 2 to the power of this many entries.
    /// (Default: 23; from 16 to 30)
    pub bdd_cache_bits: u32,
    /// Shannon expansion writes out an unshared conjunction of at most this many inputs in the
    /// definition of its user. (Default: 3)
    pub shannon_inlined_inputs: usize,
    /// The frontier method takes at most this many roots, since each can double its states.
    /// (Default: 8)
    pub frontier_max_roots: usize,

    /// An independent part is compiled on its own if it has at least this many rules. (Default: 200)
    pub part_min_rules: usize,
    /// A component of mutual attacks is relaxed if it has at least this many atoms. (Default: 12)
    pub symmetric_min_atoms: usize,
    /// With more goals than this, the tree engine takes the first turn. (Default: 8)
    pub contest_few_goals: usize,
    /// The work of its first turn, for each tuple of the model and the root of the number of goals.
    /// Its unit is one product of two entries. (Default: 100)
    pub contest_head_start: u64,
    /// The work that it may then do for each step of the BDDs. (Default: 2)
    pub contest_work_per_step: u64,
    /// Where a small circuit is wanted, it gets no turn until the BDDs have taken this many steps for
    /// each rule. (Default: 300)
    pub contest_wait_per_rule: u64,
    /// A body or a sum with more assignments than this is split up. It is also the most cells that a
    /// conditional probability table may have for each row. (Default: 128; from 4 to 4096)
    pub tree_max_body_tuples: usize,
    /// The most partial sums of an aggregate at any of its elements. (Default: 256)
    pub tree_max_partial_sums: usize,
    /// The most elimination orders that are tried. (Default: 256)
    pub tree_max_order_attempts: u64,
    /// Orders are tried until their steps, times this, pass the cost of the best. (Default: 8)
    pub tree_work_per_ordering_step: u64,
    /// An order is followed once its estimate is at most this many times the allowance.
    /// (Default: 16)
    pub tree_optimism: u64,
    /// The work, besides the head start, that an order may take which is constrained for MAP
    /// inference. (Default: 2^21)
    pub constrained_base_work: u64,
    /// The automatic engine cuts rows into pieces if the program has this many random variables.
    /// (Default: 64)
    pub rows_min_variables: usize,
    /// It also does for this many rows of any Bayesian network. (Default: 256)
    pub rows_min_count: usize,
    /// The work that it gives the templates of any rows. (Default: 2^22)
    pub rows_base_work: u64,
    /// The work that it adds for each factor of each row. (Default: 1,000)
    pub rows_work_per_factor: u64,
    /// The most of that for one template, however many rows there are. (Default: 2^26)
    pub rows_max_template_work: u64,
    /// One template with indicators is tried in the place of this many or more. (Default: 4)
    pub rows_min_merged_templates: usize,

    /// How many gates the expansion of a formula to a CNF may add. (Default: 2,000,000)
    pub cnf_max_gates: usize,
    /// The most random variables whose worlds are enumerated. (Default: 24)
    pub enumerate_max_variables: usize,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            order: None,
            construction: None,

            solve_max_guesses: 4,
            solve_max_atoms: 64,
            loop_kept_rows: 4,

            simplify_max_inputs: 8,
            truth_table_max_inputs: 10,
            truth_table_max_gates: 400,
            unate_rounds: 8,
            miniscope_depth: 6,
            miniscope_effort: 30,
            case_split_copies: 4,

            hyperedge_max_inputs: 4,
            hyperedge_max_gates: 12,
            greedy_pull_range: 24,
            greedy_max_starts: 200,
            order_search_growth: 8,
            order_search_max_steps: 1 << 23,

            race_sample_roots: 24,
            race_head_start: 2000,
            race_head_start_per_gate: 12,
            race_growth_percent: 50,
            race_max_handicap: 6,
            race_small_work: 5000,
            poll_min_steps: 1 << 16,
            poll_max_steps: 1 << 21,

            bdd_cache_bits: 23,
            shannon_inlined_inputs: 3,
            frontier_max_roots: 8,

            part_min_rules: 200,
            symmetric_min_atoms: 12,
            contest_few_goals: 8,
            contest_head_start: 100,
            contest_work_per_step: 2,
            contest_wait_per_rule: 300,
            tree_max_body_tuples: 128,
            tree_max_partial_sums: 256,
            tree_max_order_attempts: 256,
            tree_work_per_ordering_step: 8,
            tree_optimism: 16,
            constrained_base_work: 1 << 21,
            rows_min_variables: 64,
            rows_min_count: 256,
            rows_base_work: 1 << 22,
            rows_work_per_factor: 1000,
            rows_max_template_work: 1 << 26,
            rows_min_merged_templates: 4,

            cnf_max_gates: 2_000_000,
            enumerate_max_variables: 24,
        }
    }
}

impl Config {
    /// Moves each value into the range in which the algorithms work.
    pub(crate) fn clamped(mut self) -> Self {
        self.solve_max_guesses = self.solve_max_guesses.min(16);
        self.truth_table_max_inputs = self.truth_table_max_inputs.min(24);
        self.greedy_max_starts = self.greedy_max_starts.max(1);
        self.race_sample_roots = self.race_sample_roots.max(1);
        self.race_head_start = self.race_head_start.max(1);
        self.race_max_handicap = self.race_max_handicap.min(u64::BITS - 1);
        self.race_growth_percent = self.race_growth_percent.max(1);
        // An operation that is cut off starts again, and needs many steps to get any further.
        self.poll_max_steps = self.poll_max_steps.max(1 << 16);
        self.poll_min_steps = self.poll_min_steps.clamp(1, self.poll_max_steps);
        self.bdd_cache_bits = self.bdd_cache_bits.clamp(16, 30);
        self.tree_max_body_tuples = self.tree_max_body_tuples.clamp(4, 4096);
        self.tree_optimism = self.tree_optimism.max(1);
        self
    }
}
