//! Keyword arguments, read into the fields of pasp's options.

use std::time::Duration;

use pasp::{Logic, Settings};
use pasp_cli::names::{ENGINES, GROUNDINGS, SEMANTICS};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::bad_argument;

/// More threads than this are a slip.
const MAX_THREADS: usize = 1024;

/// The arguments that have not been read yet. One that is `None` leaves its default.
pub struct Arguments<'py>(pub Bound<'py, PyDict>);

impl<'py> Arguments<'py> {
    pub fn take<T: FromPyObjectOwned<'py>>(&self, name: &str) -> PyResult<Option<T>> {
        let value = self.0.call_method1("pop", (name, self.0.py().None()))?;
        value.extract::<Option<T>>().map_err(|error| {
            let error: PyErr = error.into();
            bad_argument(format!(
                "`{name}` cannot be {value:?}: {}",
                error.value(self.0.py())
            ))
        })
    }

    pub fn set<T: FromPyObjectOwned<'py>>(&self, name: &str, field: &mut T) -> PyResult<()> {
        if let Some(value) = self.take(name)? {
            *field = value;
        }
        Ok(())
    }

    /// The value whose name is given, among `choices`.
    fn take_choice<T: Copy>(&self, name: &str, choices: &[(&str, T)]) -> PyResult<Option<T>> {
        let Some(given) = self.take::<String>(name)? else {
            return Ok(None);
        };
        match choices.iter().find(|(own, _)| *own == given) {
            Some(&(_, value)) => Ok(Some(value)),
            None => {
                let names: Vec<&str> = choices.iter().map(|&(own, _)| own).collect();
                Err(bad_argument(format!(
                    "`{name}` cannot be '{given}'; it is one of {}",
                    names.join(", ")
                )))
            }
        }
    }

    /// Sets `field`, which may be an option, to the value whose name is given.
    pub fn choose<T: Copy>(
        &self,
        name: &str,
        choices: &[(&str, T)],
        field: &mut impl From<T>,
    ) -> PyResult<()> {
        if let Some(value) = self.take_choice(name, choices)? {
            *field = value.into();
        }
        Ok(())
    }

    /// The settings, which must be all that is left.
    pub fn into_settings(self) -> PyResult<Settings> {
        let mut settings = Settings::default();
        self.choose("engine", ENGINES, &mut settings.engine)?;
        self.choose("grounding", GROUNDINGS, &mut settings.grounding)?;
        let logics = Vec::from_iter(Logic::ALL.iter().map(|&logic| (logic.name(), logic)));
        self.choose("logic", &logics, &mut settings.logic)?;
        if let Some(semantics) = self.take_choice("semantics", SEMANTICS)? {
            settings.semantics = semantics;
            settings.forces_semantics = true;
        }

        self.set("seed", &mut settings.seed)?;
        self.set("threads", &mut settings.threads)?;
        if settings
            .threads
            .is_some_and(|count| !(1..=MAX_THREADS).contains(&count))
        {
            return Err(bad_argument(format!(
                "`threads` must be from 1 to {MAX_THREADS}"
            )));
        }
        if let Some(seconds) = self.take("timeout")? {
            let timeout = Duration::try_from_secs_f64(seconds)
                .ok()
                .filter(|time| !time.is_zero());
            let refuse =
                || bad_argument("`timeout` must be a positive number of seconds".to_owned());
            settings.timeout = Some(timeout.ok_or_else(refuse)?);
        }
        settings.max_memory = self.take("max_memory")?;
        settings
            .max_memory
            .get_or_insert_with(pasp_cli::spare_memory);

        match self.0.keys().iter().next() {
            Some(name) => Err(PyTypeError::new_err(format!(
                "unexpected keyword argument {name:?}"
            ))),
            None => Ok(settings),
        }
    }
}
