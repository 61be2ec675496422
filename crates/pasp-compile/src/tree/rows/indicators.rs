//! One template for pieces that differ in what they say of a rule's variables.
//!
//! Such evidence is no slice of a table. It can be propagated, which gives each kind of piece a
//! small template of its own. Or else the variable stays free, with an *indicator* for each value:
//! a cell that is 1 if the row allows the value, and 0 if not (Darwiche, *A Differential Approach
//! to Inference in Bayesian Networks*, 2003). That template is larger, but is compiled once and
//! fills the vector lanes.

use pasp_circuit::Piece;
use rustc_hash::FxHashMap;

use super::cells::Cells;
use super::cut::Draft;
use crate::Config;
use crate::tree::model::Model;
use crate::tree::network::Test;

/// Two ways to compile the same pieces.
pub(super) struct Alternatives {
    /// With their evidence propagated.
    pub specific: Vec<Draft>,
    /// With indicators, if there are enough drafts for that to be worth a try.
    pub general: Option<Draft>,
}

/// Groups the drafts that indicators could merge.
pub(super) fn alternatives(
    drafts: Vec<Draft>,
    model: &Model,
    cells: &mut Cells,
    config: &Config,
) -> Vec<Alternatives> {
    let mut groups: Vec<Vec<Draft>> = Vec::new();
    let mut numbers = FxHashMap::default();
    for draft in drafts {
        let key = (draft.component, open_evidence(&draft, model));
        let number = *numbers.entry(key).or_insert(groups.len());
        groups.resize_with(groups.len().max(number + 1), Vec::new);
        groups[number].push(draft);
    }

    let mut all = Vec::with_capacity(groups.len());
    for specific in groups {
        let is_many = specific.len() >= config.rows_min_merged_templates;
        let general = is_many.then(|| merged(&specific, model, cells));
        all.push(Alternatives { specific, general });
    }
    all
}

/// The answer sets of a world are not added up, so an open variable can have no indicators.
fn open_evidence(draft: &Draft, model: &Model) -> Vec<Test> {
    let tests = draft.evidence.iter().copied();
    tests.filter(|&test| model.is_open(test)).collect()
}

/// The pieces of all `drafts`, whose evidence is about the same variables in the same order.
fn merged(drafts: &[Draft], model: &Model, cells: &mut Cells) -> Draft {
    let mut general = Draft {
        component: drafts[0].component,
        indicators: Vec::new(),
        evidence: open_evidence(&drafts[0], model),
        pieces: Vec::new(),
    };

    for (index, draft) in drafts.iter().enumerate() {
        let mut slices = Vec::new();
        for tests in draft.evidence.chunk_by(|a, b| a.variable() == b.variable()) {
            if model.is_open(tests[0]) {
                continue;
            }
            let variable = tests[0].variable().expect("no evidence is constant");
            slices.push(cells.indicator_slice(variable, tests));
            if index == 0 {
                general.indicators.push(cells.indicators(variable));
            }
        }
        debug_assert_eq!(slices.len(), general.indicators.len());

        for piece in &draft.pieces {
            general.pieces.push(Piece {
                number: piece.number,
                slices: [&piece.slices[..], &slices[..]].concat().into(),
            });
        }
    }
    general
}
