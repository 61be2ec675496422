//! PASTA's `#positive`, `#negative`, `#train` and `#test`.

use rustc_hash::FxHashMap;

use super::{Data, Id};
use crate::ast::{Kind, Statement};
use crate::{BinaryOp, Fault, Result, Span, Term};

/// How many ids an interval may list.
const MAX_IDS: i32 = 10_000_000;

impl Data {
    /// Adds the interpretations among `statements`.
    pub fn add_statements(&mut self, statements: &[Statement]) -> Result<()> {
        let mut rows: FxHashMap<Id, usize> = FxHashMap::default();
        for Statement { kind, span } in statements {
            match kind {
                Kind::Observation(parts) => {
                    let (id, literal) = &**parts;
                    let atom = self.intern(&literal.atom, *span)?;
                    let row = *rows
                        .entry(Id::parse(&id.to_string()))
                        .or_insert_with_key(|id| {
                            self.push(Some(id.clone()), Vec::new(), 1.0, *span);
                            self.rows.len() - 1
                        });
                    self.rows[row].literals.push((atom, literal.positive));
                }
                Kind::Train(ids) => list(ids, *span, &mut self.train)?,
                Kind::Test(ids) => list(ids, *span, &mut self.test)?,
                _ => {}
            }
        }
        Ok(())
    }
}

fn list(terms: &[Term], span: Span, ids: &mut Vec<(Id, Span)>) -> Result<()> {
    for term in terms {
        match (term, term.children().collect::<Vec<_>>().as_slice()) {
            (Term::Binary(BinaryOp::Range, ..), &[&Term::Int(first), &Term::Int(last)])
                if last.saturating_sub(first) < MAX_IDS =>
            {
                ids.extend((first..=last).map(|id| (Id::Number(id.into()), span)));
            }
            _ if term.is_value() => ids.push((Id::parse(&term.to_string()), span)),
            _ => {
                return Err(Fault::new(
                    span,
                    format!("`{term}` is not an id, or an interval of at most {MAX_IDS} of them"),
                ));
            }
        }
    }
    Ok(())
}
