//! The gates under some roots, and passes over them.

use pasp_circuit::Trend;
use rustc_hash::FxHashMap;

use super::{Formula, Gate, Sort};
use crate::algebra::Edge;

/// Some gates, each after its inputs.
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

    /// What `edge` became, given what each gate of the cone became so far. A gate outside the cone stays.
    pub fn image(&self, images: &[Edge], edge: Edge) -> Edge {
        self.find(edge.node())
            .map_or(edge, |at| images[at].negated_if(edge.is_negated()))
    }
}

impl Formula {
    /// The gates that `roots` reach through the gates for which `enters` holds.
    pub fn cone_within(&self, roots: &[Edge], mut enters: impl FnMut(usize) -> bool) -> Cone {
        let (mut nodes, mut positions) = (Vec::new(), FxHashMap::default());
        let mut pending: Vec<Edge> = roots.to_vec();
        while let Some(node) = pending.pop().map(Edge::node) {
            if positions.insert(node as u32, 0).is_none() {
                let is_entered = enters(node);
                nodes.push((node, is_entered));
                if is_entered {
                    pending.extend(self.inputs(node));
                }
            }
        }
        nodes.sort_unstable();
        let (nodes, entered): (Vec<usize>, Vec<bool>) = nodes.into_iter().unzip();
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

    /// How `root` responds to each gate of its `cone`. Every gate is monotone in its inputs.
    pub fn trends(&self, cone: &Cone, root: Edge) -> Vec<Trend> {
        let sign = |edge: Edge| if edge.is_negated() { -1.0 } else { 1.0 };
        let mut trends = vec![Trend::default(); cone.nodes.len()];
        trends[cone.at(root.node())] = Trend {
            rises: true,
            falls: false,
        }
        .scaled(sign(root));
        for (at, &node) in cone
            .nodes
            .iter()
            .enumerate()
            .rev()
            .filter(|&(at, _)| cone.entered[at])
        {
            for &input in self.inputs(node) {
                let below = cone.at(input.node());
                trends[below] = trends[below].plus(trends[at].scaled(sign(input)));
            }
        }
        trends
    }

    /// `root` with the gates of its `cone` replaced where `replacement` says so.
    pub fn substitute(
        &mut self,
        cone: &Cone,
        root: Edge,
        replacement: impl Fn(usize, Gate) -> Option<Edge>,
    ) -> Edge {
        let mut images: Vec<Edge> = Vec::with_capacity(cone.nodes.len());
        for (at, &node) in cone.nodes.iter().enumerate() {
            let inputs = self
                .inputs(node)
                .iter()
                .map(|&input| cone.image(&images, input));
            let is_changed =
                cone.entered[at] && inputs.clone().ne(self.inputs(node).iter().copied());
            images.push(match replacement(at, self.gate(node)) {
                Some(edge) => edge,
                None if is_changed => {
                    let inputs = inputs.collect();
                    self.rebuild(self.gate(node), inputs)
                }
                None => Edge::to(node),
            });
        }
        cone.image(&images, root)
    }
}
