//! Declarations of continuous variables. The grounder cuts each into one choice, once it knows all
//! the constants that it is compared with.

use super::Lowering;
use crate::ast::Literal;
use crate::continuous::{Declaration, Distribution};
use crate::core::Continuous;
use crate::{Fresh, Result, Term};

impl Lowering<'_> {
    pub(super) fn continuous(&mut self, declaration: Declaration) -> Result<()> {
        let distribution = self.distribution(declaration.distribution)?;
        for variable in declaration.variable.alternatives() {
            self.declare(variable.clone(), distribution, declaration.body)?;
        }
        Ok(())
    }

    fn declare(
        &mut self,
        mut variable: Term,
        distribution: Distribution,
        body: &[Literal],
    ) -> Result<()> {
        self.core.constants.apply_to_atom(&mut variable);
        let mut earlier = self.core.continuous.iter();
        if earlier.any(|other| other.may_be(&variable)) {
            let fault = self.fault(format!("`{variable}` may have a distribution already"));
            return Err(fault.help("for a mixture, declare a variable for each part"));
        }

        let mut body = body.to_vec();
        let ranges = Fresh::name_instances([&mut variable], &mut body);
        body.extend(ranges);
        let bodies = self.plain_bodies(&body)?;
        self.core.continuous.push(Continuous {
            variable,
            distribution,
            bodies,
            statement: self.index,
            span: self.span,
        });
        Ok(())
    }

    fn distribution(&self, term: &Term) -> Result<Distribution> {
        let mut parameters = Vec::new();
        for argument in term.arguments() {
            let value = self.number(argument, "a parameter of a distribution")?;
            parameters.push(value.to_f64());
        }

        let name = term.signature().expect("a distribution has a name").name;
        Distribution::new(name, &parameters).map_err(|why| self.fault(why).on(name))
    }
}
