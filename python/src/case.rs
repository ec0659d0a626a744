//! A checked case.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use ampfsi::CaseError;
use pyo3::prelude::*;

use crate::convert::to_toml;
use crate::coupling::{PythonCoupling, Raised};
use crate::errors::raise;
use crate::workers::alone;

#[pyclass(frozen, module = "ampfsi._core")]
pub struct Case(pub ampfsi::Case);

/// Dotted keys with their values. `None` removes a key.
pub type Settings<'py> = Vec<(String, Option<Bound<'py, PyAny>>)>;

/// In the form `KEY=VALUE` that the command takes.
pub fn texts(settings: Settings) -> PyResult<Vec<String>> {
    let text = |(key, value): (String, Option<Bound<PyAny>>)| {
        let value = value.map(|value| to_toml(&value, &key)).transpose()?;
        Ok(format!("{key}={}", value.map(|value| value.to_string()).unwrap_or_default()))
    };
    settings.into_iter().map(text).collect()
}

impl Case {
    fn read(
        py: Python,
        settings: Settings,
        read: impl FnOnce(&[String]) -> Result<ampfsi::Case, CaseError> + Send + 'static,
    ) -> PyResult<Self> {
        let settings = texts(settings)?;
        alone(py, move || read(&settings))?.map(Self).map_err(|error| raise(py, error))
    }

    /// With any coupling from Python, which is to leave its exception in `raised`.
    pub fn coupled(
        &self,
        coupling: Option<Bound<PyAny>>,
        raised: &Raised,
    ) -> PyResult<ampfsi::Case> {
        let Some(adapter) = coupling else { return Ok(self.0.clone()) };
        let py = adapter.py();
        let coupling = Arc::new(PythonCoupling::new(adapter, raised.clone())?);
        self.0.with_coupling(coupling).map_err(|error| raise(py, error))
    }
}

#[pymethods]
impl Case {
    #[staticmethod]
    fn load(py: Python, file_or_name: PathBuf, settings: Settings) -> PyResult<Self> {
        Self::read(py, settings, |settings| ampfsi::Case::load_with(file_or_name, settings))
    }

    #[staticmethod]
    fn from_text(py: Python, name: String, text: String, settings: Settings) -> PyResult<Self> {
        Self::read(py, settings, move |settings| {
            ampfsi::Case::from_text_with(&name, &text, settings)
        })
    }

    #[staticmethod]
    fn from_tables(
        py: Python,
        name: String,
        tables: Bound<PyAny>,
        settings: Settings,
    ) -> PyResult<Self> {
        let text = match to_toml(&tables, "")? {
            toml::Value::Table(table) => table.to_string(),
            other => other.to_string(),
        };
        Self::from_text(py, name, text, settings)
    }

    fn set(&self, py: Python, settings: Settings) -> PyResult<Self> {
        let case = self.0.clone();
        Self::read(py, settings, move |settings| case.set_all(settings))
    }

    #[getter]
    fn name(&self) -> &str {
        self.0.name()
    }

    #[getter]
    fn description(&self) -> &str {
        self.0.description()
    }

    #[getter]
    fn resolved(&self) -> &str {
        self.0.resolved()
    }

    #[getter]
    fn parameters(&self) -> BTreeMap<String, f64> {
        self.0.parameters().clone()
    }
}
