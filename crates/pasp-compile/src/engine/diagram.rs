//! The `diagram` engine: independent and exclusive parts are compiled apart, and the rest to BDDs.
//!
//! Each [module](Modules) is compiled once, from the bottom up, and then stands as one variable in
//! whatever uses it. So a decision of the circuit may have a whole circuit as its condition. A
//! module is compiled in the first of these ways that applies:
//!
//! 1. A disjunction whose cases exclude each other through one variable is split on that variable.
//! 2. A conjunction of modules is their product.
//! 3. Anything else gets a BDD over the modules under it.
//!
//! The roots that are no modules get BDDs too, one set for each group that shares gates.

use pasp_circuit::{Builder, NodeId};
use pasp_program::{Probability, Program};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::export::export;
use super::{Compiled, Context, Engine};
use crate::algebra::Edge;
use crate::bdd::{Bdds, Origin, Race, Winner};
use crate::formula::{Formula, Gate, Modules, Region};
use crate::translate::Translation;
use crate::{Error, Goal};

pub(super) fn compile(
    context: &Context,
    translation: &mut Translation,
    goals: &[Goal],
) -> Result<Compiled, Error> {
    let mut shards = compile_shards(context, translation, goals, usize::MAX)?;
    Ok(shards.pop().expect("there is always a shard"))
}

/// A circuit for each `size` of the goals. The shards share their modules and orders, and are
/// built side by side.
pub(super) fn compile_shards(
    context: &Context,
    translation: &mut Translation,
    goals: &[Goal],
    size: usize,
) -> Result<Vec<Compiled>, Error> {
    let roots = translation.worlds_of_each(goals);
    let mut assembly = Assembly::new(context, &translation.formula);
    let modules = assembly.modules(&translation.formula, &roots);
    let regions = entangled_regions(&modules);
    let plan = assembly.plan(&modules, &regions)?;

    let mut shards: Vec<&[Edge]> = modules.roots.chunks(size).collect();
    if shards.is_empty() {
        shards.push(&[]);
    }
    // The last copy is the original, so one shard costs no copying.
    let copies = rayon::iter::repeat_n((assembly, plan), shards.len());
    let compiled = copies.zip(shards).map(|((mut assembly, plan), roots)| {
        let roots = assembly.complete(plan, roots)?;
        let circuit = assembly.builder.finish(roots);
        Ok(Compiled::new(circuit, Engine::Diagram, assembly.costliest))
    });
    compiled.collect()
}

fn entangled_regions(modules: &Modules) -> Vec<Region<'_>> {
    let region = |roots| Region::new(&modules.formula, roots, &|node| modules.is_module[node]);
    modules.entangled_roots().into_iter().map(region).collect()
}

/// The circuit of each edge of a formula, once it is compiled.
#[derive(Clone)]
struct Circuits(Vec<Option<NodeId>>);

impl Circuits {
    fn new(formula: &Formula) -> Self {
        let mut circuits = Self(vec![None; 2 * formula.len()]);
        circuits.set_pair(Edge::TRUE, [NodeId::ONE, NodeId::ZERO]);
        circuits
    }

    fn get(&self, edge: Edge) -> NodeId {
        self.0[edge.index()].expect("an edge is compiled before it is used")
    }

    /// The circuits of `edge` and of its negation.
    fn pair(&self, edge: Edge) -> [NodeId; 2] {
        [self.get(edge), self.get(!edge)]
    }

    fn set(&mut self, edges: &[Edge], ids: &[NodeId]) {
        debug_assert_eq!(edges.len(), ids.len());
        for (edge, &id) in edges.iter().zip(ids) {
            self.0[edge.index()] = Some(id);
        }
    }

    fn set_pair(&mut self, edge: Edge, pair: [NodeId; 2]) {
        self.set(&[edge, !edge], &pair);
    }
}

/// What some roots need of a formula.
struct Demand {
    /// For each edge, whether its circuit is needed.
    is_wanted: Vec<bool>,
    /// The modules that are compiled by cases, each with the variable to split on.
    splits: FxHashMap<usize, Gate>,
}

impl Demand {
    /// Those of the two edges of a gate that are needed.
    fn edges(&self, node: usize) -> impl Iterator<Item = Edge> + '_ {
        let edge = Edge::to(node);
        [edge, !edge]
            .into_iter()
            .filter(|edge| self.is_wanted[edge.index()])
    }

    fn needs(&self, node: usize) -> bool {
        self.edges(node).next().is_some()
    }
}

/// A formula whose modules are compiled, and whose other roots have their orders.
#[derive(Clone)]
struct Plan<'m> {
    circuits: Circuits,
    races: Vec<(&'m Region<'m>, Winner)>,
}

/// A circuit under construction.
#[derive(Clone)]
struct Assembly<'a> {
    program: &'a Program,
    builder: Builder,
    race: Race<'a>,
    /// How many more gates may be copied to compile exclusive cases apart.
    copy_budget: usize,
    /// The BDDs that took the most work so far.
    costliest: Option<Origin>,
}

impl<'a> Assembly<'a> {
    fn new(context: &Context<'a>, formula: &Formula) -> Self {
        Self {
            program: context.program,
            builder: Builder::new(context.program.variables.len()),
            race: Race {
                wants_small: context.options.wants_small,
                lowest: &[],
                stop: context.options.stop,
                before_round: context.before_round,
            },
            copy_budget: context
                .config
                .case_split_copies
                .saturating_mul(formula.len()),
            costliest: None,
        }
    }

    /// No module holds a decision variable, which gives the single mixed path property.
    fn modules(&self, formula: &Formula, roots: &[Edge]) -> Modules {
        let variables = &self.program.variables;
        let is_decision =
            |index: usize| matches!(variables[index].probability, Probability::Decision);
        Modules::find(formula, roots, &is_decision)
    }

    fn compile(&mut self, formula: &Formula, roots: &[Edge]) -> Result<Vec<NodeId>, Error> {
        let modules = self.modules(formula, roots);
        let regions = entangled_regions(&modules);
        let plan = self.plan(&modules, &regions)?;
        self.complete(plan, &modules.roots)
    }

    /// Compiles the modules, and races the regions.
    fn plan<'m>(
        &mut self,
        modules: &Modules,
        regions: &'m [Region<'m>],
    ) -> Result<Plan<'m>, Error> {
        let demand = self.demand(modules);
        let mut circuits = Circuits::new(&modules.formula);
        for node in 0..modules.formula.len() {
            if modules.is_module[node] && demand.needs(node) {
                self.compile_module(modules, node, &demand, &mut circuits)?;
            }
        }

        let mut races = Vec::with_capacity(regions.len());
        for region in regions {
            races.push((region, self.race.winner(region)?));
        }
        Ok(Plan { circuits, races })
    }

    /// The circuits of some of the roots that `plan` was made for.
    fn complete(&mut self, plan: Plan, roots: &[Edge]) -> Result<Vec<NodeId>, Error> {
        let mut circuits = plan.circuits;
        let wanted: FxHashSet<Edge> = roots.iter().copied().collect();
        for (region, winner) in plan.races {
            let own = region
                .roots
                .iter()
                .copied()
                .filter(|root| wanted.contains(root));
            let part = region.part(own.collect());
            let bdds = winner.bdds(&part, self.race.stop)?;
            let ids = self.add_bdds(&bdds, &circuits);
            circuits.set(&part.roots, &ids);
        }
        Ok(roots.iter().map(|&root| circuits.get(root)).collect())
    }

    /// Goes from the roots down, and picks the modules to split while the budget lasts.
    fn demand(&mut self, modules: &Modules) -> Demand {
        let formula = &modules.formula;
        let mut demand = Demand {
            is_wanted: vec![false; 2 * formula.len()],
            splits: FxHashMap::default(),
        };
        for root in &modules.roots {
            demand.is_wanted[root.index()] = true;
        }

        for node in (0..formula.len()).rev() {
            if !demand.needs(node) {
                continue;
            }
            // The cases are compiled from a copy, so they need nothing of this formula.
            if modules.is_module[node]
                && self.copy_budget >= formula.len()
                && let Some(variable) = splitting_variable(formula, node)
            {
                self.copy_budget -= formula.len();
                demand.splits.insert(node, variable);
                continue;
            }
            for &input in formula.inputs(node) {
                demand.is_wanted[input.index()] = true;
                demand.is_wanted[(!input).index()] = true;
            }
        }
        demand
    }

    fn compile_module(
        &mut self,
        modules: &Modules,
        node: usize,
        demand: &Demand,
        circuits: &mut Circuits,
    ) -> Result<(), Error> {
        let Modules {
            formula, is_module, ..
        } = modules;
        let gate = formula.gate(node);
        let inputs = formula.inputs(node);

        if let Gate::Random(variable) = gate {
            circuits.set_pair(Edge::to(node), NodeId::literals(variable as usize));
        } else if let Some(&variable) = demand.splits.get(&node) {
            let edges: Vec<Edge> = demand.edges(node).collect();
            circuits.set(&edges, &self.by_cases(formula, &edges, variable)?);
        } else if gate == Gate::And && inputs.iter().all(|input| is_module[input.node()]) {
            let product = self.product(inputs, circuits);
            circuits.set_pair(Edge::to(node), product);
        } else {
            let is_leaf = |other: usize| other != node && is_module[other];
            let region = Region::new(formula, demand.edges(node).collect(), &is_leaf);
            let ids = self.add_bdds(&self.race.run(&region)?, circuits);
            circuits.set(&region.roots, &ids);
        }
        Ok(())
    }

    /// The conjunction of parts that share no variable, and its negation. That sums over which
    /// part is the first to fail, so nothing is subtracted.
    fn product(&mut self, parts: &[Edge], circuits: &Circuits) -> [NodeId; 2] {
        let mut holds = NodeId::ONE;
        let mut fails = NodeId::ZERO;
        for &part in parts {
            holds = self.builder.product(circuits.get(part), holds);
            fails = self
                .builder
                .decision(circuits.pair(part), [fails, NodeId::ONE]);
        }
        [holds, fails]
    }

    /// The Shannon expansion of `edges` by a random `variable`. Each cofactor may then come apart
    /// further.
    fn by_cases(
        &mut self,
        formula: &Formula,
        edges: &[Edge],
        variable: Gate,
    ) -> Result<Vec<NodeId>, Error> {
        let Gate::Random(index) = variable else {
            unreachable!("cases differ in a random variable");
        };
        let cone = formula.cone(edges);
        let mut copy = formula.clone();
        let mut case = |value: bool| {
            let cofactor = |&edge: &Edge| copy.cofactor(&cone, edge, variable, value);
            let roots: Vec<Edge> = edges.iter().map(cofactor).collect();
            self.compile(&copy, &roots)
        };
        let if_true = case(true)?;
        let if_false = case(false)?;

        let conditions = NodeId::literals(index as usize);
        let cases = if_true.into_iter().zip(if_false);
        Ok(cases
            .map(|branches| self.builder.decision(conditions, branches.into()))
            .collect())
    }

    /// The circuits of the roots of `bdds`, where `circuits` has those of their leaves.
    fn add_bdds(&mut self, bdds: &Bdds, circuits: &Circuits) -> Vec<NodeId> {
        if self
            .costliest
            .is_none_or(|other| bdds.origin.work > other.work)
        {
            self.costliest = Some(bdds.origin);
        }
        export(bdds, &mut self.builder, |leaf| {
            circuits.pair(Edge::to(leaf))
        })
    }
}

/// For a disjunction of conjunctions that each fix one random variable, and not all alike: that
/// variable. The gate itself is the negation of the disjunction.
fn splitting_variable(formula: &Formula, node: usize) -> Option<Gate> {
    let cases = formula.inputs(node);
    let is_case = |case: &Edge| case.is_negated() && formula.gate(case.node()) == Gate::And;
    if formula.gate(node) != Gate::And || !cases.iter().all(is_case) {
        return None;
    }

    let has =
        |case: &Edge, literal: Edge| formula.inputs(case.node()).binary_search(&literal).is_ok();
    let splits = |&&literal: &&Edge| {
        matches!(formula.gate(literal.node()), Gate::Random(_))
            && cases
                .iter()
                .all(|case| has(case, literal) || has(case, !literal))
            && cases.iter().any(|case| has(case, !literal))
    };
    let literal = formula.inputs(cases[0].node()).iter().find(splits)?;
    Some(formula.gate(literal.node()))
}
