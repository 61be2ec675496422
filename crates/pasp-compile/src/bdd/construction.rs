//! The ways of building a BDD, and where each applies.

use crate::formula::Region;
use crate::order::Direction;

/// A way of building the BDDs of a formula. Under one variable order all give the same BDDs, at
/// very different costs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Construction {
    /// Bottom-up: each gate's BDD from those of its inputs. It can build any formula.
    Apply,
    /// Top-down, by Shannon expansion of the roots, level by level. It takes no positive loops,
    /// weighted sums or quantifiers.
    Shannon,
    /// The frontier method: a forward pass that merges the assignments which leave the unfinished
    /// gates in the same state. It takes what `Shannon` does, with only a few roots.
    Frontier,
}

impl Construction {
    /// All constructions.
    pub const ALL: &'static [Self] = &[Self::Apply, Self::Shannon, Self::Frontier];

    /// The name, in kebab case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Apply => "apply",
            Self::Shannon => "shannon",
            Self::Frontier => "frontier",
        }
    }

    pub(super) fn can_build(self, region: &Region) -> bool {
        match self {
            Self::Apply => true,
            Self::Shannon => region.has_only_conjunctions(),
            Self::Frontier => {
                region.roots.len() <= region.config().frontier_max_roots
                    && region.has_only_conjunctions()
            }
        }
    }

    /// This one if it can build `region`, and otherwise one that can.
    pub(super) fn or_fallback(self, region: &Region) -> Self {
        if self.can_build(region) {
            self
        } else {
            Self::Apply
        }
    }

    /// Those that compete for `region`. There is at least one, and the first gets a head start.
    pub(super) fn candidates(region: &Region) -> Vec<Self> {
        match region.config().construction {
            Some(forced) => vec![forced.or_fallback(region)],
            None => Self::ALL
                .iter()
                .copied()
                .filter(|own| own.can_build(region))
                .collect(),
        }
    }

    /// Whether an order is worth trying. Shannon expansion needs the variables near the roots
    /// first, and the frontier method needs them last.
    pub(super) fn suits(self, direction: Direction) -> bool {
        match self {
            Self::Apply => true,
            Self::Shannon => direction != Direction::Upward,
            Self::Frontier => direction != Direction::Downward,
        }
    }
}
