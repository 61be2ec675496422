//! The families with annotated disjunctions that Riguzzi uses for PITA(OPT).

use super::{Model, Rng, probability};

const ALLELES: [&str; 3] = ["a", "b", "o"];

/// Person `n` has the mother `n + 1`, and a father from outside the family.
pub fn blood_type(generations: usize, rng: &mut Rng) -> Model {
    let mut founder = |person: usize, side: &str| {
        let (a, b) = (probability(rng, 20, 40), probability(rng, 10, 30));
        format!(
            "{a}::gene({person},{side},a); {b}::gene({person},{side},b); {:.2}::gene({person},{side},o).\n",
            1.0 - a - b
        )
    };
    let mut rules: String = (0..=generations)
        .map(|person| founder(person, "father"))
        .collect();
    rules += &founder(generations, "mother");
    for (person, first, second) in (0..generations).flat_map(|person| {
        ALLELES
            .iter()
            .flat_map(move |first| ALLELES.map(|second| (person, first, second)))
    }) {
        let share = |allele: &str| {
            0.02 + 0.47 * f64::from(u8::from(allele == *first) + u8::from(allele == second))
        };
        let heads =
            ALLELES.map(|allele| format!("{:.2}::gene({person},mother,{allele})", share(allele)));
        rules += &format!(
            "{} :- gene({1},mother,{first}), gene({1},father,{second}).\n",
            heads.join("; "),
            person + 1
        );
    }
    rules +=
        "has(A) :- gene(0,mother,A).\nhas(A) :- gene(0,father,A).\ntype_a :- has(a), \\+ has(b).\n";
    Model {
        rules,
        query: "type_a".to_owned(),
        ..Model::default()
    }
}

/// Each atom chooses one of all the atoms before it.
pub fn growing_head(size: usize, rng: &mut Rng) -> Model {
    let rule = |body: usize| {
        let share = (probability(rng, 60, 95) / body as f64 * 1e6).floor() / 1e6;
        format!(
            "{} :- a{body}.\n",
            (0..body)
                .map(|head| format!("{share}::a{head}"))
                .collect::<Vec<_>>()
                .join("; ")
        )
    };
    Model {
        rules: (1..=size).map(rule).collect::<String>() + &format!("a{size}.\n"),
        query: "a0".to_owned(),
        ..Model::default()
    }
}

/// Each atom may follow from the first true one after it.
pub fn growing_negated_body(size: usize, rng: &mut Rng) -> Model {
    let mut rules = format!("0.5::a{size}.\n");
    for (head, cause) in
        (0..size).flat_map(|head| (head + 1..=size).map(move |cause| (head, cause)))
    {
        let between: String = (head + 1..cause)
            .map(|other| format!("\\+ a{other}, "))
            .collect();
        rules += &format!(
            "{}::a{head} :- {between}a{cause}.\n",
            probability(rng, 30, 70)
        );
    }
    Model {
        rules,
        query: "a0".to_owned(),
        ..Model::default()
    }
}
