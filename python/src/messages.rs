//! The library's errors and texts in Python's terms.

use pyo3::exceptions::{PyRuntimeError, PyTimeoutError, PyValueError};
use pyo3::prelude::*;
use sdsq::{Error, Hint, Wording};

pyo3::import_exception!(sdsq._errors, FileError);

const TIMEOUT_REASON: &str = "time ran out";

/// Turns `` `scheme=loop` `` into `` `scheme="loop"` ``, and `` `prove()` `` into `` `sdsq.prove()` ``.
pub struct Keywords;

impl Wording for Keywords {
    fn setting(&self, name: &str, value: Option<&str>) -> String {
        let Some(value) = value else {
            return format!("`{name}`");
        };
        let items: Vec<&str> = value.split(',').collect();
        if items.iter().any(|item| item.parse::<i128>().is_err()) {
            format!("`{name}={value:?}`")
        } else if items.len() > 1 {
            format!("`{name}=[{}]`", items.join(", "))
        } else {
            format!("`{name}={value}`")
        }
    }

    fn call(&self, name: &str) -> String {
        format!("`sdsq.{name}()`")
    }

    fn hint(&self, hint: Hint) -> String {
        match hint {
            // Ctrl-C raises an exception, so only a timeout leads to this advice.
            Hint::MoreTime => "a longer `timeout`".into(),
            Hint::DefaultEngine => {
                "the default engine, which runs when there is no `engine` or `solver`".into()
            }
            Hint::OutsideSolver => {
                "a solver of your own, as `solver` or on the formula from `sdsq.encode()`".into()
            }
            other => self.message(&other.message()),
        }
    }
}

/// A library error as the exception that a Python user would expect.
pub trait Raise<T> {
    fn raise_on_error(self) -> PyResult<T>;
}

impl<T> Raise<T> for Result<T, Error> {
    fn raise_on_error(self) -> PyResult<T> {
        self.map_err(to_exception)
    }
}

fn to_exception(error: Error) -> PyErr {
    let message = Keywords.message(&error.message());
    match error {
        Error::Io { .. } => FileError::new_err(message),
        Error::Stopped => PyTimeoutError::new_err(TIMEOUT_REASON),
        Error::Solver(_) | Error::Unsettled(_) | Error::Internal(_) => {
            PyRuntimeError::new_err(message)
        }
        _ => PyValueError::new_err(message),
    }
}

/// The reason, if the error only means that the result is unknown. Any other error is raised.
pub fn get_unknown_reason(error: Error) -> PyResult<String> {
    match error {
        Error::Stopped => Ok(TIMEOUT_REASON.into()),
        Error::Unsettled(reason) => Ok(Keywords.message(&reason)),
        other => Err(to_exception(other)),
    }
}

/// What a writer of the library puts out.
pub fn write_to_string(
    write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>,
) -> PyResult<String> {
    let mut bytes = Vec::new();
    write(&mut bytes)?;
    Ok(String::from_utf8(bytes)?)
}
