//! The library's values as plain Python ones, and back.

use std::collections::BTreeMap;
use std::sync::Arc;

use ampfsi::{Fields, Frame, GridFields, Results};
use numpy::{IntoPyArray, PyReadonlyArrayDyn};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyList};
use serde_json::Value;

use crate::errors::refuse;

pub type Object<'py> = PyResult<Bound<'py, PyAny>>;

/// As `json.loads` would give it.
pub fn from_json<'py>(py: Python<'py>, value: &Value) -> Object<'py> {
    match value {
        Value::Null => Ok(py.None().into_bound(py)),
        Value::Bool(flag) => flag.into_bound_py_any(py),
        Value::Number(number) => match number.as_i128() {
            Some(whole) => whole.into_bound_py_any(py),
            None => number.as_f64().into_bound_py_any(py),
        },
        Value::String(text) => text.into_bound_py_any(py),
        Value::Array(list) => {
            let entries = list.iter().map(|entry| from_json(py, entry));
            entries.collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py)
        }
        Value::Object(map) => {
            let dict = PyDict::new(py);
            map.iter().try_for_each(|(key, entry)| dict.set_item(key, from_json(py, entry)?))?;
            Ok(dict.into_any())
        }
    }
}

/// From dictionaries, lists, strings, numbers and booleans. An error names the `key`.
pub fn to_toml(value: &Bound<PyAny>, key: &str) -> PyResult<toml::Value> {
    let inner = |name: &str| if key.is_empty() { name.to_owned() } else { format!("{key}.{name}") };
    if let Ok(dict) = value.cast::<PyDict>() {
        let entry = |(name, entry): (Bound<PyAny>, Bound<PyAny>)| {
            let name = name.str()?.to_string();
            Ok((name.clone(), to_toml(&entry, &inner(&name))?))
        };
        return dict.iter().map(entry).collect::<PyResult<_>>().map(toml::Value::Table);
    } else if let Ok(list) = value.cast::<PyList>() {
        let entries = list.iter().enumerate().map(|(k, own)| to_toml(&own, &inner(&k.to_string())));
        return entries.collect::<PyResult<_>>().map(toml::Value::Array);
    }
    let scalar = (value.extract().map(toml::Value::Boolean).ok())
        .or_else(|| value.extract().map(toml::Value::Integer).ok())
        .or_else(|| value.extract().map(toml::Value::Float).ok())
        .or_else(|| value.extract().map(toml::Value::String).ok());
    let cause =
        format!("{key} is of the type {}, which a case cannot hold", value.get_type().name()?);
    let remedy = "give a number, a formula in a string, a list or a dictionary; \
                  a function of time can be a series or a control";
    scalar.ok_or_else(|| refuse(value.py(), &cause, remedy))
}

/// The time, and for each grid its name, whether it is a mesh, `used` and the other arrays.
pub fn from_fields(py: Python, fields: Fields) -> Object {
    let grid = |GridFields { name, is_mesh, used, arrays, .. }| {
        let arrays = arrays.into_iter().map(|(name, array)| (name, array.into_pyarray(py)));
        (name, is_mesh, used.into_pyarray(py), arrays.collect::<BTreeMap<_, _>>())
    };
    (fields.time, fields.grids.into_iter().map(grid).collect::<Vec<_>>()).into_bound_py_any(py)
}

pub type Grid<'py> =
    (String, bool, PyReadonlyArrayDyn<'py, bool>, BTreeMap<String, PyReadonlyArrayDyn<'py, f64>>);

pub fn to_fields((time, grids): (f64, Vec<Grid>)) -> Fields {
    let grid = |(name, is_mesh, used, arrays): Grid| {
        let arrays = arrays.into_iter().map(|(name, array)| (name, array.as_array().to_owned()));
        GridFields::new(name, is_mesh, used.as_array().to_owned(), arrays.collect())
    };
    Fields::new(time, grids.into_iter().map(grid).collect())
}

/// The report, the resolved case, the fields, the series and the frames.
pub fn from_results(py: Python, results: Results) -> Object {
    let series = results.series.into_iter().map(|series| {
        let by_column = series.values.t().as_standard_layout().into_owned();
        (series.source.key(), series.name, series.columns, by_column.into_pyarray(py))
    });
    let frames = results.frames.into_iter().map(|frame| match frame {
        Frame::Kept(fields) => from_fields(py, fields),
        Frame::Stored(path) => path.into_bound_py_any(py),
    });
    let (report, fields) = (from_json(py, &results.report)?, from_fields(py, results.fields)?);
    let (series, frames) = (PyList::new(py, series)?, frames.collect::<PyResult<Vec<_>>>()?);
    (report, results.resolved_case, fields, series, frames).into_bound_py_any(py)
}

/// A figure that is drawn when it is asked for.
#[pyclass(frozen, module = "ampfsi._core")]
pub struct Picture(pub Arc<ampfsi::Picture>);

#[pymethods]
impl Picture {
    #[getter]
    fn name(&self) -> &str {
        self.0.name()
    }

    fn png<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let picture = self.0.clone();
        Ok(PyBytes::new(py, &crate::workers::alone(py, move || picture.png())??))
    }
}
