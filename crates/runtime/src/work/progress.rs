//! How a caller watches running work, and ends it.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::platform::Instant;
use super::sync::lock_ignoring_poison;

/// Often enough for a display to look alive, and too seldom to slow the work.
const REPORT_INTERVAL: Duration = Duration::from_millis(50);

/// Ends work from another thread. Clones share one state.
///
/// ```
/// use sdsq::{Answer, Cancel, Engine, Options, Question, find};
///
/// let cancel = Cancel::default();
/// let options = Options::default().engine(Engine::Climb).cancel_on(&cancel);
/// // The climber would look for a square of order 2 for ever.
/// let search = std::thread::spawn(move || find(&Question::new(2)?, &options));
/// cancel.cancel();
/// assert_eq!(search.join().unwrap()?.answer, Answer::Unknown);
/// # Ok::<(), sdsq::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Cancel(#[doc(hidden)] pub Arc<AtomicBool>);

impl Cancel {
    /// Ends all work that has this in its options, now and later.
    pub fn cancel(&self) {
        self.0.store(true, Relaxed);
    }

    /// Whether [`Cancel::cancel`] has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Relaxed)
    }
}

impl From<Arc<AtomicBool>> for Cancel {
    /// Cancels once the flag is set, as by a signal handler.
    fn from(flag: Arc<AtomicBool>) -> Cancel {
        Cancel(flag)
    }
}

/// How far the work has come. See `Options::on_progress`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The stage of the work, such as "searching".
    pub activity: String,
    /// The cases that this stage has been through.
    pub done: u64,
    /// How many it has in all, if that is known.
    pub total: Option<u64>,
}

#[derive(Clone)]
pub struct Watcher(pub Arc<AssertUnwindSafe<Box<Callback>>>);

type Callback = dyn Fn(&Progress) + Send + Sync;

impl fmt::Debug for Watcher {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("Watcher")
    }
}

/// The progress that all threads of one call add to.
#[derive(Debug, Default)]
pub struct ProgressCounter {
    pub activity: Mutex<String>,
    /// Shown before the activity of every stage.
    prefix: Mutex<String>,
    pub done: AtomicU64,
    /// Zero while the total is not known.
    pub total: AtomicU64,
    watcher: Option<Watcher>,
    reported: Mutex<Option<Instant>>,
}

impl ProgressCounter {
    pub fn with_watcher(watcher: Option<Watcher>) -> ProgressCounter {
        ProgressCounter {
            watcher,
            ..ProgressCounter::default()
        }
    }

    /// Returns whether the prefix has changed.
    pub fn replace_prefix(&self, prefix: String) -> bool {
        std::mem::replace(&mut *lock_ignoring_poison(&self.prefix), prefix.clone()) != prefix
    }

    pub fn increment_done(&self) {
        self.done.fetch_add(1, Relaxed);
        self.report_if_due();
    }

    pub fn report_if_due(&self) {
        if self.watcher.is_some()
            && lock_ignoring_poison(&self.reported)
                .is_none_or(|then| then.elapsed() >= REPORT_INTERVAL)
        {
            self.report_progress();
        }
    }

    pub fn report_progress(&self) {
        let Some(Watcher(watch)) = &self.watcher else {
            return;
        };
        // Held during the call, so that reports come one at a time and in order.
        let mut reported = lock_ignoring_poison(&self.reported);
        let activity =
            lock_ignoring_poison(&self.prefix).clone() + &lock_ignoring_poison(&self.activity);
        let total = self.total.load(Relaxed);
        watch.0(&Progress {
            activity,
            done: self.done.load(Relaxed),
            total: (total > 0).then_some(total),
        });
        *reported = Some(Instant::now());
    }
}
