//! A list of squares that is worked out as it is read.

use std::ops::ControlFlow;
use std::sync::Mutex;

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use sdsq::Square;

use crate::messages::Raise;
use crate::question::NativeQuestion;
use crate::square::NativeSquare;
use crate::work::{Job, Work};

#[pyclass(frozen, module = "sdsq._native")]
pub struct Listing(Mutex<Job<Square>>);

#[pymethods]
impl Listing {
    #[new]
    fn new(question: &NativeQuestion, limit: Option<u64>, work: Work) -> PyResult<Listing> {
        let question = question.0.clone();
        let job = Job::start(work, move |options, squares| {
            let visit = |square| match squares.send(Ok(square)) {
                Ok(()) => ControlFlow::Continue(()),
                Err(_) => ControlFlow::Break(()),
            };
            let listed = match limit {
                Some(limit) => sdsq::list_up_to(&question, limit, options, visit),
                None => sdsq::list(&question, options, visit),
            };
            if let Err(error) = listed {
                let _ = squares.send(Err(error));
            }
        })?;
        Ok(Listing(Mutex::new(job)))
    }

    /// `None` at the end of the list.
    fn next(&self, py: Python) -> PyResult<Option<NativeSquare>> {
        let Ok(mut job) = self.0.try_lock() else {
            return Err(PyValueError::new_err("the list is being read already"));
        };
        match job.next_result(py)? {
            Some(square) => Ok(Some(square.raise_on_error()?.into())),
            None if job.stop() => Ok(None),
            None => Err(PyRuntimeError::new_err(
                "internal error, please report it: the list broke off",
            )),
        }
    }

    /// It does not wait for the lock: after a fork, the thread that holds it may not exist.
    fn close(&self, py: Python) {
        py.detach(|| {
            if let Ok(mut job) = self.0.try_lock() {
                job.stop();
            }
        });
    }
}
