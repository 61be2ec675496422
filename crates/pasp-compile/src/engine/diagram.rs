//! The `diagram` engine: independent and exclusive parts are compiled apart, and the rest goes through diagrams.

use pasp_circuit::{Builder, NodeId};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Compiled, Compiler, Engine};
use crate::algebra::Edge;
use crate::diagram::{Diagrams, Race, Region, Winner};
use crate::formula::{Formula, Gate, Modules};
use crate::{Error, Goal};

/// The circuit of a gate and of its negation. Either is zero if nothing needs it.
type Pair = [NodeId; 2];

#[derive(Clone)]
struct Assembly<'a> {
    builder: Builder,
    race: Race<'a>,
    is_decision: &'a (dyn Fn(usize) -> bool + Sync),
    /// How many more gates may be copied to compile exclusive cases apart.
    copies: usize,
    /// The work of the largest diagram so far, and its order.
    largest: (u64, Option<&'static str>),
}

/// A formula whose modules are compiled, and whose other roots have their orders.
#[derive(Clone)]
struct Plan<'m> {
    pairs: Vec<Pair>,
    races: Vec<(&'m Region<'m>, Winner)>,
}

impl Compiler<'_> {
    /// A circuit for each `size` of the goals. The shards share their modules and orders, and are built side by side.
    pub(super) fn diagram(&mut self, goals: &[Goal], size: usize) -> Result<Vec<Compiled>, Error> {
        let roots = self.roots(goals);
        let mut assembly = Assembly {
            builder: Builder::new(self.program.variables.len()),
            race: self.race(false),
            is_decision: &|variable| self.is_decision(variable),
            copies: 4 * self.translation.formula.len(),
            largest: (0, None),
        };
        let modules = Modules::find(&self.translation.formula, &roots, assembly.is_decision);
        let regions = entangled_regions(&modules);
        let plan = assembly.plan(&modules, &regions)?;
        let copies = rayon::iter::repeat_n((assembly, plan), goals.len().div_ceil(size).max(1));
        let shard = |(index, (mut assembly, plan)): (usize, (Assembly, Plan))| {
            let roots = assembly.complete(
                plan,
                modules.roots.chunks(size).nth(index).unwrap_or_default(),
            )?;
            Ok(Compiled {
                circuit: assembly.builder.finish(roots),
                engine: Engine::Diagram,
                order: assembly.largest.1,
            })
        };
        copies.enumerate().map(shard).collect()
    }
}

fn entangled_regions(modules: &Modules) -> Vec<Region<'_>> {
    modules
        .entangled_roots()
        .into_iter()
        .map(|group| Region::new(&modules.formula, group, &|node| modules.is_module[node]))
        .collect()
}

fn oriented([yes, no]: Pair, edge: Edge) -> Pair {
    if edge.is_negated() {
        [no, yes]
    } else {
        [yes, no]
    }
}

impl Assembly<'_> {
    fn compile(&mut self, formula: &Formula, roots: &[Edge]) -> Result<Vec<NodeId>, Error> {
        let modules = Modules::find(formula, roots, self.is_decision);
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
        let Modules {
            formula,
            roots,
            is_module,
        } = modules;
        let (mut wanted, mut cases) = (vec![[false; 2]; formula.len()], FxHashMap::default());
        roots
            .iter()
            .for_each(|root| wanted[root.node()][usize::from(root.is_negated())] = true);
        for node in (0..formula.len()).rev() {
            if wanted[node] == [false; 2] {
                continue;
            }
            match is_module[node]
                .then(|| self.exclusive_cases(modules, node))
                .flatten()
            {
                Some(variable) => _ = cases.insert(node, variable),
                None => formula
                    .inputs(node)
                    .iter()
                    .for_each(|input| wanted[input.node()] = [true; 2]),
            }
        }

        let mut pairs = vec![[NodeId::ONE, NodeId::ZERO]; formula.len()];
        for node in (0..formula.len()).filter(|&node| is_module[node] && wanted[node] != [false; 2])
        {
            let inputs = formula.inputs(node);
            let sides = [0, 1].into_iter().filter(|&side| wanted[node][side]);
            let edges: Vec<Edge> = if inputs.is_empty() {
                Vec::new()
            } else {
                sides
                    .clone()
                    .map(|side| Edge::to(node).negated_if(side == 1))
                    .collect()
            };
            let built = match (formula.gate(node), cases.get(&node)) {
                (Gate::Random(variable), _) => {
                    pairs[node] = NodeId::literals(variable as usize);
                    continue;
                }
                (_, Some(&variable)) => self.by_cases(formula, &edges, variable)?,
                (Gate::And, _) if inputs.iter().all(|input| is_module[input.node()]) => {
                    pairs[node] = self.independent(
                        inputs
                            .iter()
                            .map(|&input| oriented(pairs[input.node()], input)),
                    );
                    continue;
                }
                _ => self.add(
                    &self.race.run(&Region::new(formula, edges, &|other| {
                        other != node && is_module[other]
                    }))?,
                    &pairs,
                ),
            };
            sides
                .zip(built)
                .for_each(|(side, id)| pairs[node][side] = id);
        }
        let races = regions
            .iter()
            .map(|region| Ok((region, self.race.winner(region)?)))
            .collect::<Result<_, Error>>()?;
        Ok(Plan { pairs, races })
    }

    /// The circuits of some of the roots that `plan` was made for.
    fn complete(
        &mut self,
        Plan { mut pairs, races }: Plan,
        roots: &[Edge],
    ) -> Result<Vec<NodeId>, Error> {
        let wanted: FxHashSet<Edge> = roots.iter().copied().collect();
        for (region, winner) in races {
            let part = region.part(
                region
                    .roots
                    .iter()
                    .copied()
                    .filter(|root| wanted.contains(root))
                    .collect(),
            );
            for (root, id) in part
                .roots
                .iter()
                .zip(self.add(&winner.diagrams(&part, self.race.stop)?, &pairs))
            {
                pairs[root.node()][usize::from(root.is_negated())] = id;
            }
        }
        Ok(roots
            .iter()
            .map(|&root| oriented(pairs[root.node()], root)[0])
            .collect())
    }

    /// The conjunction of parts that share no variable. It fails at its first false part, so nothing is subtracted.
    fn independent(&mut self, parts: impl Iterator<Item = Pair>) -> Pair {
        parts.fold([NodeId::ONE, NodeId::ZERO], |[holds, fails], part| {
            [
                self.builder.product(part[0], holds),
                self.builder.decision(part, [fails, NodeId::ONE]),
            ]
        })
    }

    /// For a disjunction whose every case fixes one variable, and not all alike: that variable.
    fn exclusive_cases(&mut self, Modules { formula, .. }: &Modules, node: usize) -> Option<u32> {
        let cases = formula.inputs(node);
        let is_case = |case: &Edge| case.is_negated() && formula.gate(case.node()) == Gate::And;
        if formula.gate(node) != Gate::And
            || !cases.iter().all(is_case)
            || self.copies < formula.len()
        {
            return None;
        }
        let has = |case: &Edge, literal: Edge| {
            formula.inputs(case.node()).binary_search(&literal).is_ok()
        };
        let variable = formula
            .inputs(cases[0].node())
            .iter()
            .find_map(|&literal| {
                let Gate::Random(variable) = formula.gate(literal.node()) else {
                    return None;
                };
                let splits = cases
                    .iter()
                    .all(|case| has(case, literal) || has(case, !literal))
                    && cases.iter().any(|case| has(case, !literal));
                splits.then_some(variable)
            })?;
        self.copies -= formula.len();
        Some(variable)
    }

    /// Compiles `edges` once with `variable` true and once with it false. Each case may then come apart further.
    fn by_cases(
        &mut self,
        formula: &Formula,
        edges: &[Edge],
        variable: u32,
    ) -> Result<Vec<NodeId>, Error> {
        let (mut copy, cone) = (formula.clone(), formula.cone(edges));
        let mut case = |value: bool| {
            let fixed = |_: usize, gate: Gate| {
                (gate == Gate::Random(variable)).then_some(Edge::constant(value))
            };
            let roots: Vec<Edge> = edges
                .iter()
                .map(|&edge| copy.substitute(&cone, edge, fixed))
                .collect();
            self.compile(&copy, &roots)
        };
        let branches = case(true)?.into_iter().zip(case(false)?);
        Ok(branches
            .map(|(then, otherwise)| {
                self.builder
                    .decision(NodeId::literals(variable as usize), [then, otherwise])
            })
            .collect())
    }

    /// The circuits of the roots of `diagrams`, where `pairs` has those of their leaves.
    fn add(&mut self, diagrams: &Diagrams, pairs: &[Pair]) -> Vec<NodeId> {
        self.largest = self
            .largest
            .max((diagrams.manager.work, Some(diagrams.order)));
        let manager = &diagrams.manager;
        // Nodes go in level by level, which makes the long runs of equal guards that evaluation is fast on.
        let (mut levels, mut ids) = (
            vec![Vec::new(); diagrams.leaves.len()],
            vec![NodeId::ZERO; 2 * manager.len()],
        );
        ids[Edge::TRUE.0 as usize] = NodeId::ONE;
        let mut reach = |levels: &mut [Vec<Edge>], edge: Edge| {
            if !edge.is_constant()
                && std::mem::replace(&mut ids[edge.0 as usize], NodeId::ONE) == NodeId::ZERO
            {
                levels[manager.level(edge) as usize].push(edge);
            }
        };
        diagrams
            .roots
            .iter()
            .for_each(|&root| reach(&mut levels, root));
        for level in 0..levels.len() {
            let (above, edges) = (level as u32, std::mem::take(&mut levels[level]));
            edges
                .iter()
                .flat_map(|&edge| manager.cofactors(edge, above))
                .for_each(|branch| reach(&mut levels, branch));
            levels[level] = edges;
        }
        for (level, edges) in levels.into_iter().enumerate().rev() {
            for edge in edges {
                let branches = manager
                    .cofactors(edge, level as u32)
                    .map(|branch| ids[branch.0 as usize]);
                ids[edge.0 as usize] = self
                    .builder
                    .decision(pairs[diagrams.leaves[level]], branches);
            }
        }
        diagrams
            .roots
            .iter()
            .map(|root| ids[root.0 as usize])
            .collect()
    }
}
