//! Random programs, each written for pasp and for clingo.
//!
//! Where the two differ, the text has `«for pasp¦for clingo»`. Atoms have values from 1 to 3:
//!
//! | Predicates             | Are                                              |
//! |------------------------|--------------------------------------------------|
//! | `d/1`, `t/1`, `link/2` | facts; `d` has all values                        |
//! | `w/1`                  | facts over decimals, which clingo gets doubled   |
//! | `x`, `y/1`             | external                                         |
//! | `a`, `b`, `c`, `p/1`, `q/1`, `-q/1`, `s/2` | derived or chosen, in any way |

use std::fmt;

use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand_xoshiro::Xoshiro256PlusPlus;

/// These change no answer set. Without them, clingo 5.6 can lose instances of a conditional head in a
/// recursion.
const TAUTOLOGIES: &str = "a :- a. b :- b. c :- c. p(X) :- p(X). q(X) :- q(X). -q(X) :- -q(X).\n";

pub struct Case {
    pub for_pasp: String,
    /// The program without its choices.
    pub for_clingo: String,
    /// For each choice, the probability of each outcome and the fact that it adds.
    pub choices: Vec<Vec<(f64, String)>>,
    pub queries: Vec<String>,
    pub evidence: Option<String>,
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}% {:?} given {:?}",
            self.for_pasp, self.queries, self.evidence
        )
    }
}

/// What a program has besides clingo's language. An open variable ranges over the constants that a
/// program spells, so those with open heads spell and compute only 1, 2 and 3.
#[derive(Clone, Copy, PartialEq)]
enum Extra {
    Nothing,
    Decimals,
    OpenHeads,
}

struct Generator<'r> {
    rng: &'r mut Xoshiro256PlusPlus,
    extra: Extra,
    /// How often a rule has no variables.
    groundness: f64,
    /// How often a literal is negated.
    negation: f64,
    /// How often a head or a literal is more than an atom.
    variety: f64,
    /// The variables that the current body binds.
    bound: Vec<&'static str>,
    choices: Vec<Vec<(f64, String)>>,
}

pub fn case(rng: &mut Xoshiro256PlusPlus) -> Case {
    let mut generator = Generator {
        extra: *[Extra::Nothing, Extra::Decimals, Extra::OpenHeads]
            .choose(rng)
            .unwrap(),
        groundness: *[0.1, 0.5, 0.9].choose(rng).unwrap(),
        negation: *[0.0, 0.1, 0.3].choose(rng).unwrap(),
        variety: *[0.05, 0.3, 0.6].choose(rng).unwrap(),
        rng,
        bound: Vec::new(),
        choices: Vec::new(),
    };
    let text = generator.program();

    generator.bound.clear();
    let mut queries: Vec<String> = (0..generator.number(1, 3))
        .map(|_| generator.query())
        .collect();
    if generator.chance(0.15) {
        queries.push(generator.pick(&["p(_)", "q(_)", "s(1,_)"]).to_owned());
    }
    let evidence = generator.chance(0.15).then(|| generator.query());

    Case {
        for_pasp: side(&text, 0),
        for_clingo: side(&text, 1) + TAUTOLOGIES,
        choices: generator.choices,
        queries,
        evidence,
    }
}

/// `text` with the first or the second half of each `«..¦..»`.
fn side(text: &str, half: usize) -> String {
    let mut chosen = String::new();
    for (position, piece) in text.split(['«', '»']).enumerate() {
        chosen += if position % 2 == 0 {
            piece
        } else {
            piece.split('¦').nth(half).unwrap()
        };
    }
    chosen
}

impl Generator<'_> {
    fn chance(&mut self, probability: f64) -> bool {
        self.rng.random_bool(probability)
    }

    fn number(&mut self, least: i32, greatest: i32) -> i32 {
        self.rng.random_range(least..=greatest)
    }

    fn pick(&mut self, options: &[&'static str]) -> &'static str {
        options.choose(self.rng).unwrap()
    }

    fn program(&mut self) -> String {
        let mut statements = vec!["d(1..3). t(1). t(3). link(1,2). link(2,3).".to_owned()];
        if self.extra == Extra::Decimals {
            statements.push("w(«0.5;2;2.5¦1;4;5»).".to_owned());
        }
        while self.choices.len() < 2 || self.choices.len() == 2 && self.chance(0.5) {
            statements.push(self.choice());
        }
        for _ in 0..self.number(2, 7) {
            statements.push(self.rule());
        }
        if self.chance(0.2) {
            statements.push(self.externals());
        }
        if self.chance(0.3) {
            statements.push(self.closure());
        }
        if self.chance(0.2) {
            statements.push(self.doubled_closure());
        }
        if self.extra == Extra::OpenHeads {
            statements.push(self.open_rule());
        }

        statements.shuffle(self.rng);
        statements.join("\n") + "\n"
    }

    /// Adds a choice among some outcomes and none of them. Returns the atom that stands for each.
    fn coins(&mut self, probabilities: &[f64], key: &str) -> Vec<String> {
        let number = self.choices.len();
        let coins: Vec<String> = (0..probabilities.len())
            .map(|at| format!("coin({number},{at},{key})"))
            .collect();

        let facts = coins.iter().map(|coin| format!("{coin}."));
        let mut outcomes: Vec<(f64, String)> = probabilities.iter().copied().zip(facts).collect();
        outcomes.push((1.0 - probabilities.iter().sum::<f64>(), String::new()));
        self.choices.push(outcomes);
        coins
    }

    /// A probabilistic fact, rule or annotated disjunction.
    fn choice(&mut self) -> String {
        let probability = f64::from(self.number(1, 9)) / 16.0;
        self.bound.clear();
        match self.number(0, 9) {
            0 => {
                let [first, second] = [self.atom(), self.atom()];
                let body = self.literal();
                let [coin, other] = &self.coins(&[probability, 0.25], "0")[..] else {
                    unreachable!()
                };
                format!(
                    "«{probability}::{first}; 0.25::{second} :- {body}.\
                     ¦{first} :- {coin}, {body}. {second} :- {other}, {body}.»"
                )
            }
            1 => {
                // One instance for each of `t(1)` and `t(3)`.
                let first = self.choices.len();
                self.coins(&[probability], "1");
                self.coins(&[probability], "3");
                self.bound.push("X");
                let head = self.atom();
                let body = self.literal();
                format!(
                    "«{probability}::¦»{head} :- t(X), {body}«¦, coin({first}..{},0,X)».",
                    first + 1
                )
            }
            2 | 3 => {
                let head = self.atom();
                let body = self.literal();
                let coin = self.coins(&[probability], "0").remove(0);
                format!("«{probability}::¦»{head} :- {body}«¦, {coin}».")
            }
            _ => {
                let head = self.atom();
                let coin = self.coins(&[probability], "0").remove(0);
                format!("«{probability}::¦»{head}«¦ :- {coin}».")
            }
        }
    }

    /// External atoms. Whether a rule can derive one does not depend on the world, where clingo's
    /// answer would be an accident of what its grounder simplifies.
    fn externals(&mut self) -> String {
        let value = self.pick(&["true", "true", "free", "false"]);
        let rule = self.pick(&[
            "",
            "x :- not d(1).",
            "x :- t(2).",
            "x :- z. z :- not t(1).",
            "{ z }. x :- z.",
            "x :- x.",
        ]);
        self.bound.clear();
        let [first, second] = [self.atom(), self.atom()];
        format!(
            "#external x. [{value}] #external y(X) : t(X), not link(X,2). [true] {rule} \
             {first} :- x. {second} :- y(_), not x."
        )
    }

    /// A recursive predicate, which goal-directed grounding narrows.
    fn closure(&mut self) -> String {
        let rules = self.pick(&[
            "s(X,Y) :- s(X,Z), link(Z,Y). s(X,Y) :- link(X,Y), p(X).",
            "s(X,Y) :- s(Z,Y), link(X,Z), q(Z). s(X,X) :- d(X), a.",
            "s(X,Y) :- s(X,Z), s(Z,Y). s(X,Y) :- link(X,Y), not b.",
            "p(Y) :- p(X), link(X,Y).",
            "q(X) :- q(Y), d(X), Y = X\\3+1.",
        ]);
        rules.to_owned()
    }

    /// A doubly recursive closure over some edges, or a rule that is nearly one.
    fn doubled_closure(&mut self) -> String {
        self.bound.clear();
        let mut body = vec!["s(X,Z)".to_owned(), "s(Z,Y)".to_owned()];
        while self.chance(0.4) {
            let literal = self.literal();
            let tests = ["X != Y", "X != Y", "X != Z", "Z != Y", "t(Z)", "X < Y"];
            body.push(if self.chance(0.2) {
                literal
            } else {
                self.pick(&tests).to_owned()
            });
        }
        body.shuffle(self.rng);
        let mut text = format!("s(X,Y) :- {}.", body.join(", "));

        let [from, to] = [self.term(), self.term()];
        let coin = self.coins(&[0.375], "0").remove(0);
        text += &format!(" «0.375::¦»s({from},{to})«¦ :- {coin}». ");
        text += self.pick(&[
            "s(X,Y) :- link(X,Y).",
            "s(X,Y) :- link(X,Y), not p(X).",
            "s(X,Y) :- link(Y,X), a. s(1,3).",
            "s(X,Y) :- s(Y,X). s(1,2) :- b.",
            "{ s(1,3) }. s(1,2). s(2,3) :- c.",
        ]);
        text + self.pick(&["", " c :- s(1,3).", " q(X) :- s(X,1).", " q(X) :- s(2,X)."])
    }

    /// A rule whose head has a variable that its body does not bind.
    fn open_rule(&mut self) -> String {
        self.bound.clear();
        let literal = self.literal();
        let open = "«¦, d(O)»";
        match self.number(0, 5) {
            0 => format!("{}(«_¦1..3»).", self.pick(&["p", "q"])),
            1 => format!("s(O,O) :- {literal}{open}."),
            2 => format!("s(X,O) :- p(X), O != X{open}."),
            3 => format!(
                "p(O) :- O > 1, not {}(O), {literal}{open}.",
                self.pick(&["p", "q", "t"])
            ),
            4 => format!("q(O) :- O > 1, not t(S), S = O\\3+1{open}."),
            _ => format!("q(O) :- {literal}{open}."),
        }
    }

    fn rule(&mut self) -> String {
        self.bound.clear();
        let mut body = Vec::new();
        if !self.chance(self.groundness) {
            body.push(self.binder("X"));
            if self.chance(0.4) {
                body.push(self.binder("Y"));
            }
        }
        for _ in 0..self.number(i32::from(body.is_empty()), 2) {
            body.push(if self.chance(self.variety) {
                self.test()
            } else {
                self.literal()
            });
        }

        body.shuffle(self.rng);
        let head = if self.chance(self.variety / 2.0) {
            self.compound_head()
        } else {
            self.atom()
        };
        format!("{head} :- {}.", body.join("; "))
    }

    fn compound_head(&mut self) -> String {
        let [first, second] = [self.small_atom(), self.small_atom()];
        match self.number(0, 10) {
            0 => String::new(),
            1 | 2 => format!("{{ {first} }}"),
            3 | 4 => format!("{first} ; {second}"),
            5 => format!(
                "1 {{ {}(L) : {} }} 2",
                self.pick(&["p", "q"]),
                self.condition()
            ),
            6 => format!("{}(L) : {}", self.pick(&["p", "q"]), self.condition()),
            7 => format!("p(L\\3+1) : {} ; {first}", self.pick(&["d(L)", "q(L)"])),
            8 => format!("#sum {{ L-2,L : q(L\\3+1) : {} }} 0", self.condition()),
            9 => format!("{first} ; {} != 2", self.term()),
            _ => format!("{first} ; not {second}"),
        }
    }

    /// Literals that bind `variable` to values from 1 to 3.
    fn binder(&mut self, variable: &'static str) -> String {
        let other = self.term();
        let usual = [
            "d(V)",
            "t(V)",
            "p(V)",
            "p(V)",
            "q(V)",
            "q(V)",
            "s(V,_)",
            "s(T,V)",
            "s(V,T)",
            "link(T,V)",
        ];
        let closed = [
            "V = 1..2",
            "V = (1;3)",
            "V = T\\3+1",
            "1 <= V <= 3",
            "not V > 3, not V < 2",
            "-q(V)",
        ];
        let solved = [
            "p(V+1), V > 0",
            "q(4-V)",
            "p(2*V-1)",
            "10-V > 6, V > 0",
            "V+1 = T, 0 < V",
            "0 < V < 3",
            "0 < V, V < 7/2",
            "q(V+(0;1)), V > 0",
        ];
        let decimal = [
            "1 <= V <= 3, «V < 2.5¦2*V < 5»",
            "«1.5 < V < 3.5¦3 < 2*V < 7»",
            "w(WV), d(V), «V < WV¦2*V < WV»",
        ];

        let extra = self.extra;
        let template = match extra {
            _ if !self.chance(self.variety) => self.pick(&usual),
            _ if self.chance(0.2) => "d(V), V = #count { L : C }",
            Extra::Decimals if self.chance(0.6) => self.pick(&decimal),
            Extra::Nothing | Extra::Decimals if self.chance(0.6) => self.pick(&solved),
            _ => self.pick(&closed),
        };
        let condition = self.condition();
        self.bound.push(variable);
        template
            .replace('V', variable)
            .replace('T', &other)
            .replace('C', &condition)
    }

    /// A comparison, an aggregate, a conditional literal or some other test of bound variables.
    fn test(&mut self) -> String {
        let relation = self.pick(&["<", "<=", ">", ">=", ">=", "=", "!="]);
        let [left, right] = [self.term(), self.term()];
        match self.number(0, 12) {
            // Clingo itself would hang on `X < Y, Y < X`, but compares tuples in the same way.
            0 | 1 => format!("«{left} {relation} {right}¦({left},) {relation} ({right},)»"),
            2 if self.extra == Extra::Decimals => {
                format!("«{left} {relation} 1.5¦2*{left} {relation} 3»")
            }
            2 | 3 if self.extra != Extra::OpenHeads => {
                format!(
                    "{}{}({left}{})",
                    self.sign(),
                    self.pick(&["p", "q"]),
                    self.pick(&["-1", "+1", "*2"])
                )
            }
            2..=4 => format!("{} : {}", self.literal(), self.literal()),
            5 => format!(
                "{}{}(L) : {}",
                self.sign(),
                self.pick(&["p", "q"]),
                self.condition()
            ),
            6 => self
                .pick(&[
                    "not p(_)",
                    "not s(_,_)",
                    "not not a",
                    "q(_)",
                    "p(1;2)",
                    "q(1..2)",
                ])
                .to_owned(),
            7 | 8 => {
                let function = self.pick(&["#count", "#count", "#sum", "#max", "#min"]);
                format!(
                    "{}{function} {{ L : {} }} {relation} {right}",
                    self.sign(),
                    self.condition()
                )
            }
            9 => format!(
                "{left} {{ {}(L) : {} }}",
                self.pick(&["p", "q"]),
                self.condition()
            ),
            10 => format!("{left} {{ L/2 {relation} 1 : {} }}", self.condition()),
            _ => {
                let elements: Vec<String> = (0..3)
                    .map(|at| format!("{},{at} : {}", self.number(-1, 2), self.literal()))
                    .collect();
                format!(
                    "#sum {{ {} }} {relation} {}",
                    elements.join("; "),
                    self.number(0, 2)
                )
            }
        }
    }

    /// A condition that binds the local variable `L`.
    fn condition(&mut self) -> String {
        let other = self.term();
        let options = [
            "d(L)",
            "p(L)",
            "q(L)",
            "s(T,L)",
            "t(L), not q(L)",
            "not p(L), d(L)",
            "2 <= L <= 3, a",
        ];
        let extra = self.extra;
        let template = match extra {
            Extra::Decimals if self.chance(0.3) => "1 <= L <= 3, «L > 1.5¦2*L > 3»",
            _ => self.pick(&options),
        };
        template.replace('T', &other)
    }

    fn query(&mut self) -> String {
        let literals: Vec<String> = (0..self.number(1, 5) / 5 + 1)
            .map(|_| self.literal())
            .collect();
        literals.join(", ")
    }

    fn sign(&mut self) -> &'static str {
        if self.chance(self.negation) {
            "not "
        } else {
            ""
        }
    }

    fn literal(&mut self) -> String {
        format!("{}{}", self.sign(), self.atom())
    }

    fn atom(&mut self) -> String {
        if self.chance(0.12) {
            format!("s({},{})", self.term(), self.term())
        } else {
            self.small_atom()
        }
    }

    /// An atom of a predicate with few instances, so that a choice of it makes few answer sets.
    fn small_atom(&mut self) -> String {
        let is_propositional = self.chance(if self.bound.is_empty() { 0.65 } else { 0.3 });
        if is_propositional {
            return self.pick(&["a", "b", "c"]).to_owned();
        }
        let predicate = if self.chance(0.03) {
            "-q"
        } else {
            self.pick(&["p", "q"])
        };
        format!("{predicate}({})", self.term())
    }

    fn term(&mut self) -> String {
        match self.bound.choose(self.rng).copied() {
            Some(variable) if self.chance(0.8) => variable.to_owned(),
            _ => self.number(1, 3).to_string(),
        }
    }
}
