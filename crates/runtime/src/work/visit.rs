//! Enumerations that call a visitor for each case, and end early when it says so.

use sdsq_kernel::error::{Error, Result};

/// Ends an enumeration through many cases from inside: with what was sought, or with an error.
pub enum EarlyExit<T> {
    With(T),
    Failed(Error),
}

impl<T> From<Error> for EarlyExit<T> {
    fn from(error: Error) -> EarlyExit<T> {
        EarlyExit::Failed(error)
    }
}

/// What an enumeration was exited with, or `None` if it went through every case.
pub fn catch_early_exit<T>(enumerator: Result<(), EarlyExit<T>>) -> Result<Option<T>> {
    match enumerator {
        Ok(()) => Ok(None),
        Err(EarlyExit::With(sought)) => Ok(Some(sought)),
        Err(EarlyExit::Failed(error)) => Err(error),
    }
}

/// Called once for each case of an enumeration.
pub type Visit<'a, Case, E> = &'a mut dyn FnMut(&Case) -> Result<(), E>;
