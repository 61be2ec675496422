//! The names of the values that options take, on the command line and in Python.

use pasp::{
    Assumption, Bound, Dialect, Emit, Engine, GroundingMode, Inconsistency, LearnMethod, Measure,
    OptimizeMethod, Semantics, Solver, Walk,
};

/// Some values, each with its name.
pub type Names<T> = &'static [(&'static str, T)];

/// For `--target`.
pub const BOUNDS: Names<Bound> = &[("upper", Bound::Upper), ("lower", Bound::Lower)];

/// For `--engine`.
pub const ENGINES: Names<Engine> = &[
    ("auto", Engine::Auto),
    ("diagram", Engine::Diagram),
    ("tree", Engine::Tree),
    ("x-first", Engine::XFirst),
    ("d4", Engine::D4),
    ("enumerate", Engine::Enumerate),
];

/// For `--grounding`.
pub const GROUNDINGS: Names<GroundingMode> = &[
    ("auto", GroundingMode::Auto),
    ("plain", GroundingMode::Plain),
];

/// For `--semantics`.
pub const SEMANTICS: Names<Semantics> =
    &[("credal", Semantics::Credal), ("maxent", Semantics::MaxEnt)];

/// For `--dialect`.
pub const DIALECTS: Names<Dialect> = &[("asp", Dialect::Asp), ("prolog", Dialect::Prolog)];

/// For `--inconsistent`.
pub const POLICIES: Names<Inconsistency> = &[
    ("warn", Inconsistency::Warn),
    ("error", Inconsistency::Error),
    ("normalize", Inconsistency::Normalize),
];

/// For `--assume`.
pub const ASSUMPTIONS: Names<Assumption> = &[
    ("ind-ind", Assumption::IndependentBodies),
    ("ind-exc", Assumption::ExclusiveBodies),
];

/// For `learn --method`.
pub const LEARN_METHODS: Names<LearnMethod> = &[
    ("auto", LearnMethod::Auto),
    ("slsqp", LearnMethod::Slsqp),
    ("cobyla", LearnMethod::Cobyla),
    ("lbfgs", LearnMethod::Lbfgs),
    ("em", LearnMethod::Em),
    ("em-credal", LearnMethod::EmCredal),
    ("em-conditional", LearnMethod::EmConditional),
];

/// For `optimize --method`.
pub const OPTIMIZE_METHODS: Names<OptimizeMethod> = &[
    ("auto", OptimizeMethod::Auto),
    ("slsqp", OptimizeMethod::Slsqp),
    ("mma", OptimizeMethod::Mma),
    ("ccsaq", OptimizeMethod::Ccsaq),
    ("cobyla", OptimizeMethod::Cobyla),
];

/// For `--solver`.
pub const SOLVERS: Names<Solver> = &[
    ("auto", Solver::Auto),
    ("mip", Solver::Mip),
    ("search", Solver::Search),
];

/// For `--emit`.
pub const FORMS: Names<Emit> = &[
    ("equation", Emit::Equation),
    ("nnf", Emit::Nnf),
    ("dot", Emit::Dot),
    ("cnf", Emit::Cnf),
    ("ground", Emit::Ground),
];

/// For `--walk`.
pub const WALKS: Names<Walk> = &[
    ("auto", Walk::Auto),
    ("hit-and-run", Walk::HitAndRun),
    ("ball", Walk::Ball),
];

/// For `--measure`.
pub const MEASURES: Names<Measure> = &[("worlds", Measure::Worlds), ("classes", Measure::Classes)];
