//! Writes a program again with new probabilities, keeping its comments and layout.

use std::collections::BTreeMap;

use crate::ast::{Alternative, Annotation, Kind, Literal};
use crate::lower::Fresh;
use crate::{Document, FileId, Number, Span, Term};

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
    pub binding: Vec<(Term, Term)>,
    /// The probability.
    pub probability: f64,
}

/// The text of `document`, with included files in place and `assignments` applied.
pub fn with_probabilities(document: &Document, assignments: &[Assignment]) -> String {
    let mut by_statement: BTreeMap<usize, Vec<&Assignment>> = BTreeMap::new();
    for assignment in assignments {
        by_statement
            .entry(assignment.statement)
            .or_default()
            .push(assignment);
    }
    let mut edits: Vec<(Span, String)> = Vec::new();
    for (index, assignments) in by_statement {
        let statement = &document.statements[index];
        let Kind::Annotated(heads, body) = &statement.kind else {
            continue;
        };
        if assignments.len() <= heads.len()
            && assignments
                .iter()
                .all(|assignment| assignment.binding.is_empty())
        {
            edits.extend(assignments.iter().map(|assignment| {
                let head = &heads[assignment.head];
                (
                    head.span,
                    format!(
                        "{}::{}",
                        probability(assignment),
                        document.sources.slice(head.atom_span)
                    ),
                )
            }));
        } else {
            let instances = assignments.chunk_by(|a, b| a.binding == b.binding && a.head < b.head);
            let lines: Vec<String> = instances
                .map(|assignments| instance(heads, body, assignments).to_string())
                .collect();
            edits.push((statement.span, lines.join("\n")));
        }
    }
    let files: Vec<String> = document
        .roots
        .iter()
        .map(|&file| edited(document, file, &edits))
        .collect();
    let text = files.join("\n");
    let had_crlf = document
        .roots
        .first()
        .is_some_and(|&file| document.sources.had_crlf(file));
    if had_crlf {
        text.replace('\n', "\r\n")
    } else {
        text
    }
}

fn probability(assignment: &Assignment) -> Term {
    Term::number(Number::float(assignment.probability))
}

/// The statement narrowed to the instances of one binding.
fn instance(heads: &[Alternative], body: &[Literal], assignments: &[&Assignment]) -> Kind {
    let (mut heads, mut body) = (heads.to_vec(), body.to_vec());
    for assignment in assignments {
        heads[assignment.head].annotation = Annotation::Probability(probability(assignment));
    }
    let Assignment { copy, binding, .. } = assignments[0];
    if let Some(copy) = copy {
        heads[0].atom = heads[0].atom.alternatives()[*copy].clone();
    }
    let value_of = |variable: &Term| {
        binding
            .iter()
            .find(|(name, _)| name == variable)
            .map(|(_, value)| value.clone())
    };
    let mut ranges = Fresh::name_instances(heads.iter_mut().map(|head| &mut head.atom), &mut body);
    ranges.retain(|range| value_of(range.global_terms()[0]).is_none());
    body.extend(ranges);
    let mut substitute = |term: &mut Term| {
        if let Term::Var(name) = term {
            let spellable = Term::Var(name.replace('#', "_V"));
            *term = value_of(term).unwrap_or(spellable);
        }
    };
    for head in &mut heads {
        head.atom.rewrite(&mut substitute);
        if let Annotation::Probability(term) = &mut head.annotation {
            term.rewrite(&mut substitute);
        }
    }
    body.iter_mut()
        .for_each(|literal| literal.terms_mut(&mut |_, term| term.rewrite(&mut substitute)));
    Kind::Annotated(heads, body)
}

fn edited(document: &Document, file: FileId, edits: &[(Span, String)]) -> String {
    let inlined = |included: Option<FileId>| {
        included.map_or_else(String::new, |file| edited(document, file, edits) + "\n")
    };
    let includes = document
        .includes
        .iter()
        .filter(|(span, _)| span.file == file)
        .map(|&(span, file)| (span, inlined(file)));
    let mut own: Vec<(Span, String)> = edits
        .iter()
        .filter(|(span, _)| span.file == file)
        .cloned()
        .chain(includes)
        .collect();
    own.sort_by_key(|(span, _)| span.range().start);
    let (original, mut text, mut copied) = (document.sources.text(file), String::new(), 0);
    for (span, replacement) in own {
        text += &original[copied..span.range().start];
        text += &replacement;
        copied = span.range().end;
    }
    text + &original[copied..]
}
