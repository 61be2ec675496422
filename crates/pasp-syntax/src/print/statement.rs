//! Whole statements to text.

use std::fmt::{self, Display, Formatter};

use super::{Body, Conjunction, Joined};
use crate::Term;
use crate::ast::{
    Aim, Alternative, Annotation, Comparison, Definition, External, Interval, Kind, Logic,
    Observation, Optimization, Priority, Reward, Semantics, Statistical, Sum,
};

impl Display for Kind {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rule { head, body } if head.is_empty() && body.is_empty() => f.write_str(":- ."),
            Self::Rule { head, body } => write!(f, "{head}{}.", Body(body)),
            Self::Annotated {
                heads,
                body,
                is_map,
            } => {
                let mark = if *is_map { "map " } else { "" };
                write!(f, "{mark}{}{}.", Joined(heads, "; "), Body(body))
            }
            Self::UncertainConstraint { probability, body } => {
                write!(f, "{probability} :- {}.", Conjunction(body))
            }
            Self::Statistical(statistical) => statistical.fmt(f),
            Self::Query { query, evidence } => {
                write!(f, "#query({}", Joined(query, ", "))?;
                if !evidence.is_empty() {
                    write!(f, " | {}", Joined(evidence, ", "))?;
                }
                f.write_str(").")
            }
            Self::Observation(observation) => observation.fmt(f),
            Self::Train(ids) => write!(f, "#train({}).", Joined(ids, ",")),
            Self::Test(ids) => write!(f, "#test({}).", Joined(ids, ",")),
            Self::Const(definition) => definition.fmt(f),
            Self::Include(path) => write!(f, "#include {}.", Term::Str(path.clone())),
            Self::Consult(path) => write!(f, ":- use_module({}).", Term::Str(path.clone())),
            Self::External(external) => external.fmt(f),
            Self::Part(name) => write!(f, "#program {name}."),
            Self::Optimize(task) => task.fmt(f),
            Self::Sum(sum) => sum.fmt(f),
            Self::Semantics(semantics) => semantics.fmt(f),
            Self::Learn { file, options } => {
                write!(f, "#learn {}", Term::Str(file.clone()))?;
                for option in options {
                    write!(f, ", {option} = none")?;
                }
                f.write_str(".")
            }
            Self::Inference(method) => write!(f, "#inference {method}."),
        }
    }
}

impl Display for Semantics {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut words = Vec::new();
        words.extend(self.logic.map(Logic::name));
        match self.is_maxent {
            Some(true) => words.push("maxent"),
            Some(false) => words.push("credal"),
            None => {}
        }
        write!(f, "#semantics {}.", Joined(&words, ", "))
    }
}

impl Display for Alternative {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.annotation, self.atom)
    }
}

/// Everything that stands before the atom.
impl Display for Annotation {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            // A constant's name could be read as a keyword.
            Self::Probability(term) if term.to_string().starts_with(char::is_lowercase) => {
                write!(f, "({term})::")
            }
            Self::Probability(term) => write!(f, "{term}::"),
            Self::Interval(range) => write!(f, "{range}::"),
            Self::Learnable { start, per } => {
                match start {
                    Some(start) => write!(f, "t({start}")?,
                    None => f.write_str("t(_")?,
                }
                for term in per {
                    write!(f, ",{term}")?;
                }
                f.write_str(")::")
            }
            Self::Optimizable(None) => f.write_str("optimizable::"),
            Self::Optimizable(Some(range)) => write!(f, "optimizable {range}::"),
            Self::Open => f.write_str("?::"),
            Self::Decision => f.write_str("decision "),
            Self::Abducible => f.write_str("abducible "),
        }
    }
}

impl<T: Display> Display for Interval<T> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "[{},{}]", self.low, self.high)
    }
}

impl Display for Statistical {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let condition = Joined(&self.condition, ", ");
        write!(f, "({} | {condition}){}.", self.atom, self.share)
    }
}

impl Display for Observation {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let keyword = if self.literal.positive {
            "#positive"
        } else {
            "#negative"
        };
        write!(f, "{keyword}({},{}).", self.id, self.literal.atom)
    }
}

impl Display for Definition {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "#const {} = {}.", self.name, self.value)?;
        match self.priority {
            Priority::Default => Ok(()),
            Priority::Override | Priority::Caller => f.write_str(" [override]"),
        }
    }
}

impl Display for External {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let body = Conjunction(&self.body);
        write!(f, "#external {} : {body}. [{}]", self.atom, self.value)
    }
}

impl Display for Optimization {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let query = &self.query;
        let objective = Joined(&self.objective, ", ");
        let constraints = Joined(&self.constraints, ", ");
        write!(
            f,
            "prob_optimize({query}, [{objective}], [{constraints}], _)."
        )
    }
}

impl Display for Comparison {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} {}", self.left, self.relation, self.right)
    }
}

impl Display for Sum {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let rewards = Joined(&self.rewards, " ");
        match &self.aim {
            Aim::Maximize => write!(f, "#maximize {{ {rewards} }}."),
            Aim::Minimize => write!(f, "#minimize {{ {rewards} }}."),
            Aim::Within { minimum, maximum } => {
                if let Some(minimum) = minimum {
                    write!(f, "{minimum} ")?;
                }
                write!(f, "{{ {rewards} }}")?;
                if let Some(maximum) = maximum {
                    write!(f, " {maximum}")?;
                }
                f.write_str(".")
            }
        }
    }
}

impl Display for Reward {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{} => {}{}.", self.literal, self.value, Body(&self.body))
    }
}
