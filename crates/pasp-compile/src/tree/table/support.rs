//! What the rules of a subtree have done for the true atoms of its separator.
//!
//! An atom is *pending* until it is known to be false or founded. For a pending atom on a positive
//! loop, a state also has Horn clauses: the least sets of pending atoms from which it follows. With
//! `a :- b.  b :- c.` below and `b` forgotten, that is the one clause `a <- c`.
//!
//! **Invariant.** The clauses are closed under resolution, and their bodies have only atoms with
//! rules still to come. So equal situations have equal states, and a pending atom with neither rules
//! to come nor a clause can never be founded: that state is dead. A forgotten atom needs no more
//! watching, since the atoms that it follows from are true and must be founded in their turn.

use super::layout::{Columns, Duty};
use super::pool::Pool;
use crate::tree::network::{Derivation, Mark, Var};

/// The states of a table. Each is the set of pending duties, and then pairs of a head and a body. A
/// body of [`ANY_OF`] stands for a clause from each of its atoms.
pub(super) type Supports = Pool<u32>;

/// Marks the head of a pair whose atoms each suffice.
const ANY_OF: u32 = 1 << 31;

/// The state that a tuple of a factor has, over the `columns` of that factor.
pub(super) fn of_tuple(
    derivation: Option<&Derivation>,
    mark: Mark,
    columns: &Columns,
    pool: &mut Supports,
) -> u32 {
    let Some(derivation) = derivation.filter(|_| !columns.duties.is_empty()) else {
        return pool.intern(&[0]);
    };
    let place = |variable: Var| {
        let place = columns
            .duties
            .iter()
            .position(|duty| duty.variable == variable);
        place.expect("a factor has the duties of its derivation") as u32
    };
    let head = place(derivation.head);
    let needs = derivation
        .needs
        .iter()
        .fold(0, |set, &need| set | 1 << place(need));

    // Of the atoms that it needs, a rule knows nothing.
    match mark {
        Mark::Unsupported => pool.intern(&[needs | 1 << head]),
        Mark::Conditional if derivation.needs.len() == 1 => {
            pool.intern(&[needs | 1 << head, head | ANY_OF, needs])
        }
        Mark::Conditional => pool.intern(&[needs | 1 << head, head, needs]),
        Mark::Plain | Mark::Weight(_) => pool.intern(&[needs]),
    }
}

/// Whether `better` leads to an answer set wherever `worse` does.
pub(super) fn dominates(better: &[u32], worse: &[u32]) -> bool {
    better[0] & !worse[0] == 0 && (worse.len() == 1 || better[0] == 0)
}

fn members(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let member = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        member
    })
}

/// `head` follows from all of `body`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Clause {
    head: usize,
    body: u64,
}

/// The states of one table, over the duties of a whole join.
#[derive(Default)]
struct Lifted {
    pending: Vec<u64>,
    /// For each state and each duty, the atoms that each suffice for it. Empty without loops.
    sources: Vec<u64>,
    /// For each state, the clauses with longer bodies.
    clauses: Vec<Vec<Clause>>,
}

impl Lifted {
    fn new(states: &Supports, own: &[Duty], all: &[Duty], row_length: usize) -> Self {
        let place = |duty: &Duty| all.iter().position(|other| other.variable == duty.variable);
        let places: Vec<usize> = own
            .iter()
            .map(|duty| place(duty).expect("a join has all duties"))
            .collect();
        let lift = |set: u32| {
            members(set.into()).fold(0u64, |lifted, member| lifted | 1 << places[member])
        };
        let foreign = set_of(all.len()) & !lift(set_of(own.len()) as u32);

        let mut lifted = Self {
            sources: vec![0; states.len() * row_length],
            ..Self::default()
        };
        for number in 0..states.len() {
            let state = states.get(number as u32);
            lifted.pending.push(lift(state[0]) | foreign);
            let mut clauses = Vec::new();
            for pair in state[1..].chunks_exact(2) {
                let head = places[(pair[0] & !ANY_OF) as usize];
                if pair[0] & ANY_OF != 0 {
                    lifted.sources[number * row_length + head] = lift(pair[1]);
                } else {
                    clauses.push(Clause {
                        head,
                        body: lift(pair[1]),
                    });
                }
            }
            lifted.clauses.push(clauses);
        }
        lifted
    }
}

/// The first `count` members.
fn set_of(count: usize) -> u64 {
    if count == 0 {
        0
    } else {
        u64::MAX >> (u64::BITS as usize - count)
    }
}

/// Combines the states of two tables.
pub(super) struct SupportJoin {
    left: Lifted,
    right: Lifted,
    /// The duties that the result keeps. They come first.
    kept: u64,
    /// Those with no rules to come.
    complete: u64,
    on_loop: u64,
    /// The sources of each duty in the state that is being made.
    sources: Vec<u64>,
    encoded: Vec<u32>,
    pub result: Supports,
}

impl SupportJoin {
    pub fn new(
        left: (&Columns, &Supports),
        right: (&Columns, &Supports),
        result: &Columns,
    ) -> Self {
        let mut duties = result.duties.clone();
        for duty in left.0.duties.iter().chain(&right.0.duties) {
            if duties.iter().all(|other| other.variable != duty.variable) {
                duties.push(Duty {
                    has_all_rules: true,
                    ..*duty
                });
            }
        }
        let set = |test: fn(&Duty) -> bool| {
            (0..duties.len()).fold(0, |set, at| set | u64::from(test(&duties[at])) << at)
        };
        let on_loop = set(|duty| duty.is_on_loop);
        let row_length = if on_loop == 0 { 0 } else { duties.len() };

        Self {
            left: Lifted::new(left.1, &left.0.duties, &duties, row_length),
            right: Lifted::new(right.1, &right.0.duties, &duties, row_length),
            kept: set_of(result.duties.len()),
            complete: set(|duty| duty.has_all_rules),
            on_loop,
            sources: vec![0; row_length],
            encoded: Vec::new(),
            result: Supports::default(),
        }
    }

    /// The state of both subtrees together, unless it is dead.
    pub fn join(&mut self, left: u32, right: u32) -> Option<u32> {
        let [left, right] = [left as usize, right as usize];
        let mut pending = self.left.pending[left] & self.right.pending[right];
        let length = self.sources.len();
        for head in members(pending & self.on_loop) {
            self.sources[head] =
                self.left.sources[left * length + head] | self.right.sources[right * length + head];
        }

        let mut clauses = Vec::new();
        if self.left.clauses[left].is_empty() && self.right.clauses[right].is_empty() {
            close_transitively(&mut self.sources, &mut pending, self.on_loop);
        } else {
            clauses = [&self.left.clauses[left][..], &self.right.clauses[right]].concat();
            self.close_by_resolution(&mut clauses, &mut pending);
        }

        let useful = pending & !self.complete;
        let mut hopeful = useful;
        self.encoded.clear();
        self.encoded.push((pending & self.kept) as u32);
        for head in members(pending & self.on_loop) {
            let sources = self.sources[head] & useful & !(1 << head);
            if sources != 0 {
                hopeful |= 1 << head;
                if self.kept >> head & 1 == 1 {
                    self.encoded.extend([head as u32 | ANY_OF, sources as u32]);
                }
            }
        }
        for clause in clauses.iter().filter(|clause| clause.body & !useful == 0) {
            hopeful |= 1 << clause.head;
            if self.kept >> clause.head & 1 == 1 {
                self.encoded
                    .extend([clause.head as u32, clause.body as u32]);
            }
        }
        (pending & !hopeful == 0).then(|| self.result.intern(&self.encoded))
    }

    /// Finds what is founded, and all least clauses for the rest. Those with one atom in the body go
    /// to the sources.
    fn close_by_resolution(&mut self, clauses: &mut Vec<Clause>, pending: &mut u64) {
        for head in members(*pending & self.on_loop) {
            let sources = std::mem::take(&mut self.sources[head]);
            clauses.extend(members(sources).map(|source| Clause {
                head,
                body: 1 << source,
            }));
        }
        while let Some(clause) = clauses
            .iter()
            .find(|own| *pending >> own.head & 1 == 1 && own.body & *pending == 0)
        {
            *pending &= !(1 << clause.head);
        }

        let mut least = Vec::new();
        for clause in clauses
            .iter()
            .filter(|clause| *pending >> clause.head & 1 == 1)
        {
            add_if_least(
                &mut least,
                Clause {
                    body: clause.body & *pending,
                    ..*clause
                },
            );
        }
        // Resolving on each atom once is enough (Tison's method).
        for pivot in members(*pending & self.on_loop) {
            let before = least.clone();
            for user in before.iter().filter(|clause| clause.body >> pivot & 1 == 1) {
                for giver in before.iter().filter(|clause| clause.head == pivot) {
                    add_if_least(
                        &mut least,
                        Clause {
                            head: user.head,
                            body: user.body & !(1 << pivot) | giver.body,
                        },
                    );
                }
            }
        }

        least.sort_unstable();
        for clause in least.extract_if(.., |clause| clause.body.is_power_of_two()) {
            self.sources[clause.head] |= clause.body;
        }
        *clauses = least;
    }
}

/// Warshall's algorithm over the pending atoms. Those with a founded source are then founded.
fn close_transitively(sources: &mut [u64], pending: &mut u64, on_loop: u64) {
    let before = *pending;
    for pivot in members(before & on_loop) {
        let onward = sources[pivot];
        if onward == 0 {
            continue;
        }
        for head in members(before & on_loop) {
            sources[head] |= onward * (sources[head] >> pivot & 1);
        }
    }
    for head in members(before & on_loop) {
        if sources[head] & !before != 0 {
            *pending &= !(1 << head);
        }
    }
}

/// Adds a clause unless it is trivial or another implies it, and drops those that it implies.
fn add_if_least(clauses: &mut Vec<Clause>, new: Clause) {
    let implies = |a: Clause, b: Clause| a.head == b.head && a.body & !b.body == 0;
    if new.body >> new.head & 1 == 0 && !clauses.iter().any(|&old| implies(old, new)) {
        clauses.retain(|&old| !implies(new, old));
        clauses.push(new);
    }
}

#[cfg(test)]
mod tests {
    use rand::Rng as _;

    use super::*;
    use crate::testing::cases;

    const ATOMS: usize = 5;

    /// The columns of these atoms of one loop, in a table that has all rules of those in `complete`.
    fn columns(atoms: impl Iterator<Item = Var>, complete: impl Fn(Var) -> bool) -> Columns {
        let duty = |variable| Duty {
            variable,
            is_on_loop: true,
            has_all_rules: complete(variable),
        };
        Columns {
            digits: Vec::new(),
            duties: atoms.map(duty).collect(),
        }
    }

    /// Joins the rules one by one, and forgets each atom after the last that has it.
    fn survives(rules: &[Derivation]) -> bool {
        let has = |rule: &Derivation, atom| rule.head == atom || rule.needs.contains(&atom);
        let mut so_far = Columns::default();
        let mut states = Supports::default();
        let mut state = states.intern(&[0]);

        for (at, rule) in rules.iter().enumerate() {
            let own = columns((0..ATOMS).filter(|&atom| has(rule, atom)), |_| false);
            let mark = if rule.needs.is_empty() {
                Mark::Plain
            } else {
                Mark::Conditional
            };
            let mut own_states = Supports::default();
            let own_state = of_tuple(Some(rule), mark, &own, &mut own_states);

            let (done, to_come) = rules.split_at(at + 1);
            let occurs = |rules: &[Derivation], atom| rules.iter().any(|rule| has(rule, atom));
            let separator = columns(
                (0..ATOMS).filter(|&atom| occurs(done, atom) && occurs(to_come, atom)),
                |atom| to_come.iter().all(|rule| rule.head != atom),
            );
            let mut join = SupportJoin::new((&so_far, &states), (&own, &own_states), &separator);
            let Some(joined) = join.join(state, own_state) else {
                return false;
            };
            (so_far, states, state) = (separator, join.result, joined);
        }
        true
    }

    fn least_model_has_every_atom(rules: &[Derivation]) -> bool {
        let mut holds = [false; ATOMS];
        for rule in rules.iter().cycle().take(ATOMS * rules.len()) {
            holds[rule.head] |= rule.needs.iter().all(|&need| holds[need]);
        }
        let mut atoms = rules
            .iter()
            .flat_map(|rule| rule.needs.iter().chain([&rule.head]));
        atoms.all(|&atom| holds[atom])
    }

    #[test]
    fn a_state_survives_all_joins_just_if_every_atom_is_founded() {
        let mut survivors = 0;
        for mut rng in cases(3000) {
            let mut rules = Vec::new();
            for _ in 0..rng.random_range(4..14) {
                let head = rng.random_range(0..ATOMS);
                let needs = (0..ATOMS).filter(|&atom| atom != head && rng.random_bool(0.35));
                rules.push(Derivation {
                    head,
                    needs: needs.collect(),
                });
            }

            let is_founded = least_model_has_every_atom(&rules);
            assert_eq!(survives(&rules), is_founded, "{rules:?}");
            survivors += usize::from(is_founded);
        }
        assert!((300..2700).contains(&survivors), "{survivors}");
    }
}
