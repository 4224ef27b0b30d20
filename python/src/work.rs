//! Runs library work on a thread of its own, while the caller's thread watches for Ctrl-C and reports progress.

use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use sdsq::{Cancel, Error, Options, OutsideSolver, Progress};

use crate::messages::Raise;

const POLL_INTERVAL: Duration = Duration::from_millis(50);
/// A lazy list works this far ahead of its reader.
const MAX_WAITING: usize = 64;

/// The attributes of the package's `Work`.
#[derive(FromPyObject)]
pub struct Work {
    engine: String,
    seed: u64,
    threads: Option<usize>,
    timeout: Option<f64>,
    output: Option<PathBuf>,
    compact: bool,
    solver: Option<String>,
    solver_input: Option<String>,
    progress: Option<Py<PyAny>>,
}

impl Work {
    pub fn has_output(&self) -> bool {
        self.output.is_some()
    }

    fn to_options(&self) -> Result<Options, Error> {
        let mut options = Options::default()
            .engine(self.engine.parse()?)
            .seed(self.seed);
        if let Some(threads) = self.threads {
            options = options.threads(threads);
        }
        if let Some(seconds) = self.timeout {
            options =
                options.timeout(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
        }
        if let Some(directory) = &self.output {
            options = options.certificate(directory).compact(self.compact);
        }
        if let Some(command) = &self.solver {
            let language = self.solver_input.as_deref().map(str::parse).transpose()?;
            options = options.solver(OutsideSolver::new(command, language)?);
        }
        Ok(options)
    }

    /// Waits for the one result of a call. The outer error is Python's, such as Ctrl-C, and the inner the library's.
    pub fn run_call<T: Send + 'static>(
        self,
        py: Python,
        call: impl FnOnce(&Options) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<Result<T, Error>> {
        let mut job = Job::start(self, |options, results| {
            let _ = results.send(call(options));
        })?;
        let result = job.next_result(py);
        py.detach(|| job.stop());
        let lost = "internal error, please report it: the work ended without a result";
        result?.ok_or_else(|| PyRuntimeError::new_err(lost))
    }
}

/// A thread at work, and where its results arrive.
struct Running<T> {
    thread: JoinHandle<()>,
    results: Receiver<Result<T, Error>>,
}

/// Work that may send many results. Dropping this ends the work and its threads.
pub struct Job<T> {
    /// `None` once it has been stopped.
    running: Option<Running<T>>,
    /// The process that has the threads. A fork copies the job without them.
    process: u32,
    cancel: Cancel,
    latest: Arc<Mutex<Option<Progress>>>,
    report: Option<Py<PyAny>>,
}

impl<T: Send + 'static> Job<T> {
    pub fn start(
        work: Work,
        task: impl FnOnce(&Options, &SyncSender<Result<T, Error>>) + Send + 'static,
    ) -> PyResult<Job<T>> {
        let cancel = Cancel::default();
        let latest = Arc::new(Mutex::new(None));
        let noted = latest.clone();
        let note = move |progress: &Progress| {
            *noted.lock().unwrap_or_else(PoisonError::into_inner) = Some(progress.clone());
        };
        let options = work
            .to_options()
            .raise_on_error()?
            .cancel_on(&cancel)
            .on_progress(note);
        let (sender, results) = mpsc::sync_channel(MAX_WAITING);
        let builder = std::thread::Builder::new().name("sdsq".into());
        let thread = builder.spawn(move || task(&options, &sender))?;
        Ok(Job {
            running: Some(Running { thread, results }),
            process: std::process::id(),
            cancel,
            latest,
            report: work.progress,
        })
    }

    /// `None` once the work has ended.
    pub fn next_result(&mut self, py: Python) -> PyResult<Option<Result<T, Error>>> {
        loop {
            py.check_signals()?;
            if self.is_forked() {
                return Err(PyRuntimeError::new_err(
                    "this work was begun before a fork, and goes on only in the parent; begin it again here",
                ));
            }
            let Some(running) = &mut self.running else {
                return Ok(None);
            };
            // A receiver may move to another thread, but not be shared with one.
            let results = &mut running.results;
            match py.detach(move || results.recv_timeout(POLL_INTERVAL)) {
                Ok(result) => return Ok(Some(result)),
                Err(RecvTimeoutError::Disconnected) => return Ok(None),
                Err(RecvTimeoutError::Timeout) => self.report_progress(py)?,
            }
        }
    }

    fn report_progress(&self, py: Python) -> PyResult<()> {
        let latest = self
            .latest
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone();
        if let (Some(report), Some(progress)) = (&self.report, latest) {
            report.call1(py, (progress.activity, progress.done, progress.total))?;
        }
        Ok(())
    }
}

impl<T> Job<T> {
    fn is_forked(&self) -> bool {
        self.process != std::process::id()
    }

    /// Returns when no thread of the job is left. False if it ended in a panic.
    pub fn stop(&mut self) -> bool {
        let Some(running) = self.running.take() else {
            return true;
        };
        if self.is_forked() {
            // The thread would never end, and it may have held the channel's lock at the fork.
            std::mem::forget(running);
            return true;
        }
        self.cancel.cancel();
        // Without its receiver a thread that is waiting to send goes on, and then sees that it is cancelled.
        drop(running.results);
        running.thread.join().is_ok()
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.stop();
    }
}
