//! The gates under some roots, and passes over them.

use pasp_circuit::Trend;
use rustc_hash::FxHashMap;

use super::{Formula, Gate, Sort};
use crate::algebra::Edge;

/// The transitive fan-in of some roots, or a part of it: gates, each after its inputs.
pub(crate) struct Cone {
    pub nodes: Vec<usize>,
    /// For each gate, whether the cone goes on to its inputs.
    pub entered: Vec<bool>,
    positions: FxHashMap<u32, u32>,
}

impl Cone {
    /// The position of a gate of the cone.
    pub fn at(&self, node: usize) -> usize {
        self.positions[&(node as u32)] as usize
    }

    pub fn find(&self, node: usize) -> Option<usize> {
        self.positions.get(&(node as u32)).map(|&at| at as usize)
    }

    /// The inputs of the gate at a position, or none if the cone ends there.
    pub fn inputs<'f>(&self, formula: &'f Formula, at: usize) -> &'f [Edge] {
        if self.entered[at] {
            formula.inputs(self.nodes[at])
        } else {
            &[]
        }
    }

    /// The positions of the gates where the cone goes on.
    pub fn inner(&self) -> impl DoubleEndedIterator<Item = usize> + '_ {
        (0..self.nodes.len()).filter(|&at| self.entered[at])
    }

    /// What `edge` became, given what each gate of the cone became so far. A gate outside the cone
    /// stays.
    pub fn image(&self, images: &[Edge], edge: Edge) -> Edge {
        match self.find(edge.node()) {
            Some(at) => images[at].negated_if(edge.is_negated()),
            None => edge,
        }
    }

    pub fn images(&self, images: &[Edge], edges: &[Edge]) -> Vec<Edge> {
        edges.iter().map(|&edge| self.image(images, edge)).collect()
    }
}

impl Formula {
    /// The gates that `roots` reach through the gates for which `enters` holds.
    pub fn cone_within(&self, roots: &[Edge], mut enters: impl FnMut(usize) -> bool) -> Cone {
        let mut found = Vec::new();
        // Until the gates are sorted, this only tells which were seen.
        let mut positions = FxHashMap::default();
        let mut pending: Vec<Edge> = roots.to_vec();
        while let Some(node) = pending.pop().map(Edge::node) {
            if positions.insert(node as u32, 0).is_none() {
                let is_entered = enters(node);
                found.push((node, is_entered));
                if is_entered {
                    pending.extend(self.inputs(node));
                }
            }
        }

        found.sort_unstable();
        let (nodes, entered): (Vec<usize>, Vec<bool>) = found.into_iter().unzip();
        positions.extend(nodes.iter().map(|&node| node as u32).zip(0..));
        Cone {
            nodes,
            entered,
            positions,
        }
    }

    pub fn cone(&self, roots: &[Edge]) -> Cone {
        self.cone_within(roots, |_| true)
    }

    /// The gates on the way to the free variables of `sort`, and their direct inputs.
    pub fn open_cone(&self, roots: &[Edge], sort: Sort) -> Cone {
        self.cone_within(roots, |node| self.has_free(node, sort))
    }

    /// The free variables of `sort` in a cone.
    pub fn variables<'a>(&'a self, cone: &'a Cone, sort: Sort) -> impl Iterator<Item = usize> + 'a {
        cone.nodes
            .iter()
            .copied()
            .filter(move |&node| matches!(self.gate(node), Gate::Variable(own, _) if own == sort))
    }

    /// The polarities in which each gate of its `cone` occurs under `root`. Every gate is monotone,
    /// so `root` is unate in a gate that has only one.
    pub fn trends(&self, cone: &Cone, root: Edge) -> Vec<Trend> {
        let sign = |edge: Edge| if edge.is_negated() { -1.0 } else { 1.0 };
        let mut trends = vec![Trend::default(); cone.nodes.len()];
        trends[cone.at(root.node())] = Trend {
            rises: !root.is_negated(),
            falls: root.is_negated(),
        };

        for at in cone.inner().rev() {
            for &input in cone.inputs(self, at) {
                let below = cone.at(input.node());
                trends[below] = trends[below].plus(trends[at].scaled(sign(input)));
            }
        }
        trends
    }

    /// `root` with the gates of its `cone` replaced where `replacement`, which is given a position
    /// and the gate there, says so.
    pub fn substitute(
        &mut self,
        cone: &Cone,
        root: Edge,
        replacement: impl Fn(usize, Gate) -> Option<Edge>,
    ) -> Edge {
        cone.image(&self.substitute_all(cone, replacement), root)
    }

    /// What each gate of `cone` becomes in a [substitution](Self::substitute).
    pub fn substitute_all(
        &mut self,
        cone: &Cone,
        replacement: impl Fn(usize, Gate) -> Option<Edge>,
    ) -> Vec<Edge> {
        let mut images: Vec<Edge> = Vec::with_capacity(cone.nodes.len());
        for (at, &node) in cone.nodes.iter().enumerate() {
            let gate = self.gate(node);
            let inputs = cone.inputs(self, at);
            let image = if let Some(edge) = replacement(at, gate) {
                edge
            } else if inputs
                .iter()
                .all(|&input| cone.image(&images, input) == input)
            {
                Edge::to(node)
            } else {
                self.rebuild(gate, cone.images(&images, inputs))
            };
            images.push(image);
        }
        images
    }

    /// `root` where `variable`, a gate of its `cone`, has `value`.
    pub fn cofactor(&mut self, cone: &Cone, root: Edge, variable: Gate, value: bool) -> Edge {
        self.substitute(cone, root, |_, gate| {
            (gate == variable).then_some(Edge::constant(value))
        })
    }
}
