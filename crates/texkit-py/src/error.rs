//! Turning failures into Python's exceptions.

use pyo3::prelude::*;
use texkit_cli::Failure;

/// The subclass of `texkit.Error` for this failure.
pub fn raised(py: Python<'_>, failure: impl Into<Failure>) -> PyErr {
    let json = failure.into().json().to_string();
    let error = py.import("texkit._errors").and_then(|errors| errors.call_method1("from_text", (json,)));
    error.map_or_else(|error| error, PyErr::from_value)
}

/// For an argument that cannot be used.
pub fn refused(py: Python<'_>, reason: impl ToString) -> PyErr {
    raised(py, Failure::usage(reason.to_string()))
}
