//! Writes a program again with new probabilities, keeping its comments and layout.
//!
//! Where a head gets one probability, only its annotation is replaced. Where its instances get
//! several, the statement gives way to one for each instance:
//!
//! ```text
//! t(_,X)::up(X) :- node(X).      becomes      0.2::up(1) :- node(1).
//!                                             0.7::up(2) :- node(2).
//! ```

use std::collections::BTreeMap;

use crate::ast::{Alternative, Annotation, Kind, Literal, Sign};
use crate::constants::Constants;
use crate::lower::product;
use crate::{Binding, Document, FileId, Fresh, Number, Span, Term, distinct_variables};

/// A new probability for one annotated head.
#[derive(Clone, Debug)]
pub struct Assignment {
    /// The index of the statement in the document.
    pub statement: usize,
    /// The index of the head in the statement.
    pub head: usize,
    /// The one atom of a pool in the head that it holds for, or else all.
    pub copy: Option<usize>,
    /// The values of variables that it holds for; empty for all.
    pub binding: Binding,
    /// The probability.
    pub probability: f64,
}

impl Assignment {
    fn term(&self) -> Term {
        Term::number(Number::float(self.probability))
    }
}

/// New text for a span.
struct Edit {
    span: Span,
    text: String,
}

/// The text of `document`, with included files in place and `assignments` applied.
pub fn with_probabilities(document: &Document, assignments: &[Assignment]) -> String {
    let edits = edits(document, assignments);
    let mut text = String::new();
    for (index, root) in document.roots.iter().enumerate() {
        if index > 0 {
            text += separator_after(document, document.roots[index - 1].file);
        }
        text += &edited(document, root.file, &edits);
    }
    if document.would_become_prolog(&text) {
        text += "\n#program base. % This is an answer set program.\n";
    }

    match document.roots.first() {
        Some(root) if document.sources.had_crlf(root.file) => text.replace('\n', "\r\n"),
        _ => text,
    }
}

/// The edits that put `assignments` into their statements.
fn edits(document: &Document, assignments: &[Assignment]) -> Vec<Edit> {
    let constants = Constants::of(document).expect("a document is lowered before it is rewritten");
    let mut by_statement: BTreeMap<usize, Vec<&Assignment>> = BTreeMap::new();
    for assignment in assignments {
        by_statement
            .entry(assignment.statement)
            .or_default()
            .push(assignment);
    }

    let mut edits = Vec::new();
    for (index, assignments) in by_statement {
        let statement = &document.statements[index];
        let Kind::Annotated {
            heads,
            body,
            is_map,
        } = &statement.kind
        else {
            unreachable!("only annotated statements have probabilities");
        };

        let is_one_for_each_head = assignments.len() <= heads.len()
            && assignments
                .iter()
                .all(|assignment| assignment.binding.is_empty());
        if is_one_for_each_head {
            for assignment in assignments {
                let head = &heads[assignment.head];
                let atom = document.sources.slice(head.atom_span);
                edits.push(Edit {
                    span: head.span,
                    text: format!("{}::{atom}", assignment.term()),
                });
            }
        } else {
            // The assignments of one instance follow each other, in the order of its heads.
            let instances = assignments.chunk_by(|a, b| a.binding == b.binding && a.head < b.head);
            let lines: Vec<String> = instances
                .map(|assignments| {
                    instance(heads, body, *is_map, assignments, &constants).to_string()
                })
                .collect();
            edits.push(Edit {
                span: statement.span,
                text: lines.join("\n"),
            });
        }
    }
    edits
}

/// The statement narrowed to the instances of the binding that `assignments` share.
fn instance(
    heads: &[Alternative],
    body: &[Literal],
    is_map: bool,
    assignments: &[&Assignment],
    constants: &Constants,
) -> Kind {
    let shared = assignments[0];
    let mut heads = heads.to_vec();
    let mut body = body.to_vec();
    if let Some(copy) = shared.copy {
        heads[0].atom = heads[0].atom.alternatives()[copy].clone();
    }

    // The binding speaks of the variables that lowering made, so the same steps are taken here.
    for head in &mut heads {
        constants.apply_to_atom(&mut head.atom);
    }
    let ranges = Fresh::name_instances(heads.iter_mut().map(|head| &mut head.atom), &mut body);
    let mut binding = shared.binding.clone();
    keep_own_branches(&heads, &ranges, &mut body, &mut binding);
    for range in ranges {
        if binding.value_of(range.global_terms()[0]).is_none() {
            body.push(range);
        }
    }

    for assignment in assignments {
        heads[assignment.head].annotation = Annotation::Probability(assignment.term());
    }
    for head in &mut heads {
        instantiate(&mut head.atom, &binding);
        if let Annotation::Probability(term) = &mut head.annotation {
            instantiate(term, &binding);
        }
    }
    for literal in &mut body {
        literal.terms_mut(&mut |_, term| instantiate(term, &binding));
    }
    Kind::Annotated {
        heads,
        body,
        is_map,
    }
}

/// Replaces the variables that `binding` has, and gives the others names that can be read.
fn instantiate(term: &mut Term, binding: &Binding) {
    binding.substitute(term);
    term.rewrite(&mut |term| {
        if let Term::Var(name) = term {
            *name = name.replace('#', "_V");
        }
    });
}

/// Drops the branches of `body` that make other instances than that of `binding`.
///
/// In `optimizable::h :- a(X) ; b.` the branch `b` has a choice of its own. If it stayed in the
/// statement for `X = 1`, it would fire that choice as well. The key of such a statement has a
/// place for each variable of any branch, and then the index of a branch: see `lower::choice`.
fn keep_own_branches(
    heads: &[Alternative],
    ranges: &[Literal],
    body: &mut Vec<Literal>,
    binding: &mut Binding,
) {
    let Some(Term::Int(_)) = binding.variables.last() else {
        return;
    };
    let Some(Term::Int(index)) = binding.values.pop() else {
        unreachable!("the index of a branch grounds to itself");
    };

    // A variable that only a negated atom has is local to it.
    let binds = |literal: &&Literal| !matches!(literal, Literal::Atom(Sign::Not, _));
    let variables_of = |branch: &Vec<Literal>| {
        let terms = branch
            .iter()
            .chain(ranges)
            .filter(binds)
            .flat_map(Literal::global_terms);
        distinct_variables(terms.chain(heads.iter().map(|head| &head.atom)))
    };
    let mut branches = branches(body);
    let variables: Vec<Vec<Term>> = branches.iter().map(variables_of).collect();
    let own = &variables[index as usize];

    let all = distinct_variables(variables.iter().flatten());
    let values = std::mem::take(binding).values;
    for (variable, value) in all.into_iter().zip(values) {
        if own.contains(&variable) {
            binding.variables.push(variable);
            binding.values.push(value);
        }
    }

    branches.retain(|branch| variables_of(branch) == *own);
    *body = vec![Literal::Group(Sign::Positive, branches)];
}

/// The conjunctions of which `body` is the disjunction, with their literals as they were written.
fn branches(body: &[Literal]) -> Vec<Vec<Literal>> {
    let mut bodies = vec![Vec::new()];
    for literal in body {
        let options = match literal {
            Literal::Group(Sign::Positive, inner) => {
                inner.iter().flat_map(|branch| branches(branch)).collect()
            }
            _ => vec![vec![literal.clone()]],
        };
        bodies = product(bodies, &options);
    }
    bodies
}

/// The text of one file after `edits`, with the files that it includes in place.
fn edited(document: &Document, file: FileId, edits: &[Edit]) -> String {
    let mut inlined = Vec::new();
    for inclusion in &document.includes {
        if inclusion.directive.file == file {
            let text = match inclusion.file {
                Some(inner) => edited(document, inner, edits) + separator_after(document, inner),
                None => String::new(),
            };
            let span = inclusion.directive;
            inlined.push(Edit { span, text });
        }
    }
    let mut own: Vec<&Edit> = edits.iter().filter(|edit| edit.span.file == file).collect();
    own.extend(&inlined);
    own.sort_by_key(|edit| edit.span.range().start);

    let original = document.sources.text(file);
    let mut text = String::new();
    let mut copied = 0;
    for edit in own {
        text += &original[copied..edit.span.range().start];
        // A number right after the full stop of `X = 1.` would run into it.
        if text.ends_with('.') {
            text.push(' ');
        }
        text += &edit.text;
        copied = edit.span.range().end;
    }
    text + &original[copied..]
}

/// What keeps a file's last comment, and its last program part, from taking in the next text.
fn separator_after(document: &Document, file: FileId) -> &'static str {
    if document.ends_outside_base(file) {
        "\n#program base.\n"
    } else {
        "\n"
    }
}
