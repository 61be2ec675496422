//! Seeded mutation tests: no reader panics, and printing and re-reading a program changes nothing.
//!
//! `PASP_TEST_FACTOR` multiplies the number of cases.

use pasp_syntax::ast::Kind;
use pasp_syntax::data::{Data, named_program};
use pasp_syntax::{Dialect, Document, OpenMeans, Sources, Span, Vocabulary, annotated, lower};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const PROGRAMS: &str = r#"0.3 :: a . 1 / 3 :: p ( 1 .. n ) . 1e-3 :: - b ( 1 ; 2 , 3 ) .
0.2 :: a ; 0.5 :: b ( _ ) :- c ( X ) , not d ( X , "s\"" ) .
a : 0.2 ; b : 0.5 :- ( c ; \+ d , e ) , X is 1 / W mod 2 .
P :: up ( X ) :- link ( X , P ) , X \= 'It''s' , between ( 1 , 3 , X ) , \+ ( a , b ) .
( fly ( X ) | bird ( X ) ) [ 0.6 , 1 ] . [ 0.2 , 0.7 ] :: a .
#learnable ( a ) . t ( _ , X ) :: b ( X ) :- n ( X ) . 0.3 ?:: c . ?:: d . decision e .
optimizable [ 0.3 , 0.8 ] :: a . optimizable :: b .
query ( p ( _ ) ) . evidence ( \+ a , true ) . #query ( a | b , not c )
#const n = 2 ** 3 - | - 4 | * ( 1 + ~ 2 ) . #external e ( X ) : n ( X ) . [ free ]
1 { a ( X ) : b ( X ) ; c } 2 :- 1 <= #sum { - 1 , X : b ( X ) , not not c } < 3 , d ( X ) : e ( X ) ; f .
a ( X ) : b ( X ) | c :- X = ( 1 , ) , 1 < Y <= #sup , not #false .
#count { X : a ( X ) : b ( X ) } = 1 . :- a , b . #show a / 1 .
1e-3 :: - - b ( 1 ; 2 , 3 ) . - - - c . d : optimizable :- ( not e ) = 1 ; f : .
#positive ( 1 , a ) . #negative ( x , b ) . #train ( 1 .. 3 ) . #test ( 4 ) .
prob_optimize ( p ( a ) , [ a + 2 * b ] , [ 0.1 < p ( a ) =< 0.6 ] , A ) .
1.5 { m ( P ) => - 1 :- p ( P ) . } 8 . #maximize { not b => 0.5 . } .
#program(' a . '). %* c *% /* é */ :- use_module ( library ( pita ) ) .
a & ~ b : [ 0.3 , 0.9 ] :- ( c or ¬ d ) : [ 0.6 , 1 ] , e : [ 0 , 1 ] ."#;

const DATA: &str = r#"{ "program" : "m.lp" , "interpretations" : [ { "true" : [ "a" , "p(1,2)" ] , "weight" : 2 , "id" : "é" } ] }
{ "a" : true , "p(1,2)" : null } ↵ { "negative" : [ "a" ] }
title ↵ id , a , "p(1,2)" , weight ↵ x , 1 , ? , 2 ↵ , , , ↵
sep=; ↵ A ; p(1,2) ; ↵ yes ; NA ; ↵
evidence ( a , true ) . ↵ --- ↵ evidence ( \+ p ( 1 , 2 ) ) . ↵ #positive ( 1 , a ) ."#;

/// Lines of `seeds` with a few tokens replaced, removed, added or run together.
fn mutants(seeds: &'static str, count: u64) -> impl Iterator<Item = String> {
    let (lines, tokens): (Vec<&str>, Vec<&str>) = (
        seeds.lines().collect(),
        seeds
            .split_whitespace()
            .chain(["'", "\"", "\\", "\0", "2147483648", "1e999", "\r"])
            .collect(),
    );
    let factor = std::env::var("PASP_TEST_FACTOR").map_or(1, |factor| factor.parse().unwrap());
    (0..count * factor).map(move |seed| {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut words: Vec<&str> = lines.choose(&mut rng).unwrap().split(' ').collect();
        for _ in 0..rng.random_range(0..4) {
            let at = rng.random_range(0..=words.len());
            let removed = at..words.len().min(at + rng.random_range(0..3));
            words.splice(
                removed,
                (0..rng.random_range(0..3))
                    .map(|_| *tokens.choose(&mut rng).unwrap())
                    .collect::<Vec<_>>(),
            );
        }
        let gap = *[0.0, 0.9, 1.0].choose(&mut rng).unwrap();
        words
            .iter()
            .flat_map(|&word| [word, if rng.random_bool(gap) { " " } else { "" }])
            .collect::<String>()
            .replace('↵', "\n")
    })
}

fn read(text: &str, dialect: Dialect) -> Result<Document, String> {
    let mut document = Document::default();
    document
        .add_text("fuzz", text, dialect)
        .map_err(|fault| fault.locate(&document.sources).to_string())?;
    Ok(document)
}

/// The statements without their places.
fn kinds(document: &Document) -> Vec<Kind> {
    let mut kinds: Vec<Kind> = document
        .statements
        .iter()
        .map(|statement| statement.kind.clone())
        .collect();
    for kind in &mut kinds {
        match kind {
            Kind::Annotated(heads, _) => heads
                .iter_mut()
                .for_each(|head| (head.span, head.atom_span) = Default::default()),
            Kind::Optimize(task) => task
                .constraints
                .iter_mut()
                .for_each(|constraint| constraint.span = Span::default()),
            _ => {}
        }
    }
    kinds
}

#[test]
fn programs_never_panic_and_survive_printing() {
    let mut accepted = 0;
    for (text, dialect) in
        mutants(PROGRAMS, 60_000).zip([Dialect::Asp, Dialect::Prolog].into_iter().cycle())
    {
        let Ok(document) = read(&text, dialect) else {
            continue;
        };
        accepted += 1;
        if let Err(fault) = lower(&document, &Vocabulary::of(&document), OpenMeans::Decision) {
            assert!(fault.locate(&document.sources).location.is_some());
        }
        let printed: String = document
            .statements
            .iter()
            .map(|statement| format!("{}\n", statement.kind))
            .collect();
        // A constraint such as `:- (pita).` is printed for clingo, and then looks like one of cplint's wrappers.
        if printed.contains(":- use_module") || printed.contains(":- pita") {
            continue;
        }
        let again =
            read(&printed, dialect).unwrap_or_else(|error| panic!("{dialect:?} {text}\n{error}"));
        assert_eq!(
            kinds(&again),
            kinds(&document),
            "{dialect:?} {text}\n{printed}"
        );
    }
    assert!(accepted > 10_000, "{accepted}");
}

#[test]
fn annotated_programs_and_data_never_panic() {
    let document = read("a. p(1,2).", Dialect::Asp).unwrap();
    let (vocabulary, mut accepted) = (Vocabulary::of(&document), 0);
    for text in mutants(DATA, 20_000).chain(mutants(PROGRAMS.lines().last().unwrap(), 5_000)) {
        let mut sources = Sources::default();
        let file = sources.add("fuzz", text);
        let results = [
            Data::default().add_file(&sources, file, &vocabulary),
            annotated::Program::default().add(&sources, sources.whole(file)),
            named_program(&sources, file).map(drop),
        ];
        accepted += usize::from(results[0].is_ok() || results[1].is_ok());
        results
            .into_iter()
            .filter_map(Result::err)
            .for_each(|fault| assert!(fault.locate(&sources).to_string().contains("--> fuzz:")));
    }
    assert!(accepted > 5_000, "{accepted}");
}
