//! The terms of the current derivation, and unification.
//!
//! Nothing here recurses: a term may be as deep as memory allows.

use super::{Functor, Id, Store, View};

/// A term, or a part of the heap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cell {
    /// A term of the store that has no variables.
    Ground(Id),
    /// Whatever is at this address. An unbound variable holds its own.
    Variable(u32),
    /// The compound term whose header is at this address.
    Compound(u32),
    /// Stands before the arguments of a compound term.
    Header(Functor),
}

/// What a term is.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Shape<'a> {
    Variable(u32),
    Integer(i64),
    Float(f64),
    Text(&'a str),
    /// An atom or a compound term.
    Compound(Functor),
}

/// A state to go back to.
#[derive(Clone, Copy, Default)]
pub(crate) struct Mark {
    cells: u32,
    trail: u32,
}

#[derive(Default)]
pub(crate) struct Heap {
    pub store: Store,
    /// Whether a unification failed because a variable would have contained itself.
    pub met_cycle: bool,
    cells: Vec<Cell>,
    /// The addresses of the variables that are bound, in that order.
    trail: Vec<u32>,
    /// The value of each variable of the pattern at hand, once it has been met.
    slots: Vec<Option<Cell>>,
    scratch: Scratch,
}

/// Stacks that are empty between calls, and kept for their room.
#[derive(Default)]
struct Scratch {
    equations: Vec<(Cell, Cell)>,
    matches: Vec<(Id, Cell)>,
    holes: Vec<(Id, u32)>,
    visits: Vec<Cell>,
    ids: Vec<Id>,
}

impl Heap {
    pub fn size(&self) -> usize {
        self.cells.len()
    }

    pub fn mark(&self) -> Mark {
        Mark {
            cells: self.cells.len() as u32,
            trail: self.trail.len() as u32,
        }
    }

    pub fn restore(&mut self, mark: Mark) {
        for address in self.trail.drain(mark.trail as usize..) {
            self.cells[address as usize] = Cell::Variable(address);
        }
        self.cells.truncate(mark.cells as usize);
    }

    /// Follows the bindings of variables.
    pub fn resolve(&self, mut cell: Cell) -> Cell {
        while let Cell::Variable(address) = cell
            && self.cells[address as usize] != cell
        {
            cell = self.cells[address as usize];
        }
        cell
    }

    pub fn shape(&self, cell: Cell) -> Shape<'_> {
        match self.resolve(cell) {
            Cell::Variable(address) => Shape::Variable(address),
            Cell::Compound(address) => self.shape(self.cells[address as usize]),
            Cell::Header(functor) => Shape::Compound(functor),
            Cell::Ground(id) => match self.store.view(id) {
                View::Integer(value) => Shape::Integer(value),
                View::Float(value) => Shape::Float(value),
                View::Text(text) => Shape::Text(text),
                View::Compound(functor, _) => Shape::Compound(functor),
                View::Variable(_) => unreachable!("a ground cell has no variable"),
            },
        }
    }

    pub fn functor(&self, cell: Cell) -> Option<Functor> {
        match self.shape(cell) {
            Shape::Compound(functor) => Some(functor),
            _ => None,
        }
    }

    pub fn is_variable(&self, cell: Cell) -> bool {
        matches!(self.resolve(cell), Cell::Variable(_))
    }

    /// An argument of a compound term, with its bindings followed.
    pub fn argument(&self, term: Cell, position: usize) -> Cell {
        match self.resolve(term) {
            Cell::Ground(id) => Cell::Ground(self.store.arguments(id)[position]),
            Cell::Compound(address) => self.resolve(self.cells[address as usize + 1 + position]),
            _ => unreachable!("only a compound term has arguments"),
        }
    }

    /// All arguments of a term.
    pub fn arguments(&self, term: Cell) -> impl DoubleEndedIterator<Item = Cell> {
        let arity = self.functor(term).map_or(0, |own| self.store.arity(own));
        (0..arity).map(move |position| self.argument(term, position))
    }

    /// The items of a list, and what ends it.
    pub fn items(&self, mut list: Cell) -> (Vec<Cell>, Cell) {
        let mut items = Vec::new();
        while self.functor(list) == Some(Functor::CONS) {
            items.push(self.argument(list, 0));
            list = self.argument(list, 1);
        }
        (items, self.resolve(list))
    }

    pub fn variable(&mut self) -> Cell {
        let variable = Cell::Variable(self.cells.len() as u32);
        self.cells.push(variable);
        variable
    }

    pub fn integer(&mut self, value: i64) -> Cell {
        Cell::Ground(self.store.integer(value))
    }

    pub fn compound(&mut self, functor: Functor, arguments: &[Cell]) -> Cell {
        if arguments.is_empty() {
            return Cell::Ground(self.store.compound(functor, &[]));
        }
        let term = Cell::Compound(self.cells.len() as u32);
        self.cells.push(Cell::Header(functor));
        self.cells.extend(arguments);
        term
    }

    /// The list of `items`. As much of it as is ground goes to the store.
    pub fn list(&mut self, items: &[Cell]) -> Cell {
        let mut list = Cell::Ground(Id::NIL);
        for &item in items.iter().rev() {
            list = match (item, list) {
                (Cell::Ground(item), Cell::Ground(rest)) => {
                    Cell::Ground(self.store.compound(Functor::CONS, &[item, rest]))
                }
                _ => self.compound(Functor::CONS, &[item, list]),
            };
        }
        list
    }

    /// Whether a variable of `term` passes `test`. They are met from left to right.
    pub fn any_variable(&mut self, term: Cell, mut test: impl FnMut(u32) -> bool) -> bool {
        let mut visits = std::mem::take(&mut self.scratch.visits);
        visits.push(term);
        let mut found = false;
        while !found && let Some(cell) = visits.pop() {
            match self.resolve(cell) {
                Cell::Variable(address) => found = test(address),
                compound @ Cell::Compound(_) => visits.extend(self.arguments(compound).rev()),
                _ => {}
            }
        }
        visits.clear();
        self.scratch.visits = visits;
        found
    }

    pub fn is_ground(&mut self, term: Cell) -> bool {
        !self.any_variable(term, |_| true)
    }

    fn bind(&mut self, address: u32, value: Cell) -> bool {
        if matches!(value, Cell::Compound(_)) && self.any_variable(value, |own| own == address) {
            self.met_cycle = true;
            return false;
        }
        self.cells[address as usize] = value;
        self.trail.push(address);
        true
    }

    /// Makes two terms equal, if they can be. A failure may leave bindings behind.
    pub fn unify(&mut self, left: Cell, right: Cell) -> bool {
        let mut next = Some((left, right));
        while let Some((left, right)) = next {
            if !self.unify_tops(self.resolve(left), self.resolve(right)) {
                self.scratch.equations.clear();
                return false;
            }
            next = self.scratch.equations.pop();
        }
        true
    }

    /// Unifies the tops of two terms, and leaves their arguments as equations.
    fn unify_tops(&mut self, left: Cell, right: Cell) -> bool {
        match (left, right) {
            _ if left == right => true,
            (Cell::Ground(_), Cell::Ground(_)) => false,
            // The younger variable points to the older one, which keeps chains short.
            (Cell::Variable(own), Cell::Variable(other)) => {
                self.bind(own.max(other), Cell::Variable(own.min(other)))
            }
            (Cell::Variable(address), value) | (value, Cell::Variable(address)) => {
                self.bind(address, value)
            }
            _ => {
                let functor = self.functor(left);
                let Some(functor) = functor.filter(|&own| self.functor(right) == Some(own)) else {
                    return false;
                };
                for position in (0..self.store.arity(functor)).rev() {
                    let equation = (
                        self.argument(left, position),
                        self.argument(right, position),
                    );
                    self.scratch.equations.push(equation);
                }
                true
            }
        }
    }

    /// Lets the variables of the next patterns be new ones. Until the next call, equal numbers in
    /// different patterns stand for the same variable, as in the head and the body of a clause.
    pub fn rename(&mut self) {
        self.slots.clear();
    }

    fn slot(&mut self, number: u32) -> &mut Option<Cell> {
        if self.slots.len() <= number as usize {
            self.slots.resize(number as usize + 1, None);
        }
        &mut self.slots[number as usize]
    }

    /// Unifies `term` with `pattern`, of which only the parts that meet a variable are copied.
    pub fn unify_pattern(&mut self, pattern: Id, term: Cell) -> bool {
        self.scratch.matches.push((pattern, term));
        self.match_all()
    }

    /// As [`Heap::unify_pattern`] for the arguments alone, which must be equally many.
    pub fn unify_arguments(&mut self, pattern: Id, term: Cell) -> bool {
        self.push_matches(pattern, term);
        self.match_all()
    }

    fn push_matches(&mut self, pattern: Id, term: Cell) {
        for position in (0..self.store.arguments(pattern).len()).rev() {
            let own = self.store.arguments(pattern)[position];
            let other = self.argument(term, position);
            self.scratch.matches.push((own, other));
        }
    }

    fn match_all(&mut self) -> bool {
        while let Some((pattern, term)) = self.scratch.matches.pop() {
            if !self.match_top(pattern, self.resolve(term)) {
                self.scratch.matches.clear();
                return false;
            }
        }
        true
    }

    fn match_top(&mut self, pattern: Id, term: Cell) -> bool {
        if self.store.is_ground(pattern) {
            return self.unify(Cell::Ground(pattern), term);
        }
        if let View::Variable(number) = self.store.view(pattern) {
            return match *self.slot(number) {
                Some(value) => self.unify(value, term),
                None => self.slot(number).replace(term).is_none(),
            };
        }

        if let Cell::Variable(address) = term {
            let value = self.instantiate(pattern);
            return self.bind(address, value);
        }
        let is_alike = self.functor(term) == self.store.functor_of(pattern);
        if is_alike {
            self.push_matches(pattern, term);
        }
        is_alike
    }

    /// A copy of `pattern` with new variables.
    pub fn thaw(&mut self, pattern: Id) -> Cell {
        self.rename();
        self.instantiate(pattern)
    }

    /// A copy of `pattern`, with the values that its variables have got since [`Heap::rename`].
    pub fn instantiate(&mut self, pattern: Id) -> Cell {
        if self.store.is_ground(pattern) {
            return Cell::Ground(pattern);
        }
        let root = self.cells.len();
        self.variable();
        self.scratch.holes.push((pattern, root as u32));
        while let Some((pattern, hole)) = self.scratch.holes.pop() {
            self.cells[hole as usize] = self.fill(pattern, hole);
        }
        self.cells[root]
    }

    /// What goes into the cell `hole` for `pattern`, which has variables.
    fn fill(&mut self, pattern: Id, hole: u32) -> Cell {
        let (functor, arguments) = match self.store.view(pattern) {
            View::Variable(number) => {
                return *self.slot(number).get_or_insert(Cell::Variable(hole));
            }
            View::Compound(functor, arguments) => (functor, arguments),
            _ => unreachable!("a constant is ground"),
        };

        let term = Cell::Compound(self.cells.len() as u32);
        self.cells.push(Cell::Header(functor));
        for &argument in arguments {
            if !self.store.is_ground(argument) {
                self.scratch.holes.push((argument, self.cells.len() as u32));
            }
            self.cells.push(Cell::Ground(argument));
        }
        term
    }

    /// `term` as a pattern. Terms that differ only in the names of their variables give the same one.
    pub fn freeze(&mut self, term: Cell) -> Id {
        self.freeze_within(term, u32::MAX)
            .expect("there are fewer variables than addresses")
    }

    /// As [`Heap::freeze`], unless there are more than `most` variables.
    pub fn freeze_within(&mut self, term: Cell, most: u32) -> Option<Id> {
        if let Cell::Ground(id) = self.resolve(term) {
            return Some(id);
        }

        // Each variable is bound to its number for the time being.
        let mark = self.mark();
        let mut visits = std::mem::take(&mut self.scratch.visits);
        let mut count = 0;
        visits.push(term);
        while count <= most
            && let Some(cell) = visits.pop()
        {
            match self.resolve(cell) {
                Cell::Ground(id) => self.scratch.ids.push(id),
                Cell::Variable(address) => {
                    let numbered = self.store.variable(count);
                    count += 1;
                    self.bind(address, Cell::Ground(numbered));
                    self.scratch.ids.push(numbered);
                }
                compound @ Cell::Compound(address) => {
                    visits.push(self.cells[address as usize]);
                    visits.extend(self.arguments(compound).rev());
                }
                Cell::Header(functor) => {
                    let first = self.scratch.ids.len() - self.store.arity(functor);
                    let id = self.store.compound(functor, &self.scratch.ids[first..]);
                    self.scratch.ids.truncate(first);
                    self.scratch.ids.push(id);
                }
            }
        }
        self.restore(mark);

        let pattern = self.scratch.ids.pop().filter(|_| count <= most);
        self.scratch.ids.clear();
        visits.clear();
        self.scratch.visits = visits;
        pattern
    }
}
