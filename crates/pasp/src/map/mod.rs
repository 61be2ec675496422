//! The most probable states of some choices or atoms, jointly with the evidence.

mod unknowns;

use pasp_circuit::Role as Fate;
use pasp_circuit::semiring::{Semiring, Wide};
use pasp_compile::Goal;
use pasp_ground::Scope;
use pasp_optimize::Config;
use pasp_optimize::map::{Ranking, best_states};
use pasp_program::{Grounding, Lit};
use pasp_syntax::core::{Mark, Role};
use pasp_syntax::{Fault, OpenMeans};
use serde::Serialize;

use crate::error::{Failure, require};
use crate::query::{Inconsistent, add_arguments};
use crate::task::Task;
use crate::variables::Variables;
use crate::{Bound, Diagnostic, Error, Program, Settings, Status};
use unknowns::{Range, Unknowns};

/// Which states to look for.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct MapOptions {
    /// Conjunctions that are observed, besides the program's own evidence.
    pub evidence: Vec<String>,
    /// How many states to give; by default the best one.
    pub top: Option<usize>,
    /// Which probability of a state counts.
    pub target: Bound,
    /// What every task can be told.
    pub settings: Settings,
}

/// A value for each choice or atom that is asked about.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct State {
    /// The atoms that are true, or chosen.
    #[serde(rename = "true")]
    pub true_atoms: Vec<String>,
    /// The others.
    #[serde(rename = "false")]
    pub false_atoms: Vec<String>,
    /// The bound of the state and the evidence together. It is 0 if a float cannot hold it.
    pub probability: f64,
    /// Its natural logarithm, which does not underflow.
    pub log_probability: f64,
}

/// The most probable states.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct States {
    /// `Optimal`, or `Feasible` if the search was stopped.
    pub status: Status,
    /// The best comes first. There is at least one, and none is impossible.
    pub states: Vec<State>,
    /// No state has a greater probability than this.
    pub bound: f64,
    /// Its natural logarithm.
    pub log_bound: f64,
    /// The mass of the worlds without an answer set.
    pub inconsistent: f64,
    /// What the user should know.
    #[serde(skip)]
    pub warnings: Vec<Diagnostic>,
}

impl Program {
    /// Finds the most probable states of the choices that are marked with `map`. With none marked,
    /// they are those of the atoms of the program's queries, and with no queries those of all
    /// choices.
    ///
    /// ```
    /// let program = pasp::Program::parse("0.3::rain.  0.1::hose.  wet :- rain.  wet :- hose.")?;
    /// let mut options = pasp::MapOptions::default();
    /// options.evidence.push("wet".to_owned());
    /// assert_eq!(program.map(&options)?.states[0].true_atoms, ["rain"]);
    /// # Ok::<(), pasp::Error>(())
    /// ```
    pub fn map(&self, options: &MapOptions) -> Result<States, Error> {
        self.run(&options.settings, |program, task| {
            program.map_in(task, options)
        })
    }

    fn map_in(&self, task: &mut Task, options: &MapOptions) -> Result<States, Failure> {
        require(options.top != Some(0), "`--top` must be at least 1")?;
        let (mut grounding, range) = self.ground_for_map(task, options)?;
        let variables = Variables::new(task, &grounding, |_| false)?;
        let unknowns = Unknowns::add_to(&mut grounding, range, &variables, &task.sources)?;

        let observed = grounding
            .mentioned
            .iter()
            .filter(|own| own.role == Role::Evidence);
        let mut evidence: Vec<Lit> = observed.flat_map(|own| own.literals.clone()).collect();
        evidence.extend(&unknowns.agreements);
        let goal = Goal::new(options.target, evidence);

        let mut compiler = task.compiler(&grounding.program, false)?;
        let inconsistent = Inconsistent::compile(&mut compiler)?;
        let compiled = compiler.compile_for_maximizing(&[goal], &unknowns.atoms)?;
        task.describe_circuit(compiled.circuit.node_count(), &compiled);
        let circuit = compiled
            .circuit
            .specialize(unknowns.variable_count(), |variable| {
                match unknowns.number_of(variable) {
                    Some(number) => Fate::Open(number),
                    None => Fate::Fixed(variables.fixed_chances(variable)),
                }
            });
        drop(compiled);

        task.search_stage("maximizing");
        let nodes = circuit.node_count();
        let count = unknowns.chains.len();
        task.describe(
            nodes,
            format_args!("{count} unknowns, {nodes} nodes that depend on them"),
        );
        let top = options.top.unwrap_or(1);
        let ranking = best_states(
            &circuit,
            &unknowns.chains,
            top,
            &Config::default(),
            task.until,
        );

        let mut states = report(task, &ranking, &unknowns, &grounding, options.target)?;
        states.inconsistent = inconsistent.report(task, &grounding, |variable| {
            // The indicators come after the program's variables, and change no world.
            if variable < variables.count() {
                variables.fixed_chances(variable)
            } else {
                [0.5; 2]
            }
        });
        states.warnings = task.warnings();
        Ok(states)
    }

    fn ground_for_map(
        &self,
        task: &mut Task,
        options: &MapOptions,
    ) -> Result<(Grounding, Range), Failure> {
        let (mut core, vocabulary) = task.lower(&self.document, OpenMeans::Decision)?;
        let query = core
            .mentioned()
            .find(|own| matches!(own.role, Role::Query(_)));
        let range = match query {
            _ if core.has_mark(Mark::Map) => Range::MarkedChoices,
            Some(_) => Range::QueryAtoms,
            None => Range::AllChoices,
        };
        if let (Range::MarkedChoices, Some(query)) = (range, query) {
            let fault = Fault::new(
                query.span,
                "the states are those of the marked choices, so queries are ignored",
            );
            task.warn(fault.help("to condition on an atom, give it with `--evidence`"));
        }

        core.retain_mentions(|role| match role {
            Role::Query(_) => range == Range::QueryAtoms,
            _ => role == Role::Evidence,
        });
        add_arguments(task, &mut core, &[], &options.evidence)?;
        // A choice has a most probable outcome even if the evidence does not depend on it.
        let scope = match range {
            Range::QueryAtoms => Scope::Mentioned,
            _ => Scope::Everything,
        };
        Ok((task.ground(core, &vocabulary, scope)?, range))
    }
}

fn report(
    task: &mut Task,
    ranking: &Ranking,
    unknowns: &Unknowns,
    grounding: &Grounding,
    target: Bound,
) -> Result<States, Failure> {
    let Some(best) = ranking.states.first() else {
        return Err(match ranking.open_bound {
            Some(_) => Failure::Stopped,
            None => Failure::NoAnswer(no_state(grounding, target)),
        });
    };

    let mut status = Status::Optimal;
    let mut bound = best.value;
    if let Some(open) = ranking.open_bound {
        status = Status::Feasible;
        bound = if open > bound { open } else { bound };
        task.warn(Fault::unlocated(
            "the search was stopped at a limit, and these are the best states so far",
        ));
    }

    // Rounding can leave a sum of probabilities a hair above 1.
    let capped = |value: Wide| if value > Wide::ONE { Wide::ONE } else { value };
    let mut states = Vec::new();
    for state in &ranking.states {
        let [true_atoms, false_atoms] = unknowns.names(&state.outcomes);
        states.push(State {
            true_atoms,
            false_atoms,
            probability: capped(state.value).to_f64(),
            log_probability: capped(state.value).ln(),
        });
    }
    Ok(States {
        status,
        states,
        bound: capped(bound).to_f64(),
        log_bound: capped(bound).ln(),
        inconsistent: 0.0,
        warnings: Vec::new(),
    })
}

fn no_state(grounding: &Grounding, target: Bound) -> Fault {
    let observed = grounding
        .mentioned
        .iter()
        .find(|own| own.role == Role::Evidence);
    let fault = match (target, observed) {
        (Bound::Lower, _) => Fault::unlocated("every state has the lower probability 0").help(
            "no world has one state and the evidence in all its answer sets; try `--target upper`",
        ),
        (_, Some(_)) => Fault::unlocated("the evidence is impossible: no answer set satisfies it"),
        (_, None) => Fault::unlocated("no world has an answer set"),
    };
    match observed {
        Some(observed) => fault.at(observed.span),
        None => fault,
    }
}
