//! What all the work of one call shares: its threads, its seed, its deadline and its progress.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use super::platform::{HAS_THREADS, Instant};
use super::progress::ProgressCounter;
use super::sync::lock_ignoring_poison;

#[derive(Clone, Debug)]
pub struct Control {
    pub threads: usize,
    /// Without them, `threads` is 1 and all tasks run on the caller's.
    pub has_threads: bool,
    pub seed: u64,
    pub deadline: Option<Instant>,
    pub interrupt: Arc<AtomicBool>,
    pub progress: Arc<ProgressCounter>,
    /// The nanoseconds of work that the tasks may still report. `None` is no limit.
    pub work_budget: Option<Arc<AtomicU64>>,
}

impl Control {
    /// All cores, with no deadline and nobody watching.
    pub fn new_unlimited() -> Control {
        Control {
            threads: std::thread::available_parallelism().map_or(1, usize::from),
            has_threads: HAS_THREADS,
            seed: 1,
            deadline: None,
            interrupt: Arc::default(),
            progress: Arc::default(),
            work_budget: None,
        }
    }

    pub fn new(threads: usize, seed: u64) -> Control {
        Control {
            threads,
            has_threads: true,
            seed,
            deadline: None,
            interrupt: Arc::default(),
            progress: Arc::default(),
            work_budget: None,
        }
    }

    /// A copy that also stops once its tasks have reported this much work. On one thread that point does not depend
    /// on the machine or its load, as a deadline would.
    pub fn with_work_budget(&self, budget: Duration) -> Control {
        let nanos = u64::try_from(budget.as_nanos()).unwrap_or(u64::MAX);
        Control {
            work_budget: Some(Arc::new(AtomicU64::new(nanos))),
            ..self.clone()
        }
    }

    pub(super) fn charge_work(&self, nanos: u64) {
        if let Some(budget) = &self.work_budget {
            budget.update(Relaxed, Relaxed, |left| left.saturating_sub(nanos));
        }
    }

    pub fn is_stopped(&self) -> bool {
        self.interrupt.load(Relaxed)
            || self
                .work_budget
                .as_ref()
                .is_some_and(|budget| budget.load(Relaxed) == 0)
            || self
                .deadline
                .is_some_and(|deadline| Instant::now() >= deadline)
    }

    pub fn stop_reason(&self) -> &'static str {
        if self.interrupt.load(Relaxed) {
            "the work was interrupted"
        } else {
            "time ran out"
        }
    }

    pub fn announce_activity(&self, activity: impl Into<String>, total: u64) {
        *lock_ignoring_poison(&self.progress.activity) = activity.into();
        self.progress.done.store(0, Relaxed);
        self.progress.total.store(total, Relaxed);
        self.progress.report_progress();
    }
}
