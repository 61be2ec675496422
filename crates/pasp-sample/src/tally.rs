//! What some worlds add up to.

/// How often something happened, and how often it could have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Count {
    pub hits: u64,
    pub trials: u64,
}

impl Count {
    pub fn share(self) -> f64 {
        self.hits as f64 / self.trials as f64
    }

    /// The count of the opposite event.
    pub fn misses(self) -> Self {
        Self {
            hits: self.trials - self.hits,
            trials: self.trials,
        }
    }

    #[inline(always)]
    pub fn add(&mut self, hits: u64, trials: u64) {
        self.hits += hits;
        self.trials += trials;
    }
}

/// The counts of some worlds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Tally {
    /// The worlds without an answer set, among all.
    pub inconsistent: Count,
    /// The first of those, as the value of each variable that was drawn.
    pub inconsistent_world: Option<Vec<(usize, bool)>>,
    /// The lower and the upper bound of each question.
    pub bounds: Vec<[Count; 2]>,
    /// How many worlds went to clasp.
    pub solved: u64,
    /// In the units of [`Config`](crate::Config).
    pub work: u64,
}

impl Tally {
    pub fn new(questions: usize) -> Self {
        Self {
            inconsistent: Count::default(),
            inconsistent_world: None,
            bounds: vec![[Count::default(); 2]; questions],
            solved: 0,
            work: 0,
        }
    }

    pub fn worlds(&self) -> u64 {
        self.inconsistent.trials
    }

    /// Adds the worlds that come `next`.
    pub fn add(&mut self, next: Self) {
        let own = self.bounds.as_flattened_mut().iter_mut();
        for (own, next) in own.zip(next.bounds.as_flattened()) {
            own.add(next.hits, next.trials);
        }
        self.inconsistent
            .add(next.inconsistent.hits, next.inconsistent.trials);
        self.solved += next.solved;
        self.work += next.work;
        if self.inconsistent_world.is_none() {
            self.inconsistent_world = next.inconsistent_world;
        }
    }
}
