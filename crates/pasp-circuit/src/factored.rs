//! The probabilities of many rows of data, as products of pieces that they share.
//!
//! Take the network `a -> b -> c -> d`, and the rows that observe all but `b`. Each is a product of
//! three *pieces*: `P(a)`, `P(d | c)`, and the sum over `b` of `P(b | a) * P(c | b)`. Whatever `a`
//! and `c` are, that sum has the form `x0 * y0 + x1 * y1`, which is its *template*. A piece only
//! says which *cells* of the two tables stand for `x` and for `y`.

use crate::Circuit;

/// The probability of each row.
#[derive(Clone, Debug)]
pub struct Factored {
    /// A circuit over the program's variables, with a root for each cell.
    pub cells: Circuit,
    /// The templates, each with its pieces.
    pub templates: Vec<Template>,
    /// How many pieces there are in all.
    pub piece_count: usize,
    /// The numbers of the pieces of each row, which share no variable. None if the row contradicts
    /// itself.
    pub rows: Vec<Option<Vec<u32>>>,
    /// The width of the widest tree decomposition of a template.
    pub width: usize,
}

/// A polynomial in the cells of some tables.
#[derive(Clone, Debug)]
pub struct Template {
    /// It has one root, and no negative literal.
    pub circuit: Circuit,
    /// What each of its variables stands for.
    pub slots: Vec<Slot>,
    /// The pieces that have this form.
    pub pieces: Vec<Piece>,
}

/// A place for a cell in a template.
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    /// Which of the template's tables has the cell.
    pub table: u32,
    /// Its position in a slice of that table.
    pub position: u32,
}

/// A template with cells in its slots.
#[derive(Clone, Debug)]
pub struct Piece {
    /// Its number among the pieces of all templates.
    pub number: u32,
    /// For each table, the first cell of the *slice* that agrees with what was observed.
    pub slices: Box<[u32]>,
}

impl Factored {
    /// How many nodes the circuits have.
    pub fn node_count(&self) -> usize {
        let circuits = self.templates.iter().map(|template| &template.circuit);
        self.cells.node_count() + circuits.map(Circuit::node_count).sum::<usize>()
    }
}

impl Template {
    /// How many pieces go through a template at once, each in a vector lane.
    pub const LANES: usize = 4;
}

impl Piece {
    /// The cell in `slot`.
    #[inline]
    pub fn cell(&self, slot: Slot) -> usize {
        (self.slices[slot.table as usize] + slot.position) as usize
    }
}
