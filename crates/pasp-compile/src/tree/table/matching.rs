//! Pairs the assignments of two tables that agree on their shared variables: a relational join.

use super::layout::{Columns, Digit};

/// An assignment of one table, as a join sees it.
#[derive(Clone, Copy, Default)]
pub(super) struct Partner {
    /// Its position in its table.
    pub index: u32,
    /// What it adds to the assignment of the result.
    pub part: u32,
    /// Its values for the shared variables.
    key: u32,
}

/// The assignments of both tables, sorted by their keys.
pub(super) struct Matching {
    left: Vec<Partner>,
    right: Vec<Partner>,
}

impl Matching {
    /// Each table comes with its columns and its assignments.
    pub fn new<I: ExactSizeIterator<Item = u32>>(
        left: (&Columns, I),
        right: (&Columns, I),
        result: &Columns,
    ) -> Self {
        let is_shared = |digit: &Digit| right.0.stride(digit.variable) != 0;
        let shared = Columns {
            digits: left.0.digits.iter().copied().filter(is_shared).collect(),
            duties: Vec::new(),
        };

        // A shared variable gets into the result from the left.
        let from_left = |digit: &Digit| result.stride(digit.variable);
        let from_right = |digit: &Digit| {
            if shared.stride(digit.variable) == 0 {
                from_left(digit)
            } else {
                0
            }
        };
        Self {
            left: partners(left.0, left.1, &shared, from_left),
            right: partners(right.0, right.1, &shared, from_right),
        }
    }

    /// For each key that both tables have, their assignments with it.
    pub fn groups(&self) -> impl Iterator<Item = (&[Partner], &[Partner])> {
        let mut rights = self.right.chunk_by(|a, b| a.key == b.key).peekable();
        self.left
            .chunk_by(|a, b| a.key == b.key)
            .filter_map(move |left| {
                while rights.next_if(|right| right[0].key < left[0].key).is_some() {}
                Some((left, rights.next_if(|right| right[0].key == left[0].key)?))
            })
    }

    pub fn pair_count(&self) -> u64 {
        self.groups()
            .map(|(left, right)| left.len() as u64 * right.len() as u64)
            .sum()
    }
}

/// Neighbouring digits that a join treats as one.
struct Run {
    size: u32,
    in_key: u32,
    in_part: u32,
}

fn partners(
    columns: &Columns,
    assignments: impl ExactSizeIterator<Item = u32>,
    shared: &Columns,
    stride_in_result: impl Fn(&Digit) -> u32,
) -> Vec<Partner> {
    // Each digit costs a division for each assignment, so those that stay together are merged.
    let mut runs: Vec<Run> = Vec::with_capacity(columns.digits.len());
    for digit in &columns.digits {
        let run = Run {
            size: digit.size,
            in_key: shared.stride(digit.variable),
            in_part: stride_in_result(digit),
        };
        match runs.last_mut() {
            Some(last)
                if run.in_key == last.in_key * last.size
                    && run.in_part == last.in_part * last.size =>
            {
                last.size *= run.size;
            }
            _ => runs.push(run),
        }
    }

    let mut partners = Vec::with_capacity(assignments.len());
    for (index, mut rest) in (0..).zip(assignments) {
        let mut partner = Partner {
            index,
            part: 0,
            key: 0,
        };
        for run in &runs {
            let value = rest % run.size;
            rest /= run.size;
            partner.key += value * run.in_key;
            partner.part += value * run.in_part;
        }
        partners.push(partner);
    }
    sorted_by_key(partners, shared.count() as usize)
}

/// A stable sort, by counting where the keys are few enough.
fn sorted_by_key(mut partners: Vec<Partner>, key_count: usize) -> Vec<Partner> {
    if partners.len() < 32
        || key_count > 4 * partners.len()
        || partners.is_sorted_by_key(|partner| partner.key)
    {
        partners.sort_by_key(|partner| partner.key);
        return partners;
    }

    let mut starts = vec![0u32; key_count + 1];
    for partner in &partners {
        starts[partner.key as usize + 1] += 1;
    }
    for key in 1..key_count {
        starts[key] += starts[key - 1];
    }
    let mut sorted = vec![Partner::default(); partners.len()];
    for partner in partners {
        let start = &mut starts[partner.key as usize];
        sorted[*start as usize] = partner;
        *start += 1;
    }
    sorted
}
