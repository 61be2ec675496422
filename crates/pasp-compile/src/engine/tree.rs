//! The `tree` engine, alone and in a contest with the BDDs.
//!
//! Neither wins everywhere. A tree decomposition follows a program's structure and serves all goals
//! at once, while BDDs also find structure in the functions themselves, as on dense graphs. So `auto`
//! lets them take turns. Both count their work in steps, and the winner is the same on any machine.
//!
//! The tree engine knows the cost of each join before it makes it, and never passes its allowance.
//! So the loser's memory stays within a small multiple of the winner's.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, OnceLock};

use pasp_program::Atom;

use super::{Compiled, Compiler, Context, Engine, Semantics};
use crate::tree::{Compilation, Problem};
use crate::{Error, Goal, symmetric};

pub(super) fn compile(context: &Context, goals: &[Goal]) -> Result<Compiled, Error> {
    let problem = Problem::new(
        context.program,
        goals,
        &[],
        context.options.semantics,
        &context.config,
    )?;
    let mut compilation = Compilation::new(&problem, &context.config);
    (context.on_width)(compilation.width_so_far());
    let is_done = compilation.advance(u64::MAX, context.options.stop)?;
    debug_assert!(is_done);
    Ok(finish(compilation))
}

/// The circuit of an elimination order that takes the `maximized` atoms last, if it is cheap.
pub(super) fn compile_constrained(
    context: &Context,
    goals: &[Goal],
    maximized: &[Atom],
) -> Result<Option<Compiled>, Error> {
    let Context {
        program,
        options,
        config,
        ..
    } = context;
    let Ok(problem) = Problem::new(program, goals, maximized, options.semantics, config) else {
        return Ok(None);
    };

    let earned = problem.size().saturating_mul(config.contest_head_start);
    let allowance = earned.saturating_add(config.constrained_base_work);
    let mut compilation = Compilation::new(&problem, config);
    match compilation.advance(allowance, options.stop) {
        Ok(true) => Ok(Some(finish(compilation))),
        Ok(false) | Err(Error::Exhausted(_)) => Ok(None),
        Err(error) => Err(error),
    }
}

/// The circuit of whichever is done first: the tree engine, or the BDDs of `compiler`.
pub(super) fn contest(compiler: &mut Compiler, goals: &[Goal]) -> Result<Compiled, Error> {
    let Context {
        program,
        options,
        config,
        ..
    } = &compiler.context;
    if options.semantics == Semantics::Credal
        && let Some((program, goals)) = symmetric::relax(program, goals, config.symmetric_min_atoms)
    {
        // The BDDs see that most members can be left out, so they go first.
        let context = Context {
            program: &program,
            ..compiler.context.clone()
        };
        return take_turns(
            &mut Compiler {
                context,
                translation: None,
            },
            &goals,
            Opener::Bdds,
        );
    }

    // The BDDs take time for each goal, even before their first round.
    let has_many_goals = goals.len() > config.contest_few_goals && !options.wants_small;
    take_turns(
        compiler,
        goals,
        if has_many_goals {
            Opener::Tree
        } else {
            Opener::Bdds
        },
    )
}

/// Who takes the first turn.
#[derive(PartialEq)]
enum Opener {
    Tree,
    Bdds,
}

fn take_turns(compiler: &mut Compiler, goals: &[Goal], opener: Opener) -> Result<Compiled, Error> {
    let context = compiler.context.clone();
    let problem = OnceLock::new();
    let challenger = Challenger {
        context: &context,
        goals,
        problem: &problem,
        progress: Mutex::new(Progress::Unstarted { steps: 0 }),
        has_won: AtomicBool::new(false),
    };

    if opener == Opener::Tree {
        challenger.take_turn(0);
    }
    let by_bdds = if challenger.has_won() {
        Err(Error::Stopped)
    } else {
        let mut rival = context.clone();
        let stop = || (context.options.stop)() || challenger.has_won();
        let take_turn = |steps: u64| challenger.take_turn(steps);
        rival.options.stop = &stop;
        rival.before_round = &take_turn;
        compiler.compile_to_bdds(&rival, goals)
    };

    let has_won = challenger.has_won();
    match challenger
        .progress
        .into_inner()
        .expect("no turn has panicked")
    {
        Progress::Running { compilation, .. } if has_won => Ok(finish(compilation)),
        _ => by_bdds,
    }
}

fn finish(compilation: Compilation) -> Compiled {
    let (circuit, width) = compilation.finish();
    Compiled {
        width: Some(width),
        ..Compiled::new(circuit, Engine::Tree, None)
    }
}

/// The tree engine's side of a contest.
struct Challenger<'a> {
    context: &'a Context<'a>,
    goals: &'a [Goal],
    /// Made at the first turn, which many contests never reach.
    problem: &'a OnceLock<Result<Problem<'a>, Error>>,
    progress: Mutex<Progress<'a>>,
    has_won: AtomicBool,
}

enum Progress<'a> {
    /// The BDDs have taken this many steps.
    Unstarted { steps: u64 },
    Running {
        compilation: Compilation<'a>,
        allowance: u64,
    },
    /// The program is unsupported or too wide, or the caller has asked to stop.
    Withdrawn,
}

impl<'a> Challenger<'a> {
    fn has_won(&self) -> bool {
        self.has_won.load(Ordering::Relaxed)
    }

    /// Works for about as long as the BDDs will take for this many `steps`.
    fn take_turn(&self, steps: u64) {
        let mut progress = self.progress.lock().expect("no turn has panicked");
        if let Progress::Unstarted { steps: waited } = &mut *progress {
            let Context {
                program,
                options,
                config,
                ..
            } = self.context;
            *waited = waited.saturating_add(steps);
            let patience = config
                .contest_wait_per_rule
                .saturating_mul(program.rules().len() as u64);
            if options.wants_small && *waited < patience {
                return;
            }
            *progress = self.start();
        }
        let Progress::Running {
            compilation,
            allowance,
        } = &mut *progress
        else {
            return;
        };

        let earned = steps.saturating_mul(self.context.config.contest_work_per_step);
        *allowance = allowance.saturating_add(earned);
        (self.context.on_width)(compilation.width_so_far());
        match compilation.advance(*allowance, self.context.options.stop) {
            Ok(is_done) => self.has_won.store(is_done, Ordering::Relaxed),
            Err(_) => *progress = Progress::Withdrawn,
        }
    }

    fn start(&self) -> Progress<'a> {
        let Context {
            program,
            options,
            config,
            ..
        } = self.context;
        let problem = self
            .problem
            .get_or_init(|| Problem::new(program, self.goals, &[], options.semantics, config));
        let Ok(problem) = problem else {
            return Progress::Withdrawn;
        };

        // A BDD is the smaller circuit where it can be had at all, so then there is no head start.
        let goal_factor = (self.goals.len() as u64).isqrt();
        let allowance = if options.wants_small {
            0
        } else {
            problem
                .size()
                .saturating_mul(config.contest_head_start)
                .saturating_mul(goal_factor)
        };
        Progress::Running {
            compilation: Compilation::new(problem, config),
            allowance,
        }
    }
}
