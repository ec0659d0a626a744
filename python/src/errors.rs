//! The library's errors as the exceptions of `ampfsi.errors`.

use ampfsi::{Error, ErrorKind};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;

use crate::convert::from_json;

/// The exception of this class, with a message, a remedy and a report.
fn exception(py: Python, class: &str, parts: (String, Option<String>, Bound<PyAny>)) -> PyErr {
    let made = py.import("ampfsi.errors").and_then(|module| module.getattr(class)?.call1(parts));
    made.map_or_else(|error| error, PyErr::from_value)
}

pub fn raise(py: Python, error: impl Into<Error>) -> PyErr {
    let error = error.into();
    let class = match error.kind() {
        ErrorKind::Input => "InputError",
        ErrorKind::Io => "FileError",
        ErrorKind::Interrupted => return PyKeyboardInterrupt::new_err(error.to_string()),
        _ => "RunError",
    };
    match from_json(py, &error.to_json()) {
        Ok(report) => exception(py, class, (error.to_string(), error.remedy(), report)),
        Err(error) => error,
    }
}

fn of_class(py: Python, class: &str, cause: &str, remedy: &str) -> PyErr {
    let report = py.None().into_bound(py);
    exception(py, class, (format!("{cause}; {remedy}"), Some(remedy.into()), report))
}

/// Bad input that only Python can give.
pub fn refuse(py: Python, cause: &str, remedy: &str) -> PyErr {
    of_class(py, "InputError", cause, remedy)
}

/// A panic, as an exception that `except Exception` catches.
pub fn internal(py: Python, what: &str) -> PyErr {
    let cause = format!("ampfsi has met a fault of its own: {what}");
    of_class(py, "Error", &cause, "please report it, with the case")
}
