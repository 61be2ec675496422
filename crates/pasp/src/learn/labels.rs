//! What each parameter is called, and where it is written.

use pasp_program::Family;
use pasp_syntax::ast::Kind;
use pasp_syntax::{Body, Document, FileId, Sources, Span};
use rustc_hash::FxHashMap;

/// The head of one parameter.
pub(super) struct Label {
    /// Its atom.
    pub name: String,
    /// Its rule, with as much of its place as tells it from all others.
    pub text: String,
    pub line: usize,
    pub span: Span,
}

/// The label of each parameter, by its index.
pub(super) fn labels(document: &Document, families: &[Family]) -> Vec<Label> {
    let mut lines = Lines::new(&document.sources);
    let mut numbered = Vec::new();
    for family in families {
        numbered.extend((family.first..).zip(labels_of(document, family, &mut lines)));
    }

    let is_in_one_file = numbered.is_sorted_by(|(_, a), (_, b)| a.span.file == b.span.file);
    tell_apart(&mut numbered, |label, _| match is_in_one_file {
        true => format!("line {}", label.line),
        false => format!("{}:{}", document.sources.name(label.span.file), label.line),
    });
    tell_apart(&mut numbered, |_, ordinal| format!("no. {ordinal}"));

    numbered.sort_by_key(|&(parameter, _)| parameter);
    numbered.into_iter().map(|(_, label)| label).collect()
}

fn labels_of(document: &Document, family: &Family, lines: &mut Lines) -> Vec<Label> {
    let binding = &family.instance.binding;
    let Kind::Annotated { heads, body, .. } = &document.statements[family.instance.statement].kind
    else {
        unreachable!("only an annotated statement has learnable heads");
    };

    let mut body = body.clone();
    for literal in &mut body {
        literal.terms_mut(&mut |_, term| binding.substitute(term));
    }
    let body = Body(&body).to_string();

    let mut labels = Vec::new();
    for learnable in &family.heads {
        let head = &heads[learnable.head];
        let mut atom = head.atom.clone();
        binding.substitute(&mut atom);

        labels.push(Label {
            name: match binding.is_empty() {
                true => document.sources.slice(head.atom_span).to_owned(),
                false => atom.to_string(),
            },
            text: format!("{atom}{body}"),
            line: lines.of(head.span),
            span: head.span,
        });
    }
    labels
}

/// Adds a `mark` to each label that is not unique, if that helps. The mark is given the label's
/// ordinal among the equal ones.
fn tell_apart(labels: &mut [(usize, Label)], mark: impl Fn(&Label, usize) -> String) {
    let mut places: FxHashMap<String, Vec<usize>> = FxHashMap::default();
    for (place, (_, label)) in labels.iter().enumerate() {
        places.entry(label.text.clone()).or_default().push(place);
    }

    for equals in places.into_values().filter(|equals| equals.len() > 1) {
        let numbered = equals.iter().zip(1..);
        let marks = Vec::from_iter(numbered.map(|(&at, ordinal)| mark(&labels[at].1, ordinal)));
        if marks.iter().all(|own| *own == marks[0]) {
            continue;
        }

        for (place, mark) in equals.into_iter().zip(marks) {
            labels[place].1.text += &format!(" ({mark})");
        }
    }
}

/// Finds the lines of many spans, with one pass over each file.
pub(crate) struct Lines<'s> {
    sources: &'s Sources,
    /// The offset of each line's end.
    ends: FxHashMap<FileId, Vec<usize>>,
}

impl<'s> Lines<'s> {
    pub fn new(sources: &'s Sources) -> Self {
        Self {
            sources,
            ends: FxHashMap::default(),
        }
    }

    /// The line where `span` starts, from 1.
    pub fn of(&mut self, span: Span) -> usize {
        let ends = self.ends.entry(span.file).or_insert_with(|| {
            let ends = self.sources.text(span.file).match_indices('\n');
            ends.map(|(offset, _)| offset).collect()
        });
        1 + ends.partition_point(|&end| end < span.range().start)
    }
}
