//! A compiled model on NumPy's arrays. The Python part has given them two dimensions, C order and
//! 64-bit floats.

use std::sync::Arc;

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray2};
use pasp::{Batch, Error, Monitor};
use pyo3::prelude::*;

use crate::errors::{bad_argument, raise};
use crate::running::run;

/// A call over at most this many nodes, in all its rows, takes about a millisecond. It keeps the GIL,
/// since a thread would cost more than a small call does.
const SHORT_WORK: usize = 1 << 18;

type Table<'py> = PyReadonlyArray2<'py, f64>;
type Flat<'py> = Bound<'py, PyArray1<f64>>;

#[pyclass(frozen, module = "pypasp._native")]
pub struct Model(pub Arc<pasp::Model>);

/// The arguments that both passes share.
#[derive(FromPyObject)]
struct Rows<'py>(usize, Table<'py>, Option<Table<'py>>, bool, Option<u64>);

/// A copy of those, which no Python thread can change while the GIL is released.
struct OwnedBatch {
    rows: usize,
    weights: Vec<f64>,
    evidence: Vec<Option<bool>>,
    logarithms: bool,
    max_memory: Option<u64>,
}

impl OwnedBatch {
    fn new(Rows(rows, weights, evidence, logarithms, max_memory): Rows) -> PyResult<Self> {
        let cells = match &evidence {
            Some(table) => table.as_slice()?,
            None => &[],
        };
        Ok(Self {
            rows,
            weights: weights.as_slice()?.to_vec(),
            evidence: cells
                .iter()
                .map(|&cell| observation(cell))
                .collect::<PyResult<_>>()?,
            logarithms,
            max_memory,
        })
    }

    fn batch<'a>(&'a self, monitor: Option<&'a Monitor>) -> Batch<'a> {
        let mut batch = Batch::new(self.rows, &self.weights);
        batch.evidence = &self.evidence;
        batch.logarithms = self.logarithms;
        batch.max_memory = self.max_memory;
        batch.monitor = monitor;
        batch
    }
}

fn observation(cell: f64) -> PyResult<Option<bool>> {
    match cell {
        1.0 => Ok(Some(true)),
        0.0 => Ok(Some(false)),
        _ if cell.is_nan() || cell == -1.0 => Ok(None),
        _ => Err(bad_argument(format!(
            "evidence is 1 for true, 0 for false, and -1 or NaN for unobserved, but not {cell}"
        ))),
    }
}

impl Model {
    fn call<T: Send + 'static>(
        &self,
        py: Python,
        rows: Rows,
        work: impl FnOnce(&pasp::Model, &Batch) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        let mut owned = OwnedBatch::new(rows)?;
        if owned.rows.saturating_mul(self.0.size()) <= SHORT_WORK {
            return work(&self.0, &owned.batch(None)).map_err(raise);
        }

        owned.max_memory.get_or_insert_with(pasp_cli::spare_memory);
        let model = Arc::clone(&self.0);
        let monitor = Monitor::default();
        run(py, &monitor.clone(), move || {
            work(&model, &owned.batch(Some(&monitor)))
        })
    }
}

#[pymethods]
impl Model {
    #[getter]
    fn queries(&self) -> &[String] {
        self.0.queries()
    }

    #[getter]
    fn parameters(&self) -> &[String] {
        self.0.parameters()
    }

    #[getter]
    fn probabilities(&self) -> &[f64] {
        self.0.probabilities()
    }

    #[getter]
    fn choices(&self) -> Vec<(usize, usize)> {
        self.0
            .choices()
            .iter()
            .map(|choice| (choice.start, choice.end))
            .collect()
    }

    #[getter]
    fn observables(&self) -> &[String] {
        self.0.observables()
    }

    #[getter]
    fn warnings(&self) -> Vec<String> {
        self.0.warnings().iter().map(ToString::to_string).collect()
    }

    fn evaluate<'py>(&self, py: Python<'py>, rows: Rows) -> PyResult<(Flat<'py>, Flat<'py>)> {
        let bounds = self.call(py, rows, pasp::Model::evaluate)?;
        Ok((bounds.lower.into_pyarray(py), bounds.upper.into_pyarray(py)))
    }

    fn gradient<'py>(
        &self,
        py: Python<'py>,
        rows: Rows,
        by_lower: Table,
        by_upper: Table,
    ) -> PyResult<Flat<'py>> {
        let by_lower = by_lower.as_slice()?.to_vec();
        let by_upper = by_upper.as_slice()?.to_vec();
        let gradient = self.call(py, rows, move |model, batch| {
            model.gradient(batch, &by_lower, &by_upper)
        })?;
        Ok(gradient.into_pyarray(py))
    }
}
