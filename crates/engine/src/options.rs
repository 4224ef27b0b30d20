//! How a question is to be worked on.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use super::optimize::Optimum;
use sdsq_kernel::error::{Error, Result};
use sdsq_logic::certificate::store::{SaveErrorHandler, Store};
use sdsq_logic::solver::program::OutsideSolver;
use sdsq_methods::engines::Engine;
use sdsq_runtime::work::progress::{Cancel, Progress, ProgressCounter, Watcher};
use sdsq_runtime::work::{Control, HAS_THREADS, Instant};
use sdsq_square::Square;

const MAX_THREADS: usize = if HAS_THREADS { 1024 } else { 1 };

/// The engine and its limits. The default is [`Engine::Auto`] on all cores, with seed 1 and no timeout.
#[derive(Clone, Debug)]
pub struct Options {
    #[doc(hidden)]
    pub engine: Engine,
    #[doc(hidden)]
    pub outside: Option<OutsideSolver>,
    #[doc(hidden)]
    pub store: Store,
    #[doc(hidden)]
    pub results: Option<Results>,
    pub(crate) step: Option<OptimizationStep>,
    improvement_handler: Option<ImprovementHandler>,
    seed: u64,
    threads: usize,
    has_threads: bool,
    timeout: Option<Duration>,
    cancel: Option<Cancel>,
    watcher: Option<Watcher>,
}

/// One question of an optimization. Its square is not saved, since a better one may follow.
#[derive(Clone, Debug)]
pub(crate) struct OptimizationStep {
    pub start: Square,
    pub work_budget: Option<u64>,
}

type ImprovementCallback = dyn Fn(&Optimum) + Send + Sync;

#[derive(Clone)]
struct ImprovementHandler(Arc<AssertUnwindSafe<Box<ImprovementCallback>>>);

impl fmt::Debug for ImprovementHandler {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("ImprovementHandler")
    }
}

/// Where the finished cases of a proof are kept, and which of them are to be proved here.
#[derive(Clone, Debug)]
pub struct Results {
    pub directory: PathBuf,
    pub share: Share,
}

/// The case of the index `first`, and from there every `step`-th.
#[derive(Clone, Copy, Debug)]
pub struct Share {
    pub first: usize,
    pub step: usize,
}

impl Share {
    pub const ALL: Share = Share { first: 0, step: 1 };
}

impl Default for Options {
    fn default() -> Options {
        let threads = std::thread::available_parallelism()
            .map_or(1, usize::from)
            .min(MAX_THREADS);
        Options {
            engine: Engine::Auto,
            outside: None,
            store: Store::default(),
            results: None,
            step: None,
            improvement_handler: None,
            seed: 1,
            threads,
            has_threads: HAS_THREADS,
            timeout: None,
            cancel: None,
            watcher: None,
        }
    }
}

impl Options {
    /// Chooses the engine.
    pub fn engine(self, engine: Engine) -> Options {
        Options { engine, ..self }
    }

    /// Seeds the random choices. The same seed on one thread gives the same answer every time within a release.
    pub fn seed(self, seed: u64) -> Options {
        Options { seed, ..self }
    }

    /// Sets how many threads work at once, from 1 to 1024.
    pub fn threads(self, threads: usize) -> Options {
        Options {
            threads: threads.clamp(1, MAX_THREADS),
            ..self
        }
    }

    /// Gives up, with an unknown answer, after this long.
    pub fn timeout(self, timeout: Duration) -> Options {
        Options {
            timeout: Some(timeout),
            ..self
        }
    }

    /// Saves a checked certificate of the answer in a new or empty directory.
    pub fn certificate(mut self, directory: impl Into<PathBuf>) -> Options {
        self.store.directory = Some(directory.into());
        self
    }

    /// Makes that certificate compact: its proof is gzipped, and the formula, which the checker rebuilds, left out.
    pub fn compact(mut self, compact: bool) -> Options {
        self.store.compact = compact;
        self
    }

    /// Reports to `handle` a certificate that cannot be written after the work is done, and returns the answer all the
    /// same. Without a handler the call fails with that error.
    pub fn on_save_error(mut self, handle: impl Fn(&Error) + Send + Sync + 'static) -> Options {
        let handler = SaveErrorHandler(Arc::new(AssertUnwindSafe(Box::new(handle))));
        self.store.error_handler = Some(handler);
        self
    }

    /// Fails if the directory of [`Options::certificate`] can be neither created nor written.
    pub fn check_certificate_directory(&self) -> Result<()> {
        self.store.check_writable()
    }

    /// Has another program solve the formulas, in place of the engine.
    pub fn solver(self, solver: OutsideSolver) -> Options {
        Options {
            outside: Some(solver),
            ..self
        }
    }

    /// Lets another thread end the work, as a timeout would.
    pub fn cancel_on(self, cancel: &Cancel) -> Options {
        Options {
            cancel: Some(cancel.clone()),
            ..self
        }
    }

    /// Calls `watch` at each new stage of the work and about twenty times a second, from any thread but one at a time.
    ///
    /// ```
    /// use sdsq::{Options, Question, count};
    ///
    /// let (sender, reports) = std::sync::mpsc::channel();
    /// let options = Options::default().on_progress(move |progress| sender.send(progress.clone()).unwrap());
    /// count(&Question::new(4)?.bound(5)?, &options)?;
    /// let last = reports.try_iter().last().unwrap();
    /// assert_eq!(Some(last.done), last.total);
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn on_progress(self, watch: impl Fn(&Progress) + Send + Sync + 'static) -> Options {
        Options {
            watcher: Some(Watcher(Arc::new(AssertUnwindSafe(Box::new(watch))))),
            ..self
        }
    }

    /// Calls `handler` with the best square so far, whenever [`optimize`](crate::optimize::optimize) has a better value or bound,
    /// or [`smallest`](crate::smallest::smallest) a smaller one.
    pub fn on_improvement(self, handler: impl Fn(&Optimum) + Send + Sync + 'static) -> Options {
        Options {
            improvement_handler: Some(ImprovementHandler(Arc::new(AssertUnwindSafe(Box::new(
                handler,
            ))))),
            ..self
        }
    }

    pub(crate) fn report_improvement(&self, optimum: &Optimum) {
        if let Some(ImprovementHandler(handler)) = &self.improvement_handler {
            handler.0(optimum);
        }
    }

    /// For a question of an optimization whose best square so far is `start`.
    pub(crate) fn for_step(self, start: &Square, work_budget: Option<u64>) -> Options {
        Options {
            step: Some(OptimizationStep {
                start: start.clone(),
                work_budget,
            }),
            ..self
        }
    }

    /// Races as a platform without threads does.
    #[cfg(test)]
    pub(crate) fn without_threads(self) -> Options {
        Options {
            threads: 1,
            has_threads: false,
            ..self
        }
    }

    /// For a step on the way, whose answer is not the one to be certified.
    pub(crate) fn without_certificate(&self) -> Options {
        Options {
            store: Store::default(),
            results: None,
            ..self.clone()
        }
    }

    /// For one of several answers, whose certificate gets a directory of this name within the caller's.
    pub(crate) fn with_subdirectory(&self, name: &str) -> Options {
        Options {
            store: self.store.join(name),
            ..self.clone()
        }
    }

    /// Starts the clock.
    #[doc(hidden)]
    pub fn start_control(&self) -> Control {
        let deadline = self
            .timeout
            .and_then(|timeout| Instant::now().checked_add(timeout));
        let interrupt = self.cancel.clone().unwrap_or_default().0;
        let progress_counter = ProgressCounter::with_watcher(self.watcher.clone());
        Control {
            threads: self.threads,
            has_threads: self.has_threads,
            seed: self.seed,
            deadline,
            interrupt,
            progress: Arc::new(progress_counter),
            work_budget: None,
        }
    }
}
