//! A whole file, statement by statement.
//!
//! A cplint file wraps its model in `:- begin_lpad.` and `:- end_lpad.` What lies outside is the
//! *host*: SWI-Prolog code that asks and draws, in syntax that need not be read here. A host clause
//! counts only if the model calls it, so one that cannot be read becomes an error of that call.

use std::sync::Arc;

use super::token::Class;
use super::{Declarations, Operators, Reader, goals_of, refusal};
use crate::ast::{Annotation, Head, Kind, Literal, Sign, Statement};
use crate::parser::parse_task_statement;
use crate::{Fault, FileId, Limits, Result, Sources, Span, Term};

/// Where a statement stands.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Region {
    Model,
    Host,
}

/// A file that is being read.
pub(super) struct File<'a> {
    pub reader: Reader<'a>,
    pub declarations: &'a mut Declarations,
    pub region: Region,
    /// The help for a syntax error, if the file loads a library that has syntax of its own.
    pub foreign_syntax: Option<String>,
    statements: Vec<Statement>,
    /// Whether the model stands between `begin_lpad` and `end_lpad`.
    has_block: bool,
    /// Whether a head has the form `scope:atom`.
    has_scoped_head: bool,
    /// Whether a goal or a query has that form.
    has_scoped_goal: bool,
}

/// Reads the statements of `file`, with `operators` as the earlier files left them.
pub(crate) fn read_file(
    sources: &Sources,
    file: FileId,
    limits: Limits,
    operators: &mut Arc<Operators>,
    declarations: &mut Declarations,
) -> Result<Vec<Statement>> {
    let mut reader = Reader::new(sources.text(file), file, 0, operators.clone());
    reader.limits = limits;
    let has_block = has_block(&mut reader);
    let mut file = File {
        reader,
        declarations,
        region: if has_block {
            Region::Host
        } else {
            Region::Model
        },
        foreign_syntax: None,
        statements: Vec::new(),
        has_block,
        has_scoped_head: false,
        has_scoped_goal: false,
    };

    while file.reader.next.class != Class::End {
        file.statement(sources)?;
    }
    // One without the other is clingo's condition, or a slip for a probability.
    file.declarations.is_doubtful |= file.has_scoped_head != file.has_scoped_goal;
    *operators = file.reader.operators;
    Ok(file.statements)
}

/// Reads clauses that are part of pasp, and so known to be well formed.
pub fn read_library(text: &str) -> Vec<Kind> {
    let operators = Operators::standard().clone();
    let mut reader = Reader::new(text, FileId::default(), 0, operators);
    let mut clauses = Vec::new();
    while reader.next.class != Class::End {
        clauses.push(reader.clause().expect("the library is well formed"));
        reader.expect(".").expect("a clause ends with a full stop");
    }
    clauses
}

/// Whether the text has `:- begin_lpad` or `:- begin_plp` outside its comments.
fn has_block(reader: &mut Reader) -> bool {
    if !reader.text.contains("begin_") {
        return false;
    }
    let mut found = false;
    while !found && reader.next.class != Class::End {
        let is_neck = reader.advance().text == ":-";
        found = is_neck && matches!(reader.next.text, "begin_lpad" | "begin_plp");
    }
    reader.seek(0);
    found
}

impl File<'_> {
    pub fn enter(&mut self, region: Region) {
        self.region = region;
        self.declarations.is_cplint = true;
    }

    pub fn add(&mut self, kind: Kind, span: Span) {
        if self.region == Region::Model {
            self.inspect(&kind, span);
        } else {
            self.refuse_asserted(&kind, span);
        }
        self.statements.push(Statement { kind, span });
    }

    /// The host's code is never run, so what one of its clauses asserts would be taken for false.
    fn refuse_asserted(&mut self, kind: &Kind, span: Span) {
        let Kind::Rule { body, .. } = kind else {
            return;
        };
        let mut goals = Vec::new();
        for literal in body {
            literal.terms(&mut |_, goal| goals.extend(goals_of(goal)));
        }

        for head in goals.into_iter().filter_map(asserted_head) {
            if let Some(predicate) = head.signature() {
                let message = format!("`{predicate}` needs `assert`, which is not supported");
                let kind = refused_clause(head.clone(), message);
                self.statements.push(Statement { kind, span });
            }
        }
    }

    fn statement(&mut self, sources: &Sources) -> Result<()> {
        let start = self.reader.next.start;
        self.reader.saw_pool = false;
        let Err(fault) = self.prolog_statement() else {
            self.declarations.is_doubtful |= self.reader.saw_pool && self.region == Region::Model;
            return Ok(());
        };

        let rest = Span::new(self.reader.file, start..self.reader.text.len());
        if let Some(statement) = parse_task_statement(sources, rest, &self.reader.operators) {
            self.reader.seek(statement.span.range().end);
            // The host asks through predicates of cplint's own, as in `?- prob(a,P).`
            let is_call = matches!(&statement.kind, Kind::Query { query, .. }
                if query.iter().any(|literal| !literal.atom.is_ground()));
            if self.region == Region::Model || !is_call {
                self.statements.push(statement);
            }
            return Ok(());
        }
        if self.region == Region::Host && self.skip_host_statement(start, &fault) {
            return Ok(());
        }
        Err(match &self.foreign_syntax {
            Some(blame) => fault.help(blame),
            None => fault,
        })
    }

    fn prolog_statement(&mut self) -> Result<()> {
        let start = self.reader.next.start;
        let is_directive = self.reader.next.text == ":-";
        let name = if is_directive {
            self.reader.second().text
        } else {
            self.reader.next.text
        };
        // These have a grammar of their own.
        let is_weak = self.reader.text[start..].starts_with(":~");
        if matches!(name, "prob_optimize" | "?-") || name.starts_with('#') || is_weak {
            return Err(self.reader.unexpected("a clause of Prolog"));
        }
        if is_directive {
            return self.directive();
        }

        let kind = self.reader.clause()?;
        self.reader.expect(".")?;
        self.add(kind, self.reader.since(start));
        Ok(())
    }

    /// Skips the host's statement at `start`, which has a `fault`. Tells whether that is safe: it
    /// is not if the statement may be a question, or has swallowed the start of the model.
    fn skip_host_statement(&mut self, start: usize, fault: &Fault) -> bool {
        self.reader.seek(start);
        let head = self.reader.term(0).ok();

        self.reader.seek(start);
        loop {
            let token = self.reader.advance();
            let rest = &self.reader.text[token.end()..];
            let is_spaced = rest.starts_with(|c: char| c.is_whitespace() || c == '%');
            match (token.class, token.text) {
                (_, "begin_lpad" | "begin_plp" | "::") => return false,
                (Class::End, _) => break,
                (Class::Stop, _) if is_spaced => break,
                _ => {}
            }
        }

        let Some(head) = head.filter(Term::is_atom) else {
            return true;
        };
        if matches!(
            head.parts(),
            Some(("query", [_]) | ("evidence", [_] | [_, _]))
        ) {
            return false;
        }
        let message = format!("this clause cannot be read: {}", fault.message());
        self.add(refused_clause(head, message), self.reader.since(start));
        true
    }

    /// Notes what a statement of the model tells about how its author meant it.
    fn inspect(&mut self, kind: &Kind, span: Span) {
        let (Kind::Rule { body, .. } | Kind::Annotated { body, .. }) = kind else {
            return;
        };
        let is_scoped = |atom: &Term| matches!(atom.parts(), Some((":", [_, _])));
        let mut atoms = kind.head_atoms();
        for atom in &atoms {
            self.has_scoped_head |= is_scoped(atom);
            if let Some(("query" | "evidence", [asked, ..])) = atom.parts() {
                self.has_scoped_goal |= is_scoped(asked);
            }
            if self.has_block && matches!(atom.parts(), Some(("evidence", [_]))) {
                let message =
                    "this is evidence for all queries, but to cplint it is a plain clause";
                let help = "rename it, or move it below `end_lpad` if it is meant so";
                self.declarations
                    .warnings
                    .push(Fault::new(span, message).help(help));
            }
        }
        let heads = atoms.len();
        for literal in body {
            literal.terms(&mut |_, goal| atoms.extend(goals_of(goal)));
        }
        self.has_scoped_goal |= atoms[heads..].iter().any(|atom| is_scoped(atom));

        if let Kind::Annotated { heads, .. } = kind {
            let is_suffix = heads[0].span.range().start == heads[0].atom_span.range().start;
            let is_given = matches!(heads[0].annotation, Annotation::Probability(_));
            self.declarations.is_cplint |= is_suffix && is_given;
        }
        if let Some(offset) = atoms.iter().find_map(|atom| offset_in(atom)) {
            let message = format!("`{offset}` is a term here, and is not evaluated");
            let fault = Fault::new(span, message).on(offset.to_string());
            self.declarations.unevaluated.push(fault);
        }
    }
}

/// A clause that fails the task with `message` once the predicate of `head` is called.
fn refused_clause(mut head: Term, message: String) -> Kind {
    head.for_arguments(&mut |argument| *argument = Term::Var("_".to_owned()));
    Kind::Rule {
        head: Head::atom(head),
        body: vec![Literal::Atom(Sign::Positive, refusal(message))],
    }
}

/// The head of the clause that `goal` asserts, if it is that of a predicate with a plain name.
fn asserted_head(goal: &Term) -> Option<&Term> {
    let ("assert" | "asserta" | "assertz", [clause]) = goal.parts()? else {
        return None;
    };
    let head = match clause.parts()? {
        (":-", [head, _]) => head,
        _ => clause,
    };
    let (name, _) = head.parts()?;
    let is_question = matches!(name, "query" | "evidence" | "utility");
    (name.starts_with(char::is_alphabetic) && !is_question).then_some(head)
}

/// An argument of `atom` such as `T+1` that nothing evaluates.
fn offset_in(atom: &Term) -> Option<&Term> {
    let (name, arguments) = atom.parts()?;
    let evaluates = matches!(name, "is" | "between" | "utility")
        || !name.starts_with(char::is_alphabetic) && !matches!(name, "=" | "\\=" | "==" | "\\==");
    if evaluates {
        return None;
    }

    arguments
        .iter()
        .find_map(|argument| match argument.parts() {
            Some(
                ("+" | "-", [Term::Var(_), Term::Int(_)]) | ("+", [Term::Int(_), Term::Var(_)]),
            ) => Some(argument),
            _ => offset_in(argument),
        })
}
