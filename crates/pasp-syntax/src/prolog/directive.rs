//! The directives that take effect while a file is read. Any other `:- goal.` is left to the grounder.

use std::sync::Arc;

use super::file::{File, Region};
use super::token::Class;
use super::{CLAUSE, list_items, refusal};
use crate::ast::{Head, Kind, Literal, Sign};
use crate::cplint::with_extension;
use crate::{Fault, Result, Term};

/// The directives that change nothing in the meaning of a program.
const IDLE: &str = "use_rendering if elif else endif table discontiguous multifile style_check \
    set_prolog_flag module initialization meta_predicate action mcaction set_random set_mc \
    set_viterbi set_kbest end_cplint";

/// The directives that start one of cplint's solvers.
const SOLVERS: &str = "pita pitaind mc viterbi kbest sc";

/// The libraries whose predicates pasp either has or refuses by name.
const LIBRARIES: &str = "lists apply cut pairs aggregate between ordsets builtin control pita \
    pitaind mcintyre viterbi kbest cplint_util";

fn is_among(names: &str, name: &str) -> bool {
    names.split(' ').any(|own| own == name)
}

fn asserts(literal: &Literal) -> bool {
    let is_assertion =
        |term: &Term| matches!(term.parts(), Some(("assert" | "asserta" | "assertz", [_])));
    matches!(literal, Literal::Atom(_, goal) if goal.contains(&is_assertion))
}

impl File<'_> {
    /// Reads a statement that starts with `:-`, and adds what it stands for.
    pub(super) fn directive(&mut self) -> Result<()> {
        let start = self.reader.advance().start;
        let name = self.reader.next.text;
        if is_among(IDLE, name) {
            self.skip_directive()?;
            if matches!(name, "else" | "elif") && self.region != Region::Host {
                self.warn(
                    start,
                    "conditions are ignored, so all their branches are read",
                );
            }
            return Ok(());
        }
        if name == "dynamic" {
            self.reader.advance();
            let predicates = self.reader.term(CLAUSE)?;
            self.declare_dynamic(&predicates);
            return self.reader.expect(".");
        }

        let body = self.reader.body()?;
        self.reader.expect(".")?;
        let mut goals = Vec::new();
        for literal in body {
            let Literal::Atom(_, goal) = &literal else {
                unreachable!("a body has only goals");
            };
            if !self.carry_out(goal, start)? {
                goals.push(literal);
            }
        }

        // The host's directives run its own code, and are no constraints on the model. But one that
        // adds clauses must not go unnoticed.
        if !goals.is_empty() && (self.region == Region::Model || goals.iter().any(asserts)) {
            self.add_directive(goals, start);
        }
        Ok(())
    }

    fn add_directive(&mut self, body: Vec<Literal>, start: usize) {
        let head = Head::Disjunction(Vec::new());
        self.add(Kind::Rule { head, body }, self.reader.since(start));
    }

    /// Lets every task fail with `message`. An error here would send the file to the other reader.
    fn refuse(&mut self, message: String, start: usize) {
        self.add_directive(vec![Literal::Atom(Sign::Positive, refusal(message))], start);
    }

    fn warn(&mut self, start: usize, message: &str) {
        let fault = Fault::new(self.reader.since(start), message);
        self.declarations.warnings.push(fault);
    }

    /// Skips to the full stop. A probability on the way means that the stop is missing, and that a
    /// fact would be lost.
    fn skip_directive(&mut self) -> Result<()> {
        while !self.reader.eat(".") {
            let token = self.reader.next;
            if matches!(token.class, Class::End | Class::Broken(_)) || token.text == "::" {
                return Err(self.reader.unexpected("`.`"));
            }
            self.reader.advance();
        }
        Ok(())
    }

    /// Does what `goal` says, if it is about reading, and tells whether it was.
    fn carry_out(&mut self, goal: &Term, start: usize) -> Result<bool> {
        let Some((name, arguments)) = goal.parts() else {
            return Ok(false);
        };
        match (name, arguments) {
            ("begin_lpad" | "begin_plp", []) => self.enter(Region::Model),
            ("end_lpad" | "end_plp", []) => self.enter(Region::Host),
            (_, []) if is_among(SOLVERS, name) => {
                self.declarations.is_cplint = true;
                if name == "pitaind" {
                    self.warn(start, "the answers are exact, and assume no independence");
                }
            }
            ("set_pita" | "set_pitaind", [setting, value]) => self.setting(setting, value, start),
            ("unknown", [action]) => {
                self.declarations.unknown_fails = action.as_name() == Some("fail");
            }
            ("op", [priority, kind, names]) => {
                self.define_operators(priority, kind, names, start)?
            }
            ("use_module", [files] | [files, _])
            | ("consult" | "ensure_loaded" | "include", [files]) => self.load(files, start)?,
            (super::LIST, _) => self.load(goal, start)?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn setting(&mut self, setting: &Term, value: &Term, start: usize) {
        match (setting.as_name(), value.as_name()) {
            (Some("depth_bound"), Some("true")) => {
                self.warn(
                    start,
                    "the depth bound is ignored, so all derivations count",
                );
            }
            (Some("single_var"), Some("true")) => {
                self.refuse(
                    "the setting `single_var` is not supported".to_owned(),
                    start,
                );
            }
            _ => {}
        }
    }

    fn declare_dynamic(&mut self, predicates: &Term) {
        predicates.walk(&mut |term| {
            if let Some(("/", [name, Term::Int(arity)])) = term.parts()
                && let (Some(name), Ok(arity)) = (name.as_name(), usize::try_from(*arity))
            {
                self.declarations.dynamic.push((name.to_owned(), arity));
            }
        });
    }

    fn define_operators(
        &mut self,
        priority: &Term,
        kind: &Term,
        names: &Term,
        start: usize,
    ) -> Result<()> {
        let span = self.reader.since(start);
        let malformed = || Fault::new(span, "expected a directive such as `op(700, xfx, likes)`");
        let (&Term::Int(priority @ 0..=1200), Some(kind)) = (priority, kind.as_name()) else {
            return Err(malformed());
        };

        let operators = Arc::make_mut(&mut self.reader.operators);
        for name in list_items(names).unwrap_or(std::slice::from_ref(names)) {
            let name = name.as_name().ok_or_else(malformed)?;
            // Heads are read with the priorities that these have.
            let is_fixed = matches!(name, "," | ";" | ":-" | "::" | ":" | "=>" | "<-" | "?");
            if !is_fixed && !operators.define(priority as u16, kind, name) {
                return Err(malformed());
            }
        }
        // The next token was split by the old table.
        self.reader.seek(self.reader.end);
        Ok(())
    }

    /// Asks for a file or a library, or for a list of them.
    fn load(&mut self, files: &Term, start: usize) -> Result<()> {
        let mut span = self.reader.since(start);
        for file in list_items(files).unwrap_or(std::slice::from_ref(files)) {
            let name = match (file, file.parts()) {
                (_, Some(("library", [library]))) => {
                    self.use_library(library.to_string(), start);
                    continue;
                }
                (Term::Str(name), _) => name.clone(),
                (_, Some((name, []))) => name.to_owned(),
                (_, Some(("/", [_, _]))) => file.to_string().replace('\'', ""),
                _ => {
                    return Err(Fault::new(
                        span,
                        format!("`{file}` is not the name of a file"),
                    ));
                }
            };
            self.add(Kind::Consult(with_extension(&name)), span);
            // A program is written back with each file in the place of its span.
            span = span.after();
        }
        Ok(())
    }

    fn use_library(&mut self, name: String, start: usize) {
        // These three of ProbLog's libraries change what a clause means, or how it is written.
        let message = format!("`library({name})` is not supported");
        match name.as_str() {
            "scope" => self.refuse(message, start),
            "aggregate" | "collect" => {
                self.foreign_syntax = Some(format!("the syntax of {message}"))
            }
            _ => {}
        }

        if matches!(name.as_str(), "pita" | "mcintyre") {
            self.declarations.is_cplint = true;
        }
        if !is_among(LIBRARIES, &name) {
            self.declarations.missing_libraries.push(name);
        }
    }
}
