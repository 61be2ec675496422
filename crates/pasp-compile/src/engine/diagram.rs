//! The `diagram` engine: independent and exclusive parts are compiled apart, and the rest goes through diagrams.

use pasp_circuit::{Builder, Circuit, NodeId};
use rustc_hash::FxHashMap;

use super::Compiler;
use crate::algebra::Edge;
use crate::diagram::{Diagrams, Race, Region};
use crate::formula::{Formula, Gate, Modules};
use crate::{Error, Goal};

/// The circuit of a gate and of its negation. Either is zero if nothing needs it.
type Pair = [NodeId; 2];

struct Assembly<'a> {
    builder: Builder,
    race: Race<'a>,
    is_decision: &'a dyn Fn(usize) -> bool,
    /// How many more gates may be copied to compile exclusive cases apart.
    copies: usize,
    /// The work of the largest diagram so far, and its order.
    largest: (u64, Option<&'static str>),
}

impl Compiler<'_> {
    pub(super) fn diagram(&mut self, goals: &[Goal], order: &mut Option<&'static str>) -> Result<Circuit, Error> {
        let roots = self.roots(goals);
        let formula = &self.translation.formula;
        let mut assembly = Assembly {
            builder: Builder::new(self.program.variables.len()),
            race: self.race(false),
            is_decision: &|variable| self.is_decision(variable),
            copies: 4 * formula.len(),
            largest: (0, None),
        };
        let roots = assembly.compile(formula, &roots)?;
        *order = assembly.largest.1;
        Ok(assembly.builder.finish(roots))
    }
}

fn oriented([yes, no]: Pair, edge: Edge) -> Pair {
    if edge.is_negated() { [no, yes] } else { [yes, no] }
}

impl Assembly<'_> {
    fn compile(&mut self, formula: &Formula, roots: &[Edge]) -> Result<Vec<NodeId>, Error> {
        let modules = Modules::find(formula, roots, self.is_decision);
        let Modules { formula, roots, is_module } = &modules;
        let (mut wanted, mut cases) = (vec![[false; 2]; formula.len()], FxHashMap::default());
        roots.iter().for_each(|root| wanted[root.node()][usize::from(root.is_negated())] = true);
        for node in (0..formula.len()).rev() {
            if wanted[node] == [false; 2] {
                continue;
            }
            match is_module[node].then(|| self.exclusive_cases(&modules, node)).flatten() {
                Some(variable) => _ = cases.insert(node, variable),
                None => formula.inputs(node).iter().for_each(|input| wanted[input.node()] = [true; 2]),
            }
        }

        let mut pairs = vec![[NodeId::ONE, NodeId::ZERO]; formula.len()];
        for node in (0..formula.len()).filter(|&node| is_module[node] && wanted[node] != [false; 2]) {
            let inputs = formula.inputs(node);
            let sides = [0, 1].into_iter().filter(|&side| wanted[node][side]);
            let edges: Vec<Edge> = if inputs.is_empty() {
                Vec::new()
            } else {
                sides.clone().map(|side| Edge::to(node).negated_if(side == 1)).collect()
            };
            let built = match (formula.gate(node), cases.get(&node)) {
                (Gate::Random(variable), _) => {
                    pairs[node] = NodeId::literals(variable as usize);
                    continue;
                }
                (_, Some(&variable)) => self.by_cases(formula, &edges, variable)?,
                (Gate::And, _) if inputs.iter().all(|input| is_module[input.node()]) => {
                    pairs[node] = self.independent(inputs.iter().map(|&input| oriented(pairs[input.node()], input)));
                    continue;
                }
                _ => self.region(&Region::new(formula, edges, &|other| other != node && is_module[other]), &pairs)?,
            };
            sides.zip(built).for_each(|(side, id)| pairs[node][side] = id);
        }
        for group in modules.entangled_roots() {
            let region = Region::new(formula, group, &|node| is_module[node]);
            for (root, id) in region.roots.iter().zip(self.region(&region, &pairs)?) {
                pairs[root.node()][usize::from(root.is_negated())] = id;
            }
        }
        Ok(roots.iter().map(|&root| oriented(pairs[root.node()], root)[0]).collect())
    }

    /// The conjunction of parts that share no variable. It fails at its first false part, so nothing is subtracted.
    fn independent(&mut self, parts: impl Iterator<Item = Pair>) -> Pair {
        parts.fold([NodeId::ONE, NodeId::ZERO], |[holds, fails], part| {
            [self.builder.product(part[0], holds), self.builder.decision(part, [fails, NodeId::ONE])]
        })
    }

    /// For a disjunction whose every case fixes one variable, and not all alike: that variable.
    fn exclusive_cases(&mut self, Modules { formula, .. }: &Modules, node: usize) -> Option<u32> {
        let cases = formula.inputs(node);
        let is_case = |case: &Edge| case.is_negated() && formula.gate(case.node()) == Gate::And;
        if formula.gate(node) != Gate::And || !cases.iter().all(is_case) || self.copies < formula.len() {
            return None;
        }
        let has = |case: &Edge, literal: Edge| formula.inputs(case.node()).binary_search(&literal).is_ok();
        let variable = formula.inputs(cases[0].node()).iter().find_map(|&literal| {
            let Gate::Random(variable) = formula.gate(literal.node()) else { return None };
            let splits = cases.iter().all(|case| has(case, literal) || has(case, !literal))
                && cases.iter().any(|case| has(case, !literal));
            splits.then_some(variable)
        })?;
        self.copies -= formula.len();
        Some(variable)
    }

    /// Compiles `edges` once with `variable` true and once with it false. Each case may then come apart further.
    fn by_cases(&mut self, formula: &Formula, edges: &[Edge], variable: u32) -> Result<Vec<NodeId>, Error> {
        let (mut copy, cone) = (formula.clone(), formula.cone(edges));
        let mut case = |value: bool| {
            let fixed = |_: usize, gate: Gate| (gate == Gate::Random(variable)).then_some(Edge::constant(value));
            let roots: Vec<Edge> = edges.iter().map(|&edge| copy.substitute(&cone, edge, fixed)).collect();
            self.compile(&copy, &roots)
        };
        let branches = case(true)?.into_iter().zip(case(false)?);
        Ok(branches
            .map(|(then, otherwise)| self.builder.decision(NodeId::literals(variable as usize), [then, otherwise]))
            .collect())
    }

    /// The circuits of a region's roots, where `pairs` has those of its leaves.
    fn region(&mut self, region: &Region, pairs: &[Pair]) -> Result<Vec<NodeId>, Error> {
        let diagrams = self.race.run(region)?;
        self.largest = self.largest.max((diagrams.manager.work, Some(diagrams.order)));
        let guards: Vec<Pair> = diagrams.leaves.iter().map(|&leaf| pairs[leaf]).collect();
        let mut ids = vec![None; 2 * diagrams.manager.len()];
        (ids[Edge::TRUE.0 as usize], ids[Edge::FALSE.0 as usize]) = (Some(NodeId::ONE), Some(NodeId::ZERO));
        Ok(diagrams.roots.iter().map(|&root| self.copy(&diagrams, &guards, root, &mut ids)).collect())
    }

    fn copy(&mut self, diagrams: &Diagrams, guards: &[Pair], edge: Edge, ids: &mut [Option<NodeId>]) -> NodeId {
        if let Some(id) = ids[edge.0 as usize] {
            return id;
        }
        let level = diagrams.manager.level(edge);
        let branches = diagrams.manager.cofactors(edge, level).map(|branch| self.copy(diagrams, guards, branch, ids));
        *ids[edge.0 as usize].insert(self.builder.decision(guards[level as usize], branches))
    }
}
