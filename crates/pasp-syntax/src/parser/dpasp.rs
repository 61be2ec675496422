//! The directives of dPASP, and the statements of other systems that are refused by name.

use super::{Brackets, Parser};
use crate::ast::{Kind, Logic, Semantics};
use crate::lexer::{Class, unquote};
use crate::{Fault, Result};

impl Parser<'_> {
    /// `lstable, maxent`: a logic, a way to share a world's mass, or both in either order.
    pub(super) fn semantics(&mut self) -> Result<Kind> {
        let is_enclosed = self.eat("(");
        let mut semantics = Semantics::default();
        self.separated(&[","], |parser| parser.semantics_option(&mut semantics))?;

        if is_enclosed {
            self.expect(")")?;
        }
        Ok(Kind::Semantics(semantics))
    }

    fn semantics_option(&mut self, semantics: &mut Semantics) -> Result<()> {
        if self.peek().class != Class::Name {
            return Err(self.unexpected("the name of a logic or a semantics"));
        }
        let word = self.advance();

        let logic = Logic::ALL.iter().find(|logic| logic.name() == word.text);
        let is_repeated = match (logic, word.text) {
            (Some(&logic), _) => semantics.logic.replace(logic).is_some(),
            (_, "credal") => semantics.is_maxent.replace(false).is_some(),
            (_, "maxent") => semantics.is_maxent.replace(true).is_some(),
            (_, unknown) => {
                let help = "the logics are stable, partial, lstable and smproblog; \
                            the semantics are credal and maxent";
                let message = format!("`{unknown}` is no logic or semantics");
                return Err(Fault::new(word.span, message).help(help));
            }
        };
        if is_repeated {
            let message = "give at most one logic and one semantics";
            return Err(Fault::new(word.span, message));
        }
        Ok(())
    }

    /// `"data.csv", lr = 0.1, ...`.
    pub(super) fn learn(&mut self) -> Result<Kind> {
        let is_enclosed = self.eat("(");
        if self.sees("@") {
            let message = "data from a Python function is not supported";
            let help = "write the data to a file, and name that file here";
            return Err(Fault::new(self.peek().span, message).help(help));
        }
        if self.peek().class != Class::Str {
            return Err(self.unexpected("a file name in double quotes"));
        }
        let file = unquote(self.advance().text);
        let options = self.option_names()?;

        if is_enclosed {
            self.expect(")")?;
        }
        Ok(Kind::Learn { file, options })
    }

    /// `exact`, or an approximate method with its options.
    pub(super) fn inference(&mut self) -> Result<Kind> {
        if self.peek().class != Class::Name {
            return Err(self.unexpected("the name of a method, such as `exact`"));
        }
        let method = self.advance().text.to_owned();
        self.option_names()?;
        Ok(Kind::Inference(method))
    }

    /// The names in `, name = value, ...`.
    fn option_names(&mut self) -> Result<Vec<String>> {
        let mut names = Vec::new();
        while self.eat(",") {
            if self.peek().class != Class::Name {
                return Err(self.unexpected("the name of an option"));
            }
            names.push(self.advance().text.to_owned());
            self.expect("=")?;
            self.term()?;
        }
        Ok(names)
    }

    /// The error for the statement that starts here and could not be read, if it is one of dPASP's
    /// neural statements or one of P-log's.
    pub(super) fn foreign_statement(&mut self) -> Option<Fault> {
        let first = self.peek();
        let is_plog = first.text == "&"
            && ["random", "pr", "obs", "do", "query"].contains(&self.ahead(1).text);
        if is_plog {
            let fault = Fault::new(first.span, "P-log is not supported");
            return Some(fault.help("write a random selection as `0.3::a; 0.7::b :- body.`"));
        }

        let is_network = self.statement_holds("as") && self.statement_holds("@");
        let is_data = self.look_ahead(|parser| {
            parser.advance();
            parser.enclosed(Brackets::ROUND, Self::term).is_ok() && parser.eat_pair("~", "test")
        });
        (is_network || is_data).then(|| Fault::new(first.span, "neural rules are not supported"))
    }
}
