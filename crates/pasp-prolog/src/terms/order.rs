//! The standard order of terms: variables, numbers, atoms, strings, and then compound terms.

use std::cmp::Ordering;

use super::{Cell, Heap, Shape};

impl Heap {
    pub fn compare(&self, left: Cell, right: Cell) -> Ordering {
        let mut later = Vec::new();
        let mut next = Some((left, right));
        while let Some((left, right)) = next {
            if self.resolve(left) != self.resolve(right) {
                let order = self.compare_tops(self.shape(left), self.shape(right));
                if order.is_ne() {
                    return order;
                }
                later.extend(self.arguments(left).rev().zip(self.arguments(right).rev()));
            }
            next = later.pop();
        }
        Ordering::Equal
    }

    fn compare_tops(&self, left: Shape, right: Shape) -> Ordering {
        let store = &self.store;
        match (left, right) {
            (Shape::Variable(left), Shape::Variable(right)) => left.cmp(&right),
            (Shape::Integer(left), Shape::Integer(right)) => left.cmp(&right),
            (Shape::Float(left), Shape::Float(right)) => left.total_cmp(&right),
            // Of two equal numbers, the float comes first.
            (Shape::Float(left), Shape::Integer(right)) => {
                left.total_cmp(&(right as f64)).then(Ordering::Less)
            }
            (Shape::Integer(_), Shape::Float(_)) => self.compare_tops(right, left).reverse(),
            (Shape::Text(left), Shape::Text(right)) => left.cmp(right),
            (Shape::Compound(left), Shape::Compound(right)) => {
                (store.arity(left), store.name(left)).cmp(&(store.arity(right), store.name(right)))
            }
            _ => self.rank(left).cmp(&self.rank(right)),
        }
    }

    fn rank(&self, shape: Shape) -> u8 {
        match shape {
            Shape::Variable(_) => 0,
            Shape::Integer(_) | Shape::Float(_) => 1,
            Shape::Compound(functor) if self.store.arity(functor) == 0 => 2,
            Shape::Text(_) => 3,
            Shape::Compound(_) => 4,
        }
    }
}
