//! The families with annotated disjunctions that Riguzzi uses for PITA(OPT).

use super::{Model, Rng, probability};
use crate::case::Task;

const ALLELES: [&str; 3] = ["a", "b", "o"];

/// Person `n` has the mother `n + 1`, and a father from outside the family.
pub fn blood_type(generations: usize, rng: &mut Rng) -> Model {
    let mut rules = String::new();
    for person in 0..=generations {
        rules += &gene_from_outside(person, "father", rng);
    }
    rules += &gene_from_outside(generations, "mother", rng);

    for person in 0..generations {
        for first in ALLELES {
            for second in ALLELES {
                rules += &inherited_gene(person, first, second);
            }
        }
    }

    rules += "has(A) :- gene(0,mother,A).\n\
              has(A) :- gene(0,father,A).\n\
              type_a :- has(a), \\+ has(b).\n";
    Model::new(Task::Query, rules, "type_a")
}

fn gene_from_outside(person: usize, parent: &str, rng: &mut Rng) -> String {
    let a = probability(rng, 20..=40);
    let b = probability(rng, 10..=30);
    let o = 1.0 - a - b;
    let gene = |allele: &str| format!("gene({person},{parent},{allele})");
    format!(
        "{a}::{}; {b}::{}; {o:.2}::{}.\n",
        gene("a"),
        gene("b"),
        gene("o")
    )
}

/// A mother with the alleles `first` and `second` passes on one of them, or rarely a mutation.
fn inherited_gene(person: usize, first: &str, second: &str) -> String {
    let heads = ALLELES.map(|allele| {
        let copies = u8::from(allele == first) + u8::from(allele == second);
        let share = 0.02 + 0.47 * f64::from(copies);
        format!("{share:.2}::gene({person},mother,{allele})")
    });

    let mother = person + 1;
    let body = format!("gene({mother},mother,{first}), gene({mother},father,{second})");
    format!("{} :- {body}.\n", heads.join("; "))
}

/// Each atom chooses one of all the atoms before it.
pub fn growing_head(size: usize, rng: &mut Rng) -> Model {
    let mut rules = String::new();
    for body in 1..=size {
        let share = (probability(rng, 60..=95) / body as f64 * 1e6).floor() / 1e6;
        let heads: Vec<String> = (0..body).map(|head| format!("{share}::a{head}")).collect();
        rules += &format!("{} :- a{body}.\n", heads.join("; "));
    }
    rules += &format!("a{size}.\n");
    Model::new(Task::Query, rules, "a0")
}

/// Each atom may follow from the first true one after it.
pub fn growing_negated_body(size: usize, rng: &mut Rng) -> Model {
    let mut rules = format!("0.5::a{size}.\n");
    for head in 0..size {
        let mut passed_over = String::new();
        for cause in head + 1..=size {
            let chance = probability(rng, 30..=70);
            rules += &format!("{chance}::a{head} :- {passed_over}a{cause}.\n");
            passed_over += &format!("\\+ a{cause}, ");
        }
    }
    Model::new(Task::Query, rules, "a0")
}
