//! Writes a program in the LP format, with the columns named `x0`, `x1` and so on.

use std::fmt;

use super::{Domain, Model, Relation};

/// Some readers limit the length of a line.
const TERMS_PER_LINE: usize = 6;

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let gains = self.columns.iter().map(|column| column.gain).enumerate();
        let objective: Vec<_> = gains.filter(|&(_, gain)| gain != 0.0).collect();
        f.write_str("Maximize\n objective:")?;
        write_sum(f, &objective)?;

        f.write_str("\nSubject To\n")?;
        for (index, row) in self.rows.iter().enumerate() {
            let relation = match row.relation {
                Relation::AtLeast => ">=",
                Relation::Equal => "=",
            };
            write!(f, " r{index}:")?;
            write_sum(f, &row.terms)?;
            writeln!(f, " {relation} {:?}", row.bound)?;
        }

        f.write_str("Bounds\n")?;
        for (index, column) in self.columns.iter().enumerate() {
            if let Domain::Continuous { low, high } = column.domain {
                writeln!(f, " {low:?} <= x{index} <= {high:?}")?;
            }
        }

        f.write_str("Binary\n")?;
        for (index, column) in self.columns.iter().enumerate() {
            if column.domain == Domain::Binary {
                writeln!(f, " x{index}")?;
            }
        }

        f.write_str("End\n")
    }
}

fn write_sum(f: &mut fmt::Formatter<'_>, terms: &[(usize, f64)]) -> fmt::Result {
    // The format has no empty sum.
    if terms.is_empty() {
        return f.write_str(" 0 x0");
    }

    for (position, &(column, coefficient)) in terms.iter().enumerate() {
        if (position + 1) % TERMS_PER_LINE == 0 {
            f.write_str("\n  ")?;
        }
        let sign = if coefficient < 0.0 { '-' } else { '+' };
        write!(f, " {sign} {:?} x{column}", coefficient.abs())?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn writes_every_section_and_merges_repeated_columns() {
        let mut model = Model::default();
        let x = model.add_column(Domain::Binary, -2.0);
        let y = model.add_column(Domain::NON_NEGATIVE, 0.0);
        model.add_row([(y, 1.0), (x, 0.5), (y, 2.0)], Relation::AtLeast, 1.0);
        model.add_row([(y, 1.0), (y, -1.0)], Relation::Equal, 0.0);

        let expected = "\
Maximize
 objective: - 2.0 x0
Subject To
 r0: + 0.5 x0 + 3.0 x1 >= 1.0
 r1: 0 x0 = 0.0
Bounds
 0.0 <= x1 <= inf
Binary
 x0
End
";
        assert_eq!(model.to_string(), expected);
    }
}
