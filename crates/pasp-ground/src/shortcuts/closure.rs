//! Makes a doubly recursive closure linear, which grounds and compiles far sooner.
//!
//! A helper predicate, the *base*, takes over all other rules of the closure:
//!
//! ```text
//! 0.3::p(a,b).                        0.3::base(a,b).
//! p(A,C) :- p(A,B), p(B,C).           p(A,C) :- base(A,C).
//!                                     p(A,C) :- p(A,B), base(B,C).
//! ```
//!
//! **Sound if** all of this holds:
//!
//! - The doubled rule is not probabilistic. Its three atoms agree in all other arguments, and the
//!   rest of its body has `A`, `B` and `C` only in disequations between them, such as `A != C`.
//! - Nothing else in a rule of `p` depends on `p`. The exception is `p(A,B) :- p(B,A).`, which moves
//!   to the base whole, since the closure of a symmetric relation is symmetric.
//! - `p` is not chosen, in a disjunction or external. Else a base atom could be chosen or not where
//!   a path derives `p` anyway, which makes two answer sets of one.
//! - `p` has no open variable and is not enumerated, so only the truth of its atoms matters.
//!
//! By the splitting theorem, what lies below `p` then fixes the base, and either program derives
//! `p(A,C)` just where the base has a path from `A` to `C`. A shortest path repeats no node, so it
//! passes the disequations, unless `A != C` rules it out in both programs. The base is a part of
//! `p`, so the constraint between `p` and `-p` covers it.

use pasp_syntax::ast::{Head, Literal, Relation, Sign};
use pasp_syntax::core::{Effect, Mention, Rule};
use pasp_syntax::{Place, Term};
use rustc_hash::FxHashSet;

use super::demand::Plan;
use crate::analysis::binding::links;
use crate::analysis::predicates::{Predicates, atoms_in, signatures};
use crate::names::move_to_base;
use crate::{GroundingMode, Scope};

/// Rewrites each closure of `rules` for which that is sound.
pub(crate) fn make_linear(rules: &mut Vec<Rule>, mentions: &[Mention], scope: Scope) {
    let mut closures: Vec<Closure> = (0..rules.len())
        .filter_map(|index| Closure::of(&rules[index], index))
        .collect();
    if closures.is_empty() {
        return;
    }
    let predicates = Predicates::of(rules, mentions);
    closures.retain(|closure| closure.is_sound(rules, &predicates));
    if closures.is_empty() {
        return;
    }

    for closure in &closures {
        closure.split_off_base(rules);
        closure.keep_fixed(End::Source, rules);
    }

    // Only the linear rules show which arguments the callers give.
    let predicates = Predicates::of(rules, mentions);
    let plan = Plan::new(rules, &predicates, scope, GroundingMode::Auto, None);
    for closure in &closures {
        closure.keep_fixed(closure.cheaper_end(rules, &plan), rules);
    }
}

/// An end of a path.
#[derive(Clone, Copy)]
enum End {
    Source,
    Target,
}

/// A rule `p(A,C) :- p(A,B), p(B,C).`
struct Closure {
    /// Its index among the rules.
    rule: usize,
    /// `p(A,C)`.
    head: Term,
    /// The position of `A` among the arguments.
    source: usize,
    /// That of `C`.
    target: usize,
    /// `p(A,B)`.
    first: Half,
    /// `p(B,C)`.
    second: Half,
}

/// One of the two recursive atoms.
struct Half {
    /// Its position in the body.
    position: usize,
    atom: Term,
}

impl Closure {
    /// The closure that `rule` spells, if it has that form.
    fn of(rule: &Rule, index: usize) -> Option<Self> {
        let head @ Term::Func(..) = single_head(rule)? else {
            return None;
        };
        let mut halves = Vec::new();
        for (position, literal) in rule.body.iter().enumerate() {
            if let Literal::Atom(Sign::Positive, atom) = literal
                && atom.signature() == head.signature()
            {
                let atom = atom.clone();
                halves.push(Half { position, atom });
            }
        }

        let [mut first, mut second] = halves.try_into().ok()?;
        let mut target = only_difference(head, &first.atom)?;
        let mut source = only_difference(head, &second.atom)?;
        if source > target {
            std::mem::swap(&mut first, &mut second);
            std::mem::swap(&mut source, &mut target);
        }

        let closure = Self {
            rule: index,
            head: head.clone(),
            source,
            target,
            first,
            second,
        };
        closure.joins_any_paths(rule).then_some(closure)
    }

    /// Whether `A`, `B` and `C` are three variables that only disequations restrict.
    fn joins_any_paths(&self, rule: &Rule) -> bool {
        let from = &self.head.arguments()[self.source];
        let via = &self.first.atom.arguments()[self.target];
        let to = &self.head.arguments()[self.target];
        let is_chain = self.second.atom.arguments()[self.source] == *via && from != to;
        if !is_chain || ![from, via, to].into_iter().all(is_named_variable) {
            return false;
        }

        let is_node = |term: &Term| [from, via, to].contains(&term);
        let is_harmless = |literal: &Literal| {
            if let [link] = links(literal)[..]
                && link.relation == Relation::Unequal
                && is_node(link.left)
                && is_node(link.right)
            {
                return link.left != link.right;
            }
            let mut has_node = false;
            literal.terms(&mut |_, term| has_node |= term.contains(&is_node));
            !has_node
        };
        let is_shared = |term: &Term| term.is_value() || is_named_variable(term) && !is_node(term);
        self.other_arguments(&self.head).all(is_shared) && self.side_literals(rule).all(is_harmless)
    }

    fn is_sound(&self, rules: &[Rule], predicates: &Predicates) -> bool {
        let own = predicates.of_atom(&self.head);
        if own.branches || own.needs_caller || own.is_enumerated {
            return false;
        }

        let depends_on_closure = |literal: &Literal| {
            let mut atoms = atoms_in(literal).into_iter().flat_map(Term::alternatives);
            atoms.any(|atom| predicates.of_atom(atom).component == own.component)
        };
        for (index, rule) in rules.iter().enumerate() {
            let is_recursive = if index == self.rule {
                self.side_literals(rule).any(depends_on_closure)
            } else {
                self.is_defined_by(rule)
                    && !self.is_symmetry(rule)
                    && rule.body.iter().any(depends_on_closure)
            };
            if is_recursive {
                return false;
            }
        }
        true
    }

    /// Whether `rule` is `p(A,B) :- p(B,A).`, with a variable of its own for each other argument.
    fn is_symmetry(&self, rule: &Rule) -> bool {
        let (Some(head), [Literal::Atom(Sign::Positive, atom)]) = (single_head(rule), &*rule.body)
        else {
            return false;
        };
        let mut mirrored = head.arguments().to_vec();
        mirrored.swap(self.source, self.target);

        let distinct: FxHashSet<&str> = head.variables().into_iter().collect();
        self.has(atom)
            && atom.arguments() == mirrored
            && mirrored.iter().all(is_named_variable)
            && distinct.len() == mirrored.len()
    }

    /// Gives the other rules of `p` to the base, and derives `p` from that.
    fn split_off_base(&self, rules: &mut Vec<Rule>) {
        for (index, rule) in rules.iter_mut().enumerate() {
            if index != self.rule && self.is_defined_by(rule) {
                rule.terms_mut(&mut |place, term| {
                    if place != Place::Value && self.has(term) {
                        move_to_base(term);
                    }
                });
            }
        }

        let mut head = self.head.clone();
        for (position, argument) in head.children_mut().enumerate() {
            *argument = Term::Var(format!("A{position}"));
        }
        let mut base = head.clone();
        move_to_base(&mut base);
        rules.push(Rule {
            effect: Effect::Derive(Head::atom(head)),
            body: vec![Literal::Atom(Sign::Positive, base)],
            span: rules[self.rule].span,
            strict: false,
        });
    }

    /// Writes the linear rule whose recursive atom shares this `end` with the head.
    fn keep_fixed(&self, end: End, rules: &mut [Rule]) {
        let (path, step) = match end {
            End::Source => (&self.first, &self.second),
            End::Target => (&self.second, &self.first),
        };
        let mut base = step.atom.clone();
        move_to_base(&mut base);

        let body = &mut rules[self.rule].body;
        body[path.position] = Literal::Atom(Sign::Positive, path.atom.clone());
        body[step.position] = Literal::Atom(Sign::Positive, base);
    }

    /// The end for which fewer values are asked. Demand grounds all paths for each value of the
    /// fixed end.
    fn cheaper_end(&self, rules: &[Rule], plan: &Plan) -> End {
        if !plan.is_given(&self.head, self.target) {
            return End::Source;
        }
        if !plan.is_given(&self.head, self.source) {
            return End::Target;
        }

        let mut sources = FxHashSet::default();
        let mut targets = FxHashSet::default();
        for (index, rule) in rules.iter().enumerate() {
            let mut atoms: Vec<&Term> = rule.body.iter().flat_map(atoms_in).collect();
            if let Effect::Mention { atoms: asked, .. } = &rule.effect {
                atoms.extend(asked);
            }
            for atom in atoms {
                if index != self.rule && self.has(atom) {
                    sources.insert(atom.arguments()[self.source].to_string());
                    targets.insert(atom.arguments()[self.target].to_string());
                }
            }
        }
        if targets.len() < sources.len() {
            End::Target
        } else {
            End::Source
        }
    }

    /// Whether `atom` is one of `p`.
    fn has(&self, atom: &Term) -> bool {
        atom.signature() == self.head.signature()
    }

    fn is_defined_by(&self, rule: &Rule) -> bool {
        let mut defined = rule.defined().into_iter().flat_map(signatures);
        defined.any(|predicate| Some(predicate) == self.head.signature())
    }

    /// The arguments of `atom` but for the two ends.
    fn other_arguments<'a>(&self, atom: &'a Term) -> impl Iterator<Item = &'a Term> {
        let arguments = atom.arguments().iter().enumerate();
        arguments
            .filter(|&(position, _)| position != self.source && position != self.target)
            .map(|(_, argument)| argument)
    }

    /// The body of the doubled `rule` but for the two halves.
    fn side_literals<'a>(&self, rule: &'a Rule) -> impl Iterator<Item = &'a Literal> {
        let halves = [self.first.position, self.second.position];
        let literals = rule.body.iter().enumerate();
        literals
            .filter(move |(position, _)| !halves.contains(position))
            .map(|(_, literal)| literal)
    }
}

/// The head, if `rule` derives just that atom for certain.
fn single_head(rule: &Rule) -> Option<&Term> {
    match &rule.effect {
        Effect::Derive(head) => head.as_atom(),
        _ => None,
    }
}

/// The position of the argument in which two atoms differ, if there is just one.
fn only_difference(left: &Term, right: &Term) -> Option<usize> {
    let mut differences = (0..left.arguments().len())
        .filter(|&position| left.arguments()[position] != right.arguments()[position]);
    let first = differences.next()?;
    differences.next().is_none().then_some(first)
}

fn is_named_variable(term: &Term) -> bool {
    matches!(term, Term::Var(name) if name != "_")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::core;

    const DOUBLED: &str = "p(A,C) :- p(A,B), p(B,C).";

    /// The atoms of `p` that are left in the body of the first rule.
    fn recursive_atoms(text: &str) -> String {
        let mut core = core(&format!("{text} 0.5::e(1,2). p(X,Y) :- e(X,Y)."));
        crate::open::mark_open_variables(&mut core.rules);
        make_linear(&mut core.rules, &core.mentions, Scope::Mentioned);

        let atoms = core.rules[0].body.iter().flat_map(atoms_in);
        let spelled: Vec<String> = atoms.map(Term::to_string).collect();
        let own = spelled.iter().filter(|atom| atom.starts_with("p("));
        own.cloned().collect()
    }

    #[test]
    fn each_spelling_of_a_closure_is_found() {
        for (text, left) in [
            ("p(A,C) :- p(B,C), p(A,B), A != C.", "p(A,B)"),
            ("p(A,C) :- p(A,B), not A = B, p(B,C), B != C.", "p(A,B)"),
            ("p(T,A,k,C) :- t(T), p(T,A,k,B), p(T,B,k,C).", "p(T,A,k,B)"),
            ("p(A,C) :- p(A,B), p(B,C). p(X,Y) :- p(Y,X).", "p(A,B)"),
        ] {
            assert_eq!(recursive_atoms(text), left, "{text}");
        }
    }

    #[test]
    fn the_end_with_fewer_values_stays_fixed() {
        for (queries, left) in [
            ("query(p(1,2)).", "p(A,B)"),
            ("query(p(1,_)).", "p(A,B)"),
            ("query(p(_,2)).", "p(B,C)"),
            ("r(Y) :- p(X,Y). query(r(2)).", "p(B,C)"),
            ("query(p(1,3)). query(p(2,3)).", "p(B,C)"),
        ] {
            let text = format!("{DOUBLED} {queries}");
            assert_eq!(recursive_atoms(&text), left, "{text}");
        }
    }

    #[test]
    fn other_rules_stay_doubled() {
        for text in [
            "0.5::p(A,C) :- p(A,B), p(B,C).",
            "p(A,C) :- p(A,B), p(B,C), e(B,_).",
            "p(A,C) :- p(A,B), p(B,C), A < C.",
            "p(A,C) :- p(A,B), p(B,C), A != 1.",
            "p(A,C) :- p(A,B), p(B,C), not r. r :- p(2,1).",
            "p(A,C) :- p(A,B), p(C,B).",
            "p(A,A) :- p(A,B), p(B,A).",
            "p(A,C) :- p(A,_), p(_,C).",
            "p(A,C,B) :- p(A,B,B), p(B,C,B).",
        ] {
            assert_eq!(recursive_atoms(text).matches('p').count(), 2, "{text}");
        }
    }

    #[test]
    fn it_stands_back_where_more_than_paths_matter() {
        for rest in [
            "{ p(2,1) }.",
            "p(2,1) ; r.",
            "#external p(2,1). [free]",
            "p(X,X).",
            "p(X,Y) :- r(X,Y). r(X,Y) :- p(Y,X).",
            "p(X,1) :- p(1,X).",
            "0.5::p(X,Y) :- p(Y,X).",
            "evidence(r(X)) :- p(1,X).",
        ] {
            let text = format!("{DOUBLED} {rest}");
            assert_eq!(recursive_atoms(&text), "p(A,B)p(B,C)", "{text}");
        }
    }
}
