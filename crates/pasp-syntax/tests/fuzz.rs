//! Seeded mutation tests: no reader panics, and printing and re-reading a program changes nothing.
//!
//! `PASP_TEST_FACTOR` multiplies the number of cases.

use pasp_syntax::ast::Kind;
use pasp_syntax::data::{Data, Spellings, named_program};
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
1 { a ( X ) : b ( X ) ; c } 2 :- 1 <= #sum { - 1 , X : b ( X ) , not not c } < 3 .
:- 1 { a } , d ( X ) : e ( X ) ; f .
a ( X ) : b ( X ) | c :- X = ( 1 , ) , 1 < Y <= #sup , not #false .
#count { X : a ( X ) : b ( X ) } = 1 . :- a , b . #show a / 1 .
1e-3 :: - - b ( 1 ; 2 , 3 ) . - - - c . d : optimizable :- ( not e ) = 1 ; f : .
#positive ( 1 , a ) . #negative ( x , b ) . #train ( 1 .. 3 ) . #test ( 4 ) .
prob_optimize ( p ( a ) , [ a + 2 * b ] , [ 0.1 < p ( a ) =< 0.6 ] , A ) .
1.5 { m ( P ) => - 1 :- p ( P ) . } 8 . #maximize { not b => 0.5 . } .
#const n = 1 . [ override ] #program base ( t ) . #external e : a : b ; c . [ V ] a : not b .
0.5 :: p ( [ X , 1.0 | T ] ) :- X = - 1 - - Y , ! , \+ T == [ ] .
0.2 :: \+ h ( 0'a , "s" ) :- ( a -> b ; findall ( X , ( c ( X ) , X > 1 ) , L ) ) , T =.. L .
#program(' a . '). %* c *% /* é */ :- use_module ( library ( pita ) ) .
a & ~ b : [ 0.3 , 0.9 ] :- ( c or ¬ d ) : [ 0.6 , 1 ] , e : [ 0 , 1 ] ."#;

const DATA: &str = r#"{ "program" : "m.lp" , "interpretations" : [ { "true" : [ "a" ] } ] }
[ { "true" : [ "a" , "p(1,2)" ] , "weight" : 2 , "id" : "é" } ]
{ "a" : true , "p(1,2)" : null } ↵ { "negative" : [ "a" ] }
title ↵ id , a , "p(1,2)" , weight ↵ x , 1 , ? , 2 ↵ , , , ↵
sep=; ↵ A ; p(1,2) ; ↵ yes ; NA ; ↵
evidence ( a , true ) . ↵ --- ↵ evidence ( \+ p ( 1 , 2 ) ) . ↵ #positive ( 1 , a ) ."#;

/// Tokens that no seed has, and that readers tend to trip over.
const AWKWARD: [&str; 7] = ["'", "\"", "\\", "\0", "2147483648", "1e999", "\r"];

/// Mutants of the lines of `seeds`, in which `↵` stands for a line end.
fn mutants(seeds: &'static str, count: u64) -> impl Iterator<Item = String> {
    let lines: Vec<&str> = seeds.lines().collect();
    let tokens: Vec<&str> = seeds.split_whitespace().chain(AWKWARD).collect();
    let factor = std::env::var("PASP_TEST_FACTOR").map_or(1, |factor| factor.parse().unwrap());

    (0..count * factor).map(move |seed| {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let line = lines.choose(&mut rng).unwrap();
        mutant(line, &tokens, &mut rng)
    })
}

/// `line` with a few words replaced by `tokens`, removed, added or run together.
fn mutant(line: &str, tokens: &[&str], rng: &mut impl Rng) -> String {
    let mut words: Vec<&str> = line.split(' ').collect();
    for _ in 0..rng.random_range(0..4) {
        let start = rng.random_range(0..=words.len());
        let end = words.len().min(start + rng.random_range(0..3));
        words.drain(start..end);
        for _ in 0..rng.random_range(0..3) {
            words.insert(start, tokens.choose(rng).unwrap());
        }
    }

    let share_of_spaces = *[0.0, 0.9, 1.0].choose(rng).unwrap();
    let mut text = String::new();
    for word in words {
        text += word;
        if rng.random_bool(share_of_spaces) {
            text.push(' ');
        }
    }
    text.replace('↵', "\n")
}

fn read(text: &str, dialect: Dialect) -> Result<Document, String> {
    let mut document = Document::default();
    match document.add_text("fuzz", text, dialect) {
        Ok(()) => Ok(document),
        Err(fault) => Err(fault.locate(&document.sources).to_string()),
    }
}

/// The statements without their places.
fn kinds(document: &Document) -> Vec<Kind> {
    let mut kinds = Vec::new();
    for statement in &document.statements {
        let mut kind = statement.kind.clone();
        match &mut kind {
            Kind::Annotated { heads, .. } => {
                for head in heads {
                    head.span = Span::default();
                    head.atom_span = Span::default();
                }
            }
            Kind::Optimize(task) => {
                for constraint in &mut task.constraints {
                    constraint.span = Span::default();
                }
            }
            _ => {}
        }
        kinds.push(kind);
    }
    kinds
}

#[test]
fn programs_never_panic_and_survive_printing() {
    let dialects = [Dialect::Asp, Dialect::Prolog].into_iter().cycle();
    let mut accepted = 0;
    for (text, dialect) in mutants(PROGRAMS, 60_000).zip(dialects) {
        let Ok(document) = read(&text, dialect) else {
            continue;
        };
        accepted += 1;

        if let Err(fault) = lower(&document, &Vocabulary::of(&document), OpenMeans::Decision) {
            assert!(fault.locate(&document.sources).location.is_some());
        }

        let statements = kinds(&document);
        let printed: String = statements.iter().map(|kind| format!("{kind}\n")).collect();
        // The constraint `:- 'pita'.` is printed without quotes, which to Prolog is a directive.
        let has_wrapper = printed.contains(":- use_module") || printed.contains(":- pita");
        if has_wrapper && dialect == Dialect::Prolog {
            continue;
        }
        let mut again = read(&printed, dialect).unwrap_or_else(|error| panic!("{text}\n{error}"));
        // Printing may drop what Prolog's reader did not take, as the parentheses of `p()`.
        if again.is_prolog_style() && !document.is_prolog_style() {
            again = again.as_answer_set_program().expect(&printed);
        }
        // Its quotes may also let clingo read what looked like clingo's to begin with.
        if again.is_prolog_style() != document.is_prolog_style() {
            continue;
        }
        assert_eq!(kinds(&again), statements, "{dialect:?} {text}\n{printed}");
    }
    assert!(accepted > 10_000, "{accepted}");
}

#[test]
fn annotated_programs_and_data_never_panic() {
    let document = read("a. p(1,2).", Dialect::Asp).unwrap();
    let vocabulary = Vocabulary::of(&document);
    let annotated_seed = PROGRAMS.lines().last().unwrap();

    let mut accepted = 0;
    for text in mutants(DATA, 20_000).chain(mutants(annotated_seed, 5_000)) {
        let mut sources = Sources::default();
        let file = sources.add("fuzz", text);
        let spellings = Spellings::new(&document, &vocabulary);
        let as_data = Data::default().add_file(&sources, file, &spellings);
        let as_program = annotated::Program::default().add(&sources, sources.whole(file));
        let as_path = named_program(&sources, file);
        if as_data.is_ok() || as_program.is_ok() {
            accepted += 1;
        }

        for fault in [as_data.err(), as_program.err(), as_path.err()]
            .into_iter()
            .flatten()
        {
            assert!(fault.locate(&sources).to_string().contains("--> fuzz:"));
        }
    }
    assert!(accepted > 5_000, "{accepted}");
}
