//! PASTA's `#positive`, `#negative`, `#train` and `#test`.

use rustc_hash::FxHashMap;

use super::{Data, Draft, Id, RowLiteral};
use crate::ast::{Kind, Observation, Statement};
use crate::{BinaryOp, Fault, Result, Span, Spanned, Term};

impl Data {
    /// Adds the interpretations among `statements`.
    pub fn add_statements(&mut self, statements: &[Statement]) -> Result<()> {
        let mut row_of_id = FxHashMap::default();
        for Statement { kind, span } in statements {
            match kind {
                Kind::Observation(observation) => {
                    self.add_observation(observation, *span, &mut row_of_id)?;
                }
                Kind::Train(terms) => self.train.extend(self.listed_ids(terms, *span)?),
                Kind::Test(terms) => self.test.extend(self.listed_ids(terms, *span)?),
                _ => {}
            }
        }
        Ok(())
    }

    /// Adds a literal to the row of its id. The literals of one row may stand anywhere.
    fn add_observation(
        &mut self,
        observation: &Observation,
        span: Span,
        row_of_id: &mut FxHashMap<Id, usize>,
    ) -> Result<()> {
        let Observation { id, literal } = observation;
        let atom = self.intern(&literal.atom, span)?;

        let id = Id::parse(&id.to_string());
        let row = *row_of_id.entry(id.clone()).or_insert(self.rows.len());
        if row == self.rows.len() {
            let mut draft = Draft::new();
            draft.id = Some(id);
            self.push(draft, span);
        }

        let value = literal.positive;
        self.rows[row].literals.push(RowLiteral { atom, value });
        Ok(())
    }

    /// The ids that `terms` stand for.
    fn listed_ids(&self, terms: &[Term], span: Span) -> Result<Vec<Spanned<Id>>> {
        let limit = self.limits.listed_ids;
        let mut ids = Vec::new();
        for term in terms {
            if let Term::Binary(BinaryOp::Range, first, last) = term
                && let (&Term::Int(first), &Term::Int(last)) = (&**first, &**last)
                && last.saturating_sub(first) < limit
            {
                ids.extend((first..=last).map(|id| Id::Number(id.into())));
            } else if term.is_value() {
                ids.push(Id::parse(&term.to_string()));
            } else {
                let message =
                    format!("`{term}` is not an id, or an interval of at most {limit} of them");
                return Err(Fault::new(span, message));
            }
        }
        Ok(ids
            .into_iter()
            .map(|value| Spanned { value, span })
            .collect())
    }
}
