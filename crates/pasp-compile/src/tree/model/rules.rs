//! Factors for rules of any kind.
//!
//! The variable of an atom is a guess of its truth. The factor of a rule forbids that the body holds
//! and the head does not, and records whether the rule supports its head. An atom with one rule and
//! no loop needs no record: its factor simply forbids that it holds without support.

use pasp_program::Atom;
use rustc_hash::FxHashMap;

use super::normal::{Literal, Rule, Sum};
use super::strata::Component;
use super::{Model, Source, scope_of, unsupported};
use crate::Error;
use crate::tree::network::{
    Derivation, Factor, Kind, Mark, Side, Test, Value, Var, for_each_assignment,
};

/// The most tuples in the factor of a rule, whose literals on a loop cannot be split off.
const MAX_RULE_TUPLES: usize = 1 << 12;

/// The head of a rule's factor.
struct Head {
    variable: Var,
    is_choice: bool,
    /// None if this rule alone must support the head.
    derivation: Option<Derivation>,
}

impl Model {
    /// Adds the atoms of a component, all of whose dependencies are there.
    pub(super) fn add_component(
        &mut self,
        source: Source,
        component: &Component,
    ) -> Result<(), Error> {
        let side = if component.is_open {
            Side::Open
        } else {
            Side::Determined
        };
        let mut supports = FxHashMap::default();
        for &atom in &component.atoms {
            let variable = self.add_variable(2, side, Kind::Value);
            self.tests[atom.index()] = Some(Test::is_true(variable));

            let rules = &source.normal.rules[atom.index()];
            let kind = if rules
                .iter()
                .any(|rule| !on_loop(source, atom, rule).is_empty())
            {
                Kind::Foundedness
            } else if rules.len() > 1 {
                Kind::Support
            } else {
                continue;
            };
            supports.insert(atom, self.add_variable(1, side, kind));
        }

        let first_factor = self.factors.len() as u32;
        for &atom in &component.atoms {
            self.add_rules(source, atom, &supports)?;
        }
        if component.can_fail {
            self.required
                .extend(first_factor..self.factors.len() as u32);
        }
        Ok(())
    }

    pub(super) fn add_constraint(
        &mut self,
        source: Source,
        constraint: &Rule,
    ) -> Result<(), Error> {
        let body = self.body(source, constraint, &[])?;
        let mut factor = Factor::new(scope_of(&body), Side::Open);
        let scope = factor.scope.clone();
        for_each_assignment(&self.sizes(&scope), |values| {
            if !all_hold(&body, &scope, values) {
                factor.push(values, Mark::Plain);
            }
        });

        self.required.push(self.factors.len() as u32);
        self.factors.push(factor);
        Ok(())
    }

    /// A test that holds when all of `tests` do.
    pub fn conjunction(&mut self, mut tests: Vec<Test>) -> Test {
        tests.retain(|&test| test != Test::Constant(true));
        match tests[..] {
            _ if tests.contains(&Test::Constant(false)) => return Test::Constant(false),
            [] => return Test::Constant(true),
            [only] => return only,
            _ => {}
        }

        let scope = scope_of(&tests);
        if self.assignment_count(&scope) <= self.max_body_tuples {
            let holds = |values: &[Value]| all_hold(&tests, &scope, values).into();
            return Test::is_true(self.add_gate(&scope, 2, holds));
        }

        // By De Morgan's law, with a rule for each way of failing. Those can be met in any order.
        let side = self.side_of(&scope);
        let fails = self.add_variable(2, side, Kind::Value);
        let support = self.add_variable(1, side, Kind::Support);
        for test in tests {
            let derivation = Some(Derivation {
                head: support,
                needs: Vec::new(),
            });
            self.add_rule(
                &[!test],
                Head {
                    variable: fails,
                    is_choice: false,
                    derivation,
                },
            );
        }
        !Test::is_true(fails)
    }

    fn add_rules(
        &mut self,
        source: Source,
        atom: Atom,
        supports: &FxHashMap<Atom, Var>,
    ) -> Result<(), Error> {
        let variable = self.tests[atom.index()]
            .and_then(Test::variable)
            .expect("it was just given one");
        let rules = &source.normal.rules[atom.index()];
        if rules.is_empty() {
            let head = Head {
                variable,
                is_choice: false,
                derivation: None,
            };
            self.add_rule(&[Test::Constant(false)], head);
        }

        for rule in rules {
            let recursive = on_loop(source, atom, rule);
            let mut body = self.body(source, rule, &recursive)?;
            let mut needs: Vec<Var> = recursive.iter().map(|needed| supports[needed]).collect();
            if recursive.contains(&atom) {
                // A rule that needs its own head neither supports it nor can be violated.
                body = vec![Test::Constant(false)];
                needs.clear();
            }
            if self.assignment_count(&scope_of(&body)) > MAX_RULE_TUPLES.max(self.max_body_tuples)
                && !needs.is_empty()
            {
                return Err(unsupported(
                    "a rule with so many literals on a positive cycle",
                ));
            }

            let derivation = supports.get(&atom).map(|&head| Derivation { head, needs });
            self.add_rule(
                &body,
                Head {
                    variable,
                    is_choice: rule.is_choice,
                    derivation,
                },
            );
        }
        Ok(())
    }

    /// Tests with few assignments that all hold when the body of `rule` does. The positive literals
    /// on the `recursive` atoms stay as they are.
    fn body(
        &mut self,
        source: Source,
        rule: &Rule,
        recursive: &[Atom],
    ) -> Result<Vec<Test>, Error> {
        let is_recursive = |literal: &Literal| {
            literal.positive && literal.atom().is_some_and(|atom| recursive.contains(&atom))
        };
        let mut on_loop = Vec::new();
        let mut others = Vec::new();
        for literal in &rule.body {
            let tests = if is_recursive(literal) {
                &mut on_loop
            } else {
                &mut others
            };
            tests.push(self.test_of(*literal));
        }
        if let Some(sum) = &rule.sum {
            if sum.literals.iter().any(is_recursive) {
                return Err(unsupported("a positive cycle through an aggregate"));
            }
            others.push(self.sum(source, sum)?);
        }

        if self.assignment_count(&scope_of(&others)) > self.max_body_tuples {
            others = vec![self.conjunction(others)];
        }
        Ok([on_loop, others].concat())
    }

    fn add_rule(&mut self, body: &[Test], head: Head) {
        let holds = Test::is_true(head.variable);
        let scope = scope_of(&[body, &[holds]].concat());
        let mut factor = Factor::new(scope.clone(), self.variables[head.variable].side);

        let supported = match &head.derivation {
            Some(derivation) if !derivation.needs.is_empty() => Mark::Conditional,
            _ => Mark::Plain,
        };
        for_each_assignment(&self.sizes(&scope), |values| {
            match (holds.holds(&scope, values), all_hold(body, &scope, values)) {
                (true, true) => factor.push(values, supported),
                (true, false) if head.derivation.is_some() => {
                    factor.push(values, Mark::Unsupported)
                }
                (false, true) if head.is_choice => factor.push(values, Mark::Plain),
                (false, false) => factor.push(values, Mark::Plain),
                (true, false) | (false, true) => {}
            }
        });

        factor.derivation = head.derivation;
        self.define(head.variable, factor);
    }

    /// A test that holds when the weights of the true literals reach the bound.
    fn sum(&mut self, source: Source, sum: &Sum) -> Result<Test, Error> {
        let tests: Vec<Test> = sum
            .literals
            .iter()
            .map(|&literal| self.test_of(literal))
            .collect();
        let weights = sum.threshold.weights;
        let bound = sum.threshold.bound;

        let scope = scope_of(&tests);
        if self.assignment_count(&scope) <= self.max_body_tuples {
            let reaches = |values: &[Value]| {
                let counted = tests
                    .iter()
                    .zip(weights)
                    .filter(|(test, _)| test.holds(&scope, values));
                (counted.map(|(_, weight)| weight).sum::<i64>() >= bound).into()
            };
            return Ok(Test::is_true(self.add_gate(&scope, 2, reaches)));
        }

        // A chain of counters. Each is what is still missing: 0 once the bound is reached, and one
        // value for all that the remaining weights cannot make up.
        let mut remaining: i64 = weights.iter().sum();
        let mut missing = vec![bound.clamp(0, remaining + 1)];
        let mut counter = self.add_gate(&[], 1, |_| 0);
        for (&test, &weight) in tests.iter().zip(weights) {
            remaining -= weight;
            let after = |before: i64, holds: bool| {
                (before - weight * i64::from(holds)).clamp(0, remaining + 1)
            };
            let mut next: Vec<i64> = missing
                .iter()
                .flat_map(|&before| [after(before, true), after(before, false)])
                .collect();
            next.sort_unstable();
            next.dedup();
            if next.len() > source.config.tree_max_partial_sums {
                return Err(unsupported("an aggregate with so many partial sums"));
            }

            let scope: Vec<Var> = [counter].into_iter().chain(test.variable()).collect();
            counter = self.add_gate(&scope, next.len(), |values| {
                let own = after(missing[values[0] as usize], test.holds(&scope, values));
                next.partition_point(|&other| other < own) as Value
            });
            missing = next;
        }
        Ok(if missing[0] == 0 {
            Test::equals(counter, 0)
        } else {
            Test::Constant(false)
        })
    }

    /// Adds a variable with `size` values that is a function of `inputs`.
    fn add_gate(
        &mut self,
        inputs: &[Var],
        size: usize,
        function: impl Fn(&[Value]) -> Value,
    ) -> Var {
        let side = self.side_of(inputs);
        let output = self.add_variable(size, side, Kind::Value);
        let mut factor = Factor::new([inputs, &[output]].concat(), side);
        for_each_assignment(&self.sizes(inputs), |values| {
            factor.push(&[values, &[function(values)]].concat(), Mark::Plain);
        });
        self.define(output, factor);
        output
    }

    /// The side of a function of `inputs`.
    fn side_of(&self, inputs: &[Var]) -> Side {
        if inputs
            .iter()
            .any(|&input| self.variables[input].side == Side::Open)
        {
            Side::Open
        } else {
            Side::Determined
        }
    }
}

/// The atoms of the positive body that are on a positive cycle with `head`.
fn on_loop(source: Source, head: Atom, rule: &Rule) -> Vec<Atom> {
    let positive = rule.literals().filter(|literal| literal.positive);
    positive
        .filter_map(Literal::atom)
        .filter(|&atom| source.strata.share_loop(head, atom))
        .collect()
}

fn all_hold(tests: &[Test], scope: &[Var], values: &[Value]) -> bool {
    tests.iter().all(|test| test.holds(scope, values))
}
