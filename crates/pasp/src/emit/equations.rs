//! The bounds as Python: polynomials in the probabilities that are not fixed, or their quotients.

use pasp_circuit::{NodeId, format};
use pasp_program::{Family, Grounding, Name, Probability};
use rustc_hash::FxHashSet;

use super::{Emitted, Roots, suffix};
use crate::error::Failure;
use crate::query::Question;
use crate::task::Task;
use crate::variables::Variables;

pub(super) fn equations(
    task: &mut Task,
    grounding: &Grounding,
    questions: &[Question],
) -> Result<Emitted, Failure> {
    let variables = Variables::new(task, grounding, |probability| {
        !matches!(probability, Probability::Fixed(_))
    })?;
    let roots = Roots::of(questions);
    let mut compiler = task.compiler(&grounding.program, true)?;
    let circuit = variables.specialize(&task.compile(&mut compiler, &roots.goals)?);

    let mut symbols = Symbols::default();
    let factors = factors(grounding, &variables.open, &mut symbols);

    let mut text = symbols.legend;
    for (index, question) in questions.iter().enumerate() {
        text += &describe(question, &suffix(questions, index));
    }
    text += &format::equations(&circuit, &roots.names, &factors);

    let named_roots = roots.names.iter().zip(circuit.roots());
    let zeros: FxHashSet<&String> = named_roots
        .filter(|&(_, &root)| root == NodeId::ZERO)
        .map(|(name, _)| name)
        .collect();
    for (index, question) in questions.iter().enumerate() {
        if !question.evidence.is_empty() {
            text += &conditional(&suffix(questions, index), &zeros);
        }
    }
    Ok(Emitted::plain(text))
}

/// The probability of each of the `open` variables, as a factor over symbols.
fn factors(grounding: &Grounding, open: &[usize], symbols: &mut Symbols) -> Vec<String> {
    // The variables of one learnable parameter share a symbol, which is named after the first.
    let parameters = grounding.parameters();
    let mut of_parameter: Vec<Option<String>> = vec![None; parameters.len()];

    let mut factors = Vec::with_capacity(open.len());
    for &index in open {
        let variable = &grounding.program.variables[index];
        let Probability::Learnable { parameter, .. } = variable.probability else {
            factors.push(symbols.add(&variable.name));
            continue;
        };

        let own = of_parameter[parameter]
            .get_or_insert_with(|| symbols.add(&variable.name))
            .clone();
        let (family, _) = parameters[parameter];
        factors.push(share(own, family, &of_parameter[family.first..parameter]));
    }
    factors
}

/// A symbol is the probability of a head. In an annotated disjunction, the head's variable is its
/// share of what the fixed heads and the `earlier` ones leave, such as `p_y/(0.9 - p_x)`.
fn share(own: String, family: &Family, earlier: &[Option<String>]) -> String {
    if earlier.is_empty() && family.available == 1.0 {
        return own;
    }

    let mut rest = family.available.to_string();
    for symbol in earlier {
        rest += " - ";
        rest += symbol.as_ref().expect("the heads come in order");
    }
    format!("({own}/({rest}))")
}

/// The symbols so far, and the comments that explain them.
#[derive(Default)]
struct Symbols {
    taken: FxHashSet<String>,
    legend: String,
}

impl Symbols {
    /// A new symbol for the probability of `name`. It is ASCII, since Python takes some letters of
    /// Unicode for each other, and its prefix keeps it apart from keywords and from other names.
    fn add(&mut self, name: &Name) -> String {
        let name = name.to_string();
        let words: Vec<&str> = name
            .split(|c: char| !c.is_ascii_alphanumeric())
            .filter(|word| !word.is_empty())
            .collect();

        let mut symbol = format!("p_{}", words.join("_"));
        while !self.taken.insert(symbol.clone()) {
            symbol.push('_');
        }
        self.legend += &comment(&format!("{symbol} is the probability of {name}"));
        symbol
    }
}

fn describe(question: &Question, suffix: &str) -> String {
    let mut text = format!(
        "lower{suffix} and upper{suffix} bound {}",
        question.query_text
    );
    if !question.evidence.is_empty() {
        text += &format!(" given {}", question.evidence_text());
    }
    comment(&text)
}

/// A line that Python ignores. It would take `coding:` or `coding=` in one of the first two lines
/// for the encoding of the file (PEP 263), so that sign is escaped.
fn comment(text: &str) -> String {
    let text = format::printable(text)
        .replace("coding:", r"coding\u{3a}")
        .replace("coding=", r"coding\u{3d}");
    format!("# {text}\n")
}

/// The credal conditional: each bound competes with the opposite bound of the query's negation.
/// `zeros` names the roots that are 0 everywhere.
fn conditional(suffix: &str, zeros: &FxHashSet<&String>) -> String {
    let is_zero = |root: &str| zeros.contains(&format!("{root}{suffix}"));
    let quotient =
        |own: &str, rival: &str| format!("{own}{suffix}/({own}{suffix} + {rival}{suffix})");
    let mut lower = quotient("lower_and", "upper_not");
    let mut upper = quotient("upper_and", "lower_not");

    // Evidence that no world forces leaves 0/0 if it settles the query.
    let can_hold = !is_zero("upper_and");
    let can_fail = !is_zero("upper_not");
    if can_hold && !can_fail && is_zero("lower_and") {
        lower = "1".to_owned();
    }
    if can_fail && !can_hold && is_zero("lower_not") {
        upper = "0".to_owned();
    }
    format!("lower{suffix} = {lower}\nupper{suffix} = {upper}\n")
}
