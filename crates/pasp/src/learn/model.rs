//! Compiles the events to functions of the parameters: products of pieces that they share, or else
//! circuits in shards that are built and evaluated side by side.

use pasp_circuit::{Factored, NodeId, Role};
use pasp_compile::{Bound, Compiler, Goal};
use pasp_learn::{AnyModel, Config, CredalModel, FactoredModel, Model, Simplex, Target};
use pasp_program::{Family, Grounding, Lit, Probability};
use pasp_syntax::Document;
use pasp_syntax::ast::Kind;
use rayon::prelude::*;

use crate::error::Failure;
use crate::task::Task;
use crate::variables::Variables;

/// The parameters, and how the program's variables stand to them.
pub(super) struct Parameters {
    /// The learnable variables are the open ones.
    variables: Variables,
    /// The parameter of each open variable.
    ties: Vec<usize>,
    /// The start value of each parameter.
    pub start: Vec<f64>,
    /// The parameters of each family.
    pub simplices: Vec<Simplex>,
}

impl Parameters {
    /// A parameter that the program gives no start value gets `default_start`.
    pub fn new(
        task: &mut Task,
        document: &Document,
        grounding: &Grounding,
        default_start: f64,
    ) -> Result<Self, Failure> {
        let variables = Variables::new(task, grounding, |probability| {
            matches!(probability, Probability::Learnable { .. })
        })?;

        let tie = |&variable: &usize| match grounding.program.variables[variable].probability {
            Probability::Learnable { parameter, .. } => parameter,
            _ => unreachable!("only learnable variables are open"),
        };
        let ties = variables.open.iter().map(tie).collect();

        let mut start = Vec::new();
        for (family, head) in grounding.parameters() {
            if head == 0 {
                start.extend(family.start(default_start));
            }
        }

        let simplex = |family: &Family| Simplex {
            parameters: family.first..family.first + family.heads.len(),
            available: family.available,
            is_disjunction: matches!(
                &document.statements[family.instance.statement].kind,
                Kind::Annotated { heads, .. } if heads.len() > 1
            ),
        };
        Ok(Self {
            simplices: grounding.families.iter().map(simplex).collect(),
            variables,
            ties,
            start,
        })
    }

    /// The chances of a variable's two values, when the parameters have `values`.
    pub fn chances(&self, variable: usize, values: &[f64]) -> [f64; 2] {
        self.variables
            .chances(variable, |open| values[self.ties[open]])
    }

    /// The `target` probability of each event.
    pub fn model(
        &self,
        task: &Task,
        compiler: &mut Compiler,
        events: &[Vec<Lit>],
        target: Bound,
        config: &Config,
    ) -> Result<AnyModel, Failure> {
        Ok(match compiler.compile_rows(events, target)? {
            Some(factored) => AnyModel::Factored(self.factored(task, factored)),
            None => AnyModel::Whole(self.whole(task, compiler, events, target, config)?),
        })
    }

    /// The probability that there is an answer set, unless all worlds have one, or none has.
    pub fn consistent(&self, compiler: &mut Compiler) -> Result<Option<AnyModel>, Failure> {
        let circuit = compiler
            .compile(&[Goal::new(Bound::Upper, Vec::new())])?
            .circuit;
        if matches!(circuit.roots(), [NodeId::ONE | NodeId::ZERO]) {
            return Ok(None);
        }

        Ok(Some(AnyModel::Whole(Model {
            shards: vec![circuit.specialize(self.start.len(), |variable| self.role(variable))],
            groundings: self.groundings(),
        })))
    }

    fn factored(&self, task: &Task, factored: Factored) -> FactoredModel {
        let nodes = factored.node_count();
        task.describe(
            nodes,
            format_args!(
                "{nodes} nodes, engine tree, width {}, {} pieces of {} templates",
                factored.width,
                factored.piece_count,
                factored.templates.len()
            ),
        );

        let variables = 0..factored.cells.variable_count();
        let roles = variables.map(|variable| self.role(variable)).collect();
        FactoredModel::new(factored, roles, self.groundings())
    }

    fn whole(
        &self,
        task: &Task,
        compiler: &mut Compiler,
        events: &[Vec<Lit>],
        target: Bound,
        config: &Config,
    ) -> Result<Model, Failure> {
        let goals = Vec::from_iter(events.iter().map(|event| Goal::new(target, event.clone())));
        let mut shards = compiler.compile_shards(&goals, config.rows_per_shard(events.len()))?;

        // Variables that share a parameter become one leaf, and the fixed ones become constants.
        let count = self.start.len();
        let role = |variable: usize| self.role(variable);
        shards
            .par_iter_mut()
            .for_each(|shard| shard.circuit = shard.circuit.specialize(count, role));

        let nodes = shards.iter().map(|shard| shard.circuit.node_count()).sum();
        task.describe_circuit(nodes, &shards[0]);

        Ok(Model {
            shards: shards.into_iter().map(|shard| shard.circuit).collect(),
            groundings: self.groundings(),
        })
    }

    /// The parameter of a variable, or its fixed chances.
    fn role(&self, variable: usize) -> Role {
        match self.variables.role(variable) {
            Role::Open(open) => Role::Open(self.ties[open]),
            fixed => fixed,
        }
    }

    /// For each parameter, how many variables share it.
    fn groundings(&self) -> Vec<usize> {
        let mut groundings = vec![0; self.start.len()];
        for &parameter in &self.ties {
            groundings[parameter] += 1;
        }
        groundings
    }

    /// Both probabilities of each event, with a leaf for each learnable variable.
    pub fn credal(
        &self,
        compiler: &mut Compiler,
        events: &[Vec<Lit>],
        target: Bound,
        config: &Config,
    ) -> Result<CredalModel, Failure> {
        let bounds = [Bound::Upper, Bound::Lower];
        let mut goals = Vec::new();
        for event in events {
            goals.extend(bounds.map(|bound| Goal::new(bound, event.clone())));
        }

        let shards = compiler.compile_shards(&goals, bounds.len() * config.credal_shard_rows)?;
        let shards = shards
            .par_iter()
            .map(|shard| self.variables.specialize(&shard.circuit));

        let target = if target == Bound::Upper {
            Target::Upper
        } else {
            Target::Lower
        };
        Ok(CredalModel {
            shards: shards.collect(),
            ties: self.ties.clone(),
            target,
        })
    }
}
