//! Statements as they were written.

use crate::{Span, Term};

/// One statement and where it stands.
#[derive(Clone, Debug, PartialEq)]
pub struct Statement {
    /// What it says.
    pub kind: Kind,
    /// Its text, with the full stop.
    pub span: Span,
}

/// What a statement says.
#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    /// A fact, rule or constraint.
    Rule {
        /// What follows from the body.
        head: Head,
        /// The literals after `:-`.
        body: Vec<Literal>,
    },
    /// A probabilistic fact, rule or annotated disjunction.
    Annotated {
        /// The atoms, of which at most one is chosen.
        heads: Vec<Alternative>,
        /// The literals after `:-`.
        body: Vec<Literal>,
        /// Whether `map` or `map_query` stands before it.
        is_map: bool,
    },
    /// `probability :- body.`: a constraint that is in force in some worlds.
    UncertainConstraint {
        /// How likely it is to be in force.
        probability: Term,
        /// The literals after `:-`.
        body: Vec<Literal>,
    },
    /// `(atom | condition)[low, high].`
    Statistical(Box<Statistical>),
    /// `#query(query | evidence)`.
    Query {
        /// The conjunction whose probability is asked.
        query: Vec<GoalLiteral>,
        /// The conjunction that is given.
        evidence: Vec<GoalLiteral>,
    },
    /// `#positive(id, atom).` or `#negative(id, atom).`
    Observation(Box<Observation>),
    /// `#train(ids).`
    Train(Vec<Term>),
    /// `#test(ids).`
    Test(Vec<Term>),
    /// `#const name = term.`
    Const(Definition),
    /// `#include "path".`
    Include(String),
    /// Prolog's `:- consult(path).` and its like.
    Consult(String),
    /// `#external atom : body. [value]`
    External(Box<External>),
    /// `#program name(parameters).` Only the part `base` without parameters is grounded.
    Part(Term),
    /// `prob_optimize(query, [objective], [constraints], _).`
    Optimize(Box<Optimization>),
    /// A weighted sum to bound, maximize or minimize.
    Sum(Box<Sum>),
    /// `#semantics logic, semantics.`
    Semantics(Semantics),
    /// `#learn "file", option = value, ... .`
    Learn {
        /// The file of interpretations.
        file: String,
        /// The names of the options, which are dPASP's and have no effect.
        options: Vec<String>,
    },
    /// `#inference method.`
    Inference(String),
}

impl Kind {
    /// The name of the atom that tells whether an [uncertain constraint](Self::UncertainConstraint)
    /// is in force. Its argument is the number of the statement.
    pub(crate) const IN_FORCE: &str = "in force";
}

/// What a program says of its own meaning.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Semantics {
    /// Which models a world has.
    pub logic: Option<Logic>,
    /// Whether they share its mass evenly, and not as under the credal semantics.
    pub is_maxent: Option<bool>,
}

/// Which models a world has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Logic {
    /// Its stable models, which are its answer sets.
    #[default]
    Stable,
    /// Its partial stable models, in which atoms may be undefined.
    Partial,
    /// The partial stable models whose undefined atoms are minimal by inclusion.
    LStable,
    /// Its stable models, or if it has none, one model in which every atom is undefined.
    SmProbLog,
}

impl Logic {
    /// All logics.
    pub const ALL: &[Self] = &[Self::Stable, Self::Partial, Self::LStable, Self::SmProbLog];

    /// Its name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Stable => "stable",
            Self::Partial => "partial",
            Self::LStable => "lstable",
            Self::SmProbLog => "smproblog",
        }
    }
}

/// `(atom | condition)[low, high].`
#[derive(Clone, Debug, PartialEq)]
pub struct Statistical {
    /// What holds for some instances of the condition.
    pub atom: Term,
    /// The instances that are counted.
    pub condition: Vec<Literal>,
    /// The share of the instances for which the atom holds.
    pub share: Interval<Term>,
}

/// One literal of an interpretation.
#[derive(Clone, Debug, PartialEq)]
pub struct Observation {
    /// The name of the interpretation.
    pub id: Term,
    /// What was observed.
    pub literal: GoalLiteral,
}

/// `#const name = value. [priority]`
#[derive(Clone, Debug, PartialEq)]
pub struct Definition {
    /// The constant.
    pub name: String,
    /// What replaces it.
    pub value: Term,
    /// Which other definitions of the name it beats.
    pub priority: Priority,
}

/// Of several definitions of one constant, the one with the highest priority counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Priority {
    /// A plain `#const`, or one marked `[default]`.
    Default,
    /// A `#const` marked `[override]`.
    Override,
    /// A definition from outside the program.
    Caller,
}

/// `#external atom : body. [value]`
#[derive(Clone, Debug, PartialEq)]
pub struct External {
    /// The atom.
    pub atom: Term,
    /// Which of its instances are declared.
    pub body: Vec<Literal>,
    /// A term that grounds to `true`, `false`, `free` or `release`.
    pub value: Term,
}

/// A weighted sum, and what is asked of it.
#[derive(Clone, Debug, PartialEq)]
pub struct Sum {
    /// What is asked.
    pub aim: Aim<Term>,
    /// The terms of the sum.
    pub rewards: Vec<Reward>,
}

/// `[low, high]`, with both ends included.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval<T> {
    /// The lower end.
    pub low: T,
    /// The upper end.
    pub high: T,
}

/// The head of a rule.
#[derive(Clone, Debug, PartialEq)]
pub enum Head {
    /// One literal, several, or none for a constraint.
    Disjunction(Vec<Literal>),
    /// A choice or a head aggregate.
    Aggregate(Box<Aggregate>),
}

/// One annotated atom in a head.
#[derive(Clone, Debug, PartialEq)]
pub struct Alternative {
    /// What stands beside the atom.
    pub annotation: Annotation,
    /// The atom.
    pub atom: Term,
    /// The text of both.
    pub span: Span,
    /// The text of the atom.
    pub atom_span: Span,
}

/// What stands before `::`.
#[derive(Clone, Debug, PartialEq)]
pub enum Annotation {
    /// A number, or arithmetic over the body's variables.
    Probability(Term),
    /// `[low, high]`.
    Interval(Box<Interval<Term>>),
    /// `t(start, X, ..)`.
    Learnable {
        /// The value that learning starts from.
        start: Option<Term>,
        /// The terms whose values each get a parameter of their own.
        per: Vec<Term>,
    },
    /// `optimizable [low, high]`.
    Optimizable(Option<Box<Interval<Term>>>),
    /// `?`: a decision, or learnable when learning.
    Open,
    /// `decision atom.`
    Decision,
    /// `abducible atom.`
    Abducible,
}

/// Default negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sign {
    /// None.
    Positive,
    /// `not`.
    Not,
    /// `not not`.
    NotNot,
}

impl Sign {
    /// The sign with one more `not`.
    pub fn negated(self) -> Self {
        match self {
            Self::Positive | Self::NotNot => Self::Not,
            Self::Not => Self::NotNot,
        }
    }

    /// The truth of a literal with this sign, given that of its atom.
    pub(crate) fn apply(self, truth: bool) -> bool {
        match self {
            Self::Positive | Self::NotNot => truth,
            Self::Not => !truth,
        }
    }
}

/// One part of a body, a condition or a head.
#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    /// An atom.
    Atom(Sign, Term),
    /// A comparison, or a chain of them: the first term, and the others.
    Compare(Sign, Term, Vec<Comparand>),
    /// `#true` or `#false`.
    Bool(bool),
    /// `literal : condition`.
    Conditional(Box<Literal>, Vec<Literal>),
    /// An aggregate.
    Aggregate(Sign, Box<Aggregate>),
    /// `(a, b ; c)`. Lowering removes these.
    Group(Sign, Vec<Vec<Literal>>),
}

impl Literal {
    /// `left relation right`.
    pub fn comparison(left: Term, relation: Relation, right: Term) -> Self {
        Self::Compare(
            Sign::Positive,
            left,
            vec![Comparand {
                relation,
                term: right,
            }],
        )
    }
}

/// A term of a comparison other than the first: the `< Y` or the `<= 3` of `X < Y <= 3`.
#[derive(Clone, Debug, PartialEq)]
pub struct Comparand {
    /// How the term before it relates to this one.
    pub relation: Relation,
    /// The term.
    pub term: Term,
}

/// How two terms compare. The first six relations are clingo's, and lowering leaves no others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "`SPELLINGS` spells each")]
pub enum Relation {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Is,
    SameNumber,
    OtherNumber,
    Before,
    NotAfter,
    After,
    NotBefore,
}

impl Relation {
    /// Every spelling. A relation is printed in the first of its own.
    const SPELLINGS: [(&str, Relation); 19] = [
        ("=", Self::Equal),
        ("!=", Self::Unequal),
        ("<", Self::Less),
        ("<=", Self::AtMost),
        (">", Self::Greater),
        (">=", Self::AtLeast),
        ("is", Self::Is),
        ("=:=", Self::SameNumber),
        ("=\\=", Self::OtherNumber),
        ("@<", Self::Before),
        ("@=<", Self::NotAfter),
        ("@>", Self::After),
        ("@>=", Self::NotBefore),
        ("==", Self::Equal),
        ("\\=", Self::Unequal),
        ("\\==", Self::Unequal),
        ("<>", Self::Unequal),
        ("=<", Self::AtMost),
        ("≠", Self::Unequal),
    ];

    /// The relation that is spelled `text`.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let mut spellings = Self::SPELLINGS.into_iter();
        spellings.find_map(|(spelling, relation)| (spelling == text).then_some(relation))
    }

    /// How the relation is printed.
    pub(crate) fn symbol(self) -> &'static str {
        let mut spellings = Self::SPELLINGS.into_iter();
        let (spelling, _) = spellings
            .find(|&(_, relation)| relation == self)
            .expect("every relation has a spelling");
        spelling
    }

    /// Whether this is `<`, `<=`, `>` or `>=`.
    pub(crate) fn is_order(self) -> bool {
        matches!(
            self,
            Self::Less | Self::AtMost | Self::Greater | Self::AtLeast
        )
    }

    /// Whether clingo has this relation.
    pub(crate) fn is_clingo(self) -> bool {
        self.is_order() || matches!(self, Self::Equal | Self::Unequal)
    }
}

/// `left #function { elements } right`.
#[derive(Clone, Debug, PartialEq)]
pub struct Aggregate {
    /// What is computed from the elements.
    pub function: AggregateFunction,
    /// The guard before the braces.
    pub left: Option<Guard>,
    /// The elements.
    pub elements: Vec<Element>,
    /// The guard after the braces.
    pub right: Option<Guard>,
}

impl Aggregate {
    /// `{ atom }`.
    pub fn free_choice(atom: Term) -> Self {
        let element = Element {
            terms: Vec::new(),
            literal: Some(Literal::Atom(Sign::Positive, atom)),
            condition: Vec::new(),
        };
        Self {
            function: AggregateFunction::Cardinality,
            left: None,
            elements: vec![element],
            right: None,
        }
    }

    /// The guards, from left to right.
    pub fn guards(&self) -> impl Iterator<Item = &Guard> {
        self.left.iter().chain(&self.right)
    }

    /// The guards from left to right, to change.
    pub fn guards_mut(&mut self) -> impl Iterator<Item = &mut Guard> {
        self.left.iter_mut().chain(&mut self.right)
    }
}

/// What an aggregate computes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AggregateFunction {
    /// Plain braces, which count literals and have no tuples.
    Cardinality,
    /// `#count`.
    Count,
    /// `#sum`.
    Sum,
    /// `#sum+`, which leaves out negative weights.
    SumPlus,
    /// `#min`.
    Min,
    /// `#max`.
    Max,
}

impl AggregateFunction {
    /// The functions that have a keyword.
    pub(crate) const NAMED: [Self; 5] =
        [Self::Count, Self::Sum, Self::SumPlus, Self::Min, Self::Max];

    /// What stands before the braces.
    pub(crate) fn keyword(self) -> &'static str {
        match self {
            Self::Cardinality => "",
            Self::Count => "#count",
            Self::Sum => "#sum",
            Self::SumPlus => "#sum+",
            Self::Min => "#min",
            Self::Max => "#max",
        }
    }
}

/// A bound on an aggregate.
#[derive(Clone, Debug, PartialEq)]
pub struct Guard {
    /// The relation as it is written, so that both guards of `1 <= { .. } <= 2` have `<=`.
    pub relation: Relation,
    /// What the aggregate is compared with.
    pub bound: Term,
}

/// `terms : literal : condition`, of which each kind of aggregate uses a part.
#[derive(Clone, Debug, PartialEq)]
pub struct Element {
    /// The tuple.
    pub terms: Vec<Term>,
    /// The literal, in a head or in plain braces.
    pub literal: Option<Literal>,
    /// The condition.
    pub condition: Vec<Literal>,
}

impl Element {
    /// The literal, if it has one, and then those of the condition.
    pub fn literals(&self) -> impl Iterator<Item = &Literal> {
        self.literal.iter().chain(&self.condition)
    }
}

/// An atom or its default negation, in a query or an observation.
#[derive(Clone, Debug, PartialEq)]
pub struct GoalLiteral {
    /// The atom.
    pub atom: Term,
    /// Whether it stands without `not`.
    pub positive: bool,
    /// Whether the claim, or with `not` the denial, is that the atom is undefined.
    pub is_undefined: bool,
}

impl GoalLiteral {
    /// `atom` if `positive`, else `not atom`.
    pub fn new(atom: Term, positive: bool) -> Self {
        Self {
            atom,
            positive,
            is_undefined: false,
        }
    }
}

/// Two arithmetic expressions over probabilities, compared.
#[derive(Clone, Debug, PartialEq)]
pub struct Comparison {
    /// The left side.
    pub left: Term,
    /// Equal, less, at most, greater or at least.
    pub relation: Relation,
    /// The right side.
    pub right: Term,
    /// The text.
    pub span: Span,
}

/// The arguments of `prob_optimize/4`.
#[derive(Clone, Debug, PartialEq)]
pub struct Optimization {
    /// The atom whose probability is reported.
    pub query: Term,
    /// The expressions whose sum is minimized.
    pub objective: Vec<Term>,
    /// The constraints.
    pub constraints: Vec<Comparison>,
}

/// What is asked of a weighted sum.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Aim<T> {
    /// Make it greatest.
    Maximize,
    /// Make it least.
    Minimize,
    /// Keep it within bounds.
    Within {
        /// The least value that is allowed.
        minimum: Option<T>,
        /// The greatest value that is allowed.
        maximum: Option<T>,
    },
}

/// `literal => value :- body.`
#[derive(Clone, Debug, PartialEq)]
pub struct Reward {
    /// What is rewarded.
    pub literal: GoalLiteral,
    /// The reward.
    pub value: Term,
    /// Which instances count.
    pub body: Vec<Literal>,
}
