//! The ground program with one head to a rule, outcomes in the place of chains, and without the
//! atoms that only rename something.

use pasp_program::{Atom, Lit, Program, Threshold};

use super::choices::{Choices, Outcome};

/// What a literal tests.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Subject {
    /// Always holds.
    Truth,
    Atom(Atom),
    Outcome(Outcome),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Literal {
    pub subject: Subject,
    pub positive: bool,
}

impl Literal {
    const TRUE: Self = Self {
        subject: Subject::Truth,
        positive: true,
    };
    const FALSE: Self = Self {
        subject: Subject::Truth,
        positive: false,
    };

    fn of_atom(atom: Atom) -> Self {
        Self {
            subject: Subject::Atom(atom),
            positive: true,
        }
    }

    fn negated_if(self, condition: bool) -> Self {
        Self {
            positive: self.positive != condition,
            ..self
        }
    }

    pub fn atom(self) -> Option<Atom> {
        match self.subject {
            Subject::Atom(atom) => Some(atom),
            _ => None,
        }
    }

    pub fn choice(self) -> Option<u32> {
        match self.subject {
            Subject::Outcome(outcome) => Some(outcome.choice),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Rule<'p> {
    /// Whether the body lets the head hold, and does not force it to.
    pub is_choice: bool,
    /// Literals that must all hold.
    pub body: Vec<Literal>,
    /// A sum that must hold too.
    pub sum: Option<Box<Sum<'p>>>,
    /// For a probabilistic rule, the choice that it makes.
    own_choice: Option<u32>,
}

/// The weights of the true literals reach a bound.
#[derive(Clone, Debug)]
pub(super) struct Sum<'p> {
    pub literals: Vec<Literal>,
    pub threshold: Threshold<'p>,
}

impl Rule<'_> {
    /// Whether this is `head :- literals.`
    pub fn is_normal(&self) -> bool {
        !self.is_choice && self.sum.is_none()
    }

    pub fn literals(&self) -> impl Iterator<Item = Literal> + '_ {
        let summed = self.sum.iter().flat_map(|sum| &sum.literals);
        self.body.iter().chain(summed).copied()
    }

    pub fn atoms(&self) -> impl Iterator<Item = Atom> + '_ {
        self.literals().filter_map(Literal::atom)
    }
}

pub(super) struct Normal<'p> {
    /// The rules of each atom.
    pub rules: Vec<Vec<Rule<'p>>>,
    pub constraints: Vec<Rule<'p>>,
    /// The heads of each disjunction. Its rules are *shifted*: `a ; b :- c.` is `a :- c, not b.` and
    /// `b :- c, not a.` That keeps the answer sets unless two heads are on one positive cycle.
    pub disjunctions: Vec<&'p [Atom]>,
    /// Whether a goal has the atom, which must then stay.
    pub is_mentioned: Vec<bool>,
    /// What each atom stands for.
    meanings: Vec<Literal>,
}

impl<'p> Normal<'p> {
    pub fn new(program: &'p Program, choices: &Choices, mentioned: &[Atom]) -> Self {
        let mut normal = Self {
            rules: vec![Vec::new(); program.atom_count()],
            constraints: Vec::new(),
            disjunctions: Vec::new(),
            is_mentioned: vec![false; program.atom_count()],
            meanings: program.atoms().map(Literal::of_atom).collect(),
        };
        for atom in mentioned {
            normal.is_mentioned[atom.index()] = true;
        }

        let chains = Chains::new(program, choices);
        for rule in program.rules() {
            normal.add(rule, &chains);
        }
        normal.resolve_aliases(choices);
        normal.inline_bodies_of_choices();
        normal
    }

    /// What a literal of the program stands for.
    pub fn meaning(&self, lit: Lit) -> Literal {
        self.meanings[lit.atom().index()].negated_if(!lit.is_positive())
    }

    /// Whether an atom stands for something else, and no rule has it.
    pub fn is_alias(&self, atom: Atom) -> bool {
        self.meanings[atom.index()].atom().is_none()
    }

    pub fn atoms(&self) -> impl Iterator<Item = Atom> + use<> {
        (0..self.rules.len()).map(Atom::at)
    }

    pub fn all_rules(&self) -> impl Iterator<Item = &Rule<'p>> {
        self.rules.iter().flatten().chain(&self.constraints)
    }

    /// Merges the atoms that `may_merge` and that have one use, where that is as a disjunct: `h :- a.`
    /// gets the rules of `a`, and `not a, not b` becomes `not a` with the rules of both. Such atoms
    /// often have rules all over the program, and each would be in every bag.
    ///
    /// Tells whether anything changed.
    pub fn flatten_disjunctions(
        &mut self,
        order: &[Atom],
        may_merge: impl Fn(Atom) -> bool,
    ) -> bool {
        let mut uses = vec![0u32; self.rules.len()];
        for atom in self.all_rules().flat_map(Rule::atoms) {
            uses[atom.index()] += 1;
        }
        let mut is_spare: Vec<bool> = self
            .atoms()
            .map(|atom| {
                let at = atom.index();
                uses[at] == 1 && !self.is_mentioned[at] && may_merge(atom)
            })
            .collect();
        for (at, rules) in self.rules.iter().enumerate() {
            is_spare[at] &= rules.iter().all(|rule| !rule.is_choice);
        }

        let mut changed = false;
        for atom in order {
            let rules = std::mem::take(&mut self.rules[atom.index()]);
            self.rules[atom.index()] = self.flattened(rules, &is_spare, &mut changed);
        }
        let constraints = std::mem::take(&mut self.constraints);
        self.constraints = self.flattened(constraints, &is_spare, &mut changed);
        changed
    }

    fn flattened(
        &mut self,
        rules: Vec<Rule<'p>>,
        is_spare: &[bool],
        changed: &mut bool,
    ) -> Vec<Rule<'p>> {
        let spare = |literal: Literal| literal.atom().filter(|atom| is_spare[atom.index()]);
        let mut flattened = Vec::with_capacity(rules.len());
        for mut rule in rules {
            if let [only] = rule.body[..]
                && only.positive
                && rule.is_normal()
                && let Some(atom) = spare(only)
            {
                flattened.append(&mut self.rules[atom.index()]);
                *changed = true;
                continue;
            }

            let mut first = None;
            rule.body.retain(|&literal| {
                let Some(atom) = spare(literal).filter(|_| !literal.positive) else {
                    return true;
                };
                let keeper = *first.get_or_insert(atom);
                if keeper != atom {
                    let moved = std::mem::take(&mut self.rules[atom.index()]);
                    self.rules[keeper.index()].extend(moved);
                    *changed = true;
                }
                keeper == atom
            });
            flattened.push(rule);
        }
        flattened
    }

    fn add(&mut self, rule: pasp_program::Rule<'p>, chains: &Chains) {
        let mut own = Rule {
            is_choice: rule.is_choice,
            body: Vec::new(),
            sum: None,
            own_choice: None,
        };
        match rule.threshold {
            Some(threshold) => {
                let literals = rule.body.iter().map(|&lit| chains.literal(lit)).collect();
                own.sum = Some(Box::new(Sum {
                    literals,
                    threshold,
                }));
            }
            None => {
                // Of the literals that choose an outcome, the one positive says all.
                let kept = rule.body.iter().filter(|&&lit| !chains.is_passed_over(lit));
                own.body = kept.map(|&lit| chains.literal(lit)).collect();
                own.own_choice = rule.body.iter().find_map(|&lit| chains.choice(lit));
            }
        }

        match *rule.head {
            [] if rule.is_choice => {}
            [] => self.constraints.push(own),
            [head] => self.rules[head.index()].push(own),
            _ => {
                for &head in rule.head {
                    let mut shifted = own.clone();
                    if !rule.is_choice {
                        let others = rule.head.iter().filter(|&&other| other != head);
                        shifted
                            .body
                            .extend(others.map(|&other| Literal::of_atom(other).negated_if(true)));
                    }
                    self.rules[head.index()].push(shifted);
                }
                if !rule.is_choice {
                    self.disjunctions.push(rule.head);
                }
            }
        }
    }

    /// Replaces the atoms that are constant, or that stand for an outcome.
    fn resolve_aliases(&mut self, choices: &Choices) {
        // Rules mostly come in the order of their dependencies. An alias that is missed costs only a
        // variable more.
        const ROUNDS: usize = 3;

        for _ in 0..ROUNDS {
            let mut changed = false;
            for at in 0..self.rules.len() {
                simplify(&mut self.rules[at], &self.meanings);
                if self.meanings[at].atom().is_some()
                    && let Some(meaning) = alias(&self.rules[at], choices)
                {
                    self.meanings[at] = meaning;
                    self.rules[at] = Vec::new();
                    changed = true;
                }
            }
            if !changed {
                break;
            }
        }

        for rules in self.rules.iter_mut().chain([&mut self.constraints]) {
            simplify(rules, &self.meanings);
        }
    }

    /// The grounder gives the body of a probabilistic rule an atom of its own. This puts the body
    /// back, so that the rows of a conditional probability table can be seen as such.
    fn inline_bodies_of_choices(&mut self) {
        let is_body = |rules: &Vec<Rule>| matches!(&rules[..], [rule] if rule.is_normal() && rule.own_choice.is_none());
        let mut inlines: Vec<bool> = self.rules.iter().map(is_body).collect();
        for rule in self.all_rules() {
            let is_outcome_rule = rule.own_choice.is_some() && rule.body.len() <= 2;
            for literal in rule.literals() {
                if let Some(atom) = literal.atom() {
                    inlines[atom.index()] &= is_outcome_rule && literal.positive;
                }
            }
        }

        for at in 0..self.rules.len() {
            let mut rules = std::mem::take(&mut self.rules[at]);
            for rule in rules.iter_mut().filter(|rule| rule.own_choice.is_some()) {
                let is_inlined =
                    |atom: &Atom| inlines[atom.index()] && !self.is_mentioned[atom.index()];
                let inlined = rule.atoms().find(is_inlined);
                if let Some(atom) = inlined {
                    rule.body.retain(|literal| literal.atom() != Some(atom));
                    rule.body.extend(&self.rules[atom.index()][0].body);
                    rule.body.sort_unstable();
                    rule.body.dedup();
                }
            }
            self.rules[at] = rules;
        }
    }
}

/// Puts their meanings in the place of atoms, and drops what is then trivial. Bodies end up sorted.
fn simplify(rules: &mut Vec<Rule>, meanings: &[Literal]) {
    rules.retain_mut(|rule| {
        let summed = rule.sum.iter_mut().flat_map(|sum| &mut sum.literals);
        for literal in rule.body.iter_mut().chain(summed) {
            if let Some(atom) = literal.atom() {
                *literal = meanings[atom.index()].negated_if(!literal.positive);
            }
        }
        rule.body.retain(|&literal| literal != Literal::TRUE);
        rule.body.sort_unstable();
        rule.body.dedup();
        !rule.body.contains(&Literal::FALSE)
    });
}

/// What an atom with these rules stands for, if that is a constant or an outcome.
fn alias(rules: &[Rule], choices: &Choices) -> Option<Literal> {
    if rules
        .iter()
        .any(|rule| rule.is_normal() && rule.body.is_empty())
    {
        return Some(Literal::TRUE);
    }
    match rules {
        [] => Some(Literal::FALSE),
        [rule] if rule.is_normal() && rule.body.len() == 1 => {
            // `x(1) :- y(2).` is better kept with the other values of `x`.
            let choice = rule.body[0].choice()?;
            (rule.own_choice == Some(choice) || choices.chain(choice).len() == 1)
                .then_some(rule.body[0])
        }
        _ => None,
    }
}

/// Reads the literals over the atoms of variables.
struct Chains {
    /// For the atom of each variable, what it says if it is the first true one of its chain.
    links: Vec<Option<Link>>,
}

#[derive(Clone, Copy)]
struct Link {
    choice: u32,
    meaning: Literal,
    is_alone: bool,
}

impl Chains {
    fn new(program: &Program, choices: &Choices) -> Self {
        let mut links = vec![None; program.atom_count()];
        for choice in 0..choices.count() as u32 {
            let chain = choices.chain(choice);
            let link = |meaning: Literal| {
                Some(Link {
                    choice,
                    meaning,
                    is_alone: chain.len() == 1,
                })
            };
            let variables = &program.variables[chain.clone()];
            for variable in variables {
                links[variable.atom.index()] = link(Literal::FALSE);
            }

            let possible = choices.outcomes(choice);
            for &outcome in &possible {
                let subject = if possible.len() == 1 {
                    Subject::Truth
                } else {
                    Subject::Outcome(outcome)
                };
                if let Some(variable) = variables.get(outcome.place as usize) {
                    links[variable.atom.index()] = link(Literal {
                        subject,
                        positive: true,
                    });
                }
            }
        }
        Self { links }
    }

    fn choice(&self, lit: Lit) -> Option<u32> {
        Some(self.links[lit.atom().index()]?.choice)
    }

    /// Whether a literal says only that an earlier outcome of a chain was not chosen.
    fn is_passed_over(&self, lit: Lit) -> bool {
        !lit.is_positive() && self.links[lit.atom().index()].is_some_and(|link| !link.is_alone)
    }

    fn literal(&self, lit: Lit) -> Literal {
        let meaning = match self.links[lit.atom().index()] {
            Some(link) => link.meaning,
            None => Literal::of_atom(lit.atom()),
        };
        meaning.negated_if(!lit.is_positive())
    }
}
