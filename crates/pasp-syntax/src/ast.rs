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
    Rule(Head, Vec<Literal>),
    /// A probabilistic fact, rule or annotated disjunction.
    Annotated(Vec<Alternative>, Vec<Literal>),
    /// `(atom | condition)[low, high].`
    Statistical(Box<(Term, Vec<Literal>, [Term; 2])>),
    /// `#query(query | evidence)`.
    Query(Vec<GoalLiteral>, Vec<GoalLiteral>),
    /// `#positive(id, atom).` or `#negative(id, atom).`
    Observation(Box<(Term, GoalLiteral)>),
    /// `#train(ids).`
    Train(Vec<Term>),
    /// `#test(ids).`
    Test(Vec<Term>),
    /// `#const name = term.`
    Const(String, Term),
    /// `#include "path".`
    Include(String),
    /// `#external atom : condition. [value]`
    External(Box<(Term, Vec<Literal>, String)>),
    /// `#program name.` Only the part `base` is grounded.
    Part(String),
    /// `prob_optimize(query, [objective], [constraints], _).`
    Optimize(Box<Optimization>),
    /// A weighted sum to bound, maximize or minimize.
    Sum(Box<(Aim<Term>, Vec<Reward>)>),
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
    Interval(Box<[Term; 2]>),
    /// `t(start, X, ..)`: a start value, and the terms that each get a parameter of their own.
    Learnable(Option<Term>, Vec<Term>),
    /// `optimizable [low, high]`.
    Optimizable(Option<Box<[Term; 2]>>),
    /// `?`: a decision, or learnable when learning.
    Open,
    /// `decision atom.`
    Decision,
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
    pub(crate) fn negated(self) -> Self {
        if self == Self::Not {
            Self::NotNot
        } else {
            Self::Not
        }
    }
}

/// One part of a body, a condition or a head.
#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    /// An atom.
    Atom(Sign, Term),
    /// A comparison, or a chain of them.
    Compare(Sign, Term, Vec<(Relation, Term)>),
    /// `#true` or `#false`.
    Bool(bool),
    /// `literal : condition`.
    Conditional(Box<Literal>, Vec<Literal>),
    /// An aggregate.
    Aggregate(Sign, Box<Aggregate>),
    /// `(a, b ; c)`. Lowering removes these.
    Group(Sign, Vec<Vec<Literal>>),
}

/// How two terms compare.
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
    /// Every spelling, with the one that is printed first. Lowering leaves only the first six relations.
    pub(crate) const SPELLINGS: [(&str, Relation); 19] = [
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
}

/// `left #function { elements } right`.
#[derive(Clone, Debug, PartialEq)]
pub struct Aggregate {
    /// `#count`, `#sum`, `#sum+`, `#min`, `#max`, or empty for plain braces.
    pub function: &'static str,
    /// The guard before the braces.
    pub left: Option<(Term, Relation)>,
    /// The elements.
    pub elements: Vec<Element>,
    /// The guard after the braces.
    pub right: Option<(Relation, Term)>,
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

/// An atom or its default negation, in a query or an observation.
#[derive(Clone, Debug, PartialEq)]
pub struct GoalLiteral {
    /// The atom.
    pub atom: Term,
    /// Whether it must be true.
    pub positive: bool,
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
    /// Keep it from a minimum to a maximum.
    Within(Option<T>, Option<T>),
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
