//! Statements back to text, in a form that this parser reads. Clingo reads it too, once it is lowered.

use std::fmt::{self, Display, Formatter};

use crate::ast::{
    Aggregate, Aim, Alternative, Annotation, Comparison, GoalLiteral, Head, Kind, Literal,
    Relation, Reward, Sign,
};
use crate::lexer::is_bare_name;
use crate::{BinaryOp, Signature, Term, UnaryOp};

/// Displays items with a separator between them.
pub struct Joined<'a, T>(pub &'a [T], pub &'a str);

impl<T: Display> Display for Joined<'_, T> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.0.iter().enumerate().try_for_each(|(index, item)| {
            write!(f, "{}{item}", if index > 0 { self.1 } else { "" })
        })
    }
}

/// Displays ` :- body`, or nothing for an empty one.
pub struct Body<'a>(pub &'a [Literal]);

impl Display for Body<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut separator = " :- ";
        for literal in self.0 {
            write!(f, "{separator}{literal}")?;
            // After a condition, a comma would continue it.
            separator = if matches!(literal, Literal::Conditional(..)) {
                "; "
            } else {
                ", "
            };
        }
        Ok(())
    }
}

fn quote(f: &mut Formatter<'_>, text: &str, mark: char) -> fmt::Result {
    let escaped = text
        .replace('\\', "\\\\")
        .replace('\n', "\\n")
        .replace(mark, &format!("\\{mark}"));
    write!(f, "{mark}{escaped}{mark}")
}

fn name(f: &mut Formatter<'_>, name: &str) -> fmt::Result {
    if is_bare_name(name) {
        f.write_str(name)
    } else {
        quote(f, name, '\'')
    }
}

fn operand(f: &mut Formatter<'_>, term: &Term, enclose: bool) -> fmt::Result {
    if enclose {
        write!(f, "({term})")
    } else {
        term.fmt(f)
    }
}

fn binds_looser(term: &Term, precedence: u8) -> bool {
    matches!(term, Term::Binary(op, ..) if op.precedence() < precedence)
}

impl Display for Term {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(value) => value.fmt(f),
            Self::Real(value) => value.fmt(f),
            Self::Str(text) => quote(f, text, '"'),
            Self::Var(variable) => f.write_str(variable),
            Self::Infimum => f.write_str("#inf"),
            Self::Supremum => f.write_str("#sup"),
            Self::Call(function, arguments) => write!(f, "@{function}({})", Joined(arguments, ",")),
            Self::Func(function, items) if function.is_empty() => {
                write!(
                    f,
                    "({}{})",
                    Joined(items, ","),
                    if items.len() == 1 { "," } else { "" }
                )
            }
            Self::Func(function, arguments) => {
                name(f, function)?;
                if arguments.is_empty() {
                    Ok(())
                } else {
                    write!(f, "({})", Joined(arguments, ","))
                }
            }
            Self::Pool(items) => match items[0].signature().filter(|_| self.is_atom()) {
                Some(predicate) => {
                    f.write_str(if predicate.negated { "-" } else { "" })?;
                    name(f, predicate.name)?;
                    let lists: Vec<_> = items
                        .iter()
                        .map(|atom| Joined(atom.arguments(), ","))
                        .collect();
                    write!(f, "({})", Joined(&lists, ";"))
                }
                None => write!(f, "({})", Joined(items, ";")),
            },
            Self::Unary(UnaryOp::Abs, inner) => write!(f, "|({inner})|"),
            Self::Unary(op, inner) => {
                f.write_str(match op {
                    UnaryOp::Minus => "-",
                    UnaryOp::BitNot => "~",
                    _ => "not ",
                })?;
                operand(f, inner, binds_looser(inner, u8::MAX))
            }
            Self::Binary(op, left, right) => {
                operand(
                    f,
                    left,
                    binds_looser(left, op.precedence() + u8::from(*op == BinaryOp::Power)),
                )?;
                f.write_str(op.symbol())?;
                operand(f, right, binds_looser(right, op.precedence() + 1))
            }
        }
    }
}

impl Display for Signature<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(if self.negated { "-" } else { "" })?;
        name(f, self.name)?;
        write!(f, "/{}", self.arity)
    }
}

impl Display for Sign {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&"not ".repeat(*self as usize))
    }
}

impl Display for Relation {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(Self::SPELLINGS[*self as usize].0)
    }
}

/// A term at the start of a literal, where its own `not` would be read as the literal's.
fn leading(term: &Term) -> String {
    let text = term.to_string();
    if text.starts_with("not ") {
        format!("({text})")
    } else {
        text
    }
}

impl Display for Literal {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Atom(sign, atom) => write!(f, "{sign}{atom}"),
            Self::Compare(sign, first, rest) => {
                write!(f, "{sign}{}", leading(first))?;
                rest.iter()
                    .try_for_each(|(relation, term)| write!(f, " {relation} {term}"))
            }
            Self::Bool(value) => write!(f, "#{value}"),
            Self::Conditional(literal, condition) => {
                write!(f, "{literal} : {}", Joined(condition, ", "))
            }
            Self::Aggregate(sign, aggregate) => write!(f, "{sign}{aggregate}"),
            Self::Group(sign, bodies) => {
                let bodies: Vec<_> = bodies.iter().map(|body| Joined(body, ", ")).collect();
                write!(f, "{sign}({})", Joined(&bodies, " ; "))
            }
        }
    }
}

impl Display for Aggregate {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.left
            .iter()
            .try_for_each(|(term, relation)| write!(f, "{} {relation} ", leading(term)))?;
        write!(f, "{}{{ ", self.function)?;
        for (index, element) in self.elements.iter().enumerate() {
            write!(
                f,
                "{}{}",
                if index > 0 { "; " } else { "" },
                Joined(&element.terms, ",")
            )?;
            if let Some(literal) = &element.literal {
                write!(
                    f,
                    "{}{literal}",
                    if self.function.is_empty() { "" } else { " : " }
                )?;
            }
            if !element.condition.is_empty()
                || element.terms.is_empty() && element.literal.is_none()
            {
                write!(f, " : {}", Joined(&element.condition, ", "))?;
            }
        }
        f.write_str(" }")?;
        self.right
            .iter()
            .try_for_each(|(relation, term)| write!(f, " {relation} {term}"))
    }
}

impl Display for Head {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Disjunction(literals) => Joined(literals, "; ").fmt(f),
            Self::Aggregate(aggregate) => aggregate.fmt(f),
        }
    }
}

impl Display for GoalLiteral {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}{}",
            if self.positive { "" } else { "not " },
            self.atom
        )
    }
}

impl Display for Comparison {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} {}", self.left, self.relation, self.right)
    }
}

impl Display for Reward {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{} => {}{}.", self.literal, self.value, Body(&self.body))
    }
}

impl Display for Alternative {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match &self.annotation {
            // A constant's name could be read as a keyword.
            Annotation::Probability(term) if term.to_string().starts_with(char::is_lowercase) => {
                write!(f, "({term})::")
            }
            Annotation::Probability(term) => write!(f, "{term}::"),
            Annotation::Interval(ends) => write!(f, "[{}]::", Joined(&ends[..], ",")),
            Annotation::Learnable(start, per) => {
                let start = start.clone().unwrap_or(Term::Var("_".to_owned()));
                write!(f, "t({})::", Joined(&[&[start], &per[..]].concat(), ","))
            }
            Annotation::Optimizable(None) => f.write_str("optimizable::"),
            Annotation::Optimizable(Some(ends)) => {
                write!(f, "optimizable [{}]::", Joined(&ends[..], ","))
            }
            Annotation::Open => f.write_str("?::"),
            Annotation::Decision => f.write_str("decision "),
        }?;
        self.atom.fmt(f)
    }
}

impl Display for Kind {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rule(Head::Disjunction(head), body) if head.is_empty() && body.is_empty() => {
                f.write_str(":- .")
            }
            Self::Rule(head, body) => write!(f, "{head}{}.", Body(body)),
            Self::Annotated(alternatives, body) => {
                write!(f, "{}{}.", Joined(alternatives, "; "), Body(body))
            }
            Self::Statistical(parts) => {
                write!(
                    f,
                    "({} | {})[{}].",
                    parts.0,
                    Joined(&parts.1, ", "),
                    Joined(&parts.2, ",")
                )
            }
            Self::Query(query, evidence) if evidence.is_empty() => {
                write!(f, "#query({}).", Joined(query, ", "))
            }
            Self::Query(query, evidence) => write!(
                f,
                "#query({} | {}).",
                Joined(query, ", "),
                Joined(evidence, ", ")
            ),
            Self::Observation(parts) => {
                write!(
                    f,
                    "#{}({},{}).",
                    if parts.1.positive {
                        "positive"
                    } else {
                        "negative"
                    },
                    parts.0,
                    parts.1.atom
                )
            }
            Self::Train(ids) => write!(f, "#train({}).", Joined(ids, ",")),
            Self::Test(ids) => write!(f, "#test({}).", Joined(ids, ",")),
            Self::Const(name, value) => write!(f, "#const {name} = {value}."),
            Self::Include(path) => write!(f, "#include {}.", Term::Str(path.clone())),
            Self::External(parts) => write!(
                f,
                "#external {} : {}. [{}]",
                parts.0,
                Joined(&parts.1, ", "),
                parts.2
            ),
            Self::Part(name) => write!(f, "#program {}.", Term::func(name, Vec::new())),
            Self::Optimize(task) => {
                let (objective, constraints) = (
                    Joined(&task.objective, ", "),
                    Joined(&task.constraints, ", "),
                );
                write!(
                    f,
                    "prob_optimize({}, [{objective}], [{constraints}], _).",
                    task.query
                )
            }
            Self::Sum(parts) => {
                let rewards = Joined(&parts.1, " ");
                match &parts.0 {
                    Aim::Maximize => write!(f, "#maximize {{ {rewards} }}."),
                    Aim::Minimize => write!(f, "#minimize {{ {rewards} }}."),
                    Aim::Within(low, high) => {
                        write!(
                            f,
                            "{} {{ {rewards} }} {}.",
                            Joined(low.as_slice(), ""),
                            Joined(high.as_slice(), "")
                        )
                    }
                }
            }
        }
    }
}
