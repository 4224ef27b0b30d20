//! What a running task holds: it reports its work here, and learns when to wait and when to end.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use rand::SeedableRng;

use super::control::Control;
use super::platform::Instant;
use super::run_queue::RunQueue;
use sdsq_kernel::error::{Error, Result};

const TIME_SLICE: Duration = Duration::from_millis(4);
const SHORT_TIME_SLICE: Duration = Duration::from_micros(700);

pub type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// A task gives an answer, or `None` when it has nothing more to try.
pub type Task<'a, T> = Box<dyn FnOnce(&Worker) -> Result<Option<T>> + Send + 'a>;

/// A task that may be stopped and begun again. A run must leave nothing behind that changes what the next one covers.
pub type RestartableTask<'a, T> = Box<dyn Fn(&Worker) -> Result<Option<T>> + Send + 'a>;

/// Whether this error ends only its own task, and not the race.
pub(super) fn is_task_local_error(error: &Error) -> bool {
    matches!(error, Error::Limit(_) | Error::Unsettled(_))
}

/// What happens at the end of a time slice.
enum SchedulingPolicy {
    /// The task waits for its next one.
    Queued(Arc<RunQueue>),
    /// It goes on for so many more, and is then stopped.
    Counted(Cell<u64>),
}

impl SchedulingPolicy {
    fn end_time_slice(&self) {
        match self {
            SchedulingPolicy::Queued(run_queue) => run_queue.yield_time_slice(),
            SchedulingPolicy::Counted(left) => left.set(left.get().saturating_sub(1)),
        }
    }

    fn is_over(&self) -> bool {
        match self {
            SchedulingPolicy::Queued(run_queue) => run_queue.is_decided.load(Relaxed),
            SchedulingPolicy::Counted(left) => left.get() == 0,
        }
    }
}

/// A running task's link to its race. Clones share one time slice, which ends when the last of them is dropped.
#[derive(Clone)]
pub struct Worker(Rc<WorkerState>);

struct WorkerState {
    control: Control,
    policy: SchedulingPolicy,
    index: u64,
    /// Reported nanoseconds since the clock was last read, and since the time slice began.
    unchecked_nanos: Cell<u64>,
    slice_nanos: Cell<u64>,
    /// Reported nanoseconds since the task began, and the total at which the innermost budget is used up.
    total_work: Cell<u64>,
    work_limit: Cell<u64>,
    time_slice_began: Cell<Instant>,
    time_slice: Cell<Duration>,
    cases: Cell<u64>,
    generators: Cell<u64>,
}

impl Drop for WorkerState {
    fn drop(&mut self) {
        let SchedulingPolicy::Queued(run_queue) = &self.policy else {
            return;
        };
        if std::thread::panicking() {
            run_queue.is_decided.store(true, Relaxed);
        }
        run_queue.release_slot();
    }
}

impl Worker {
    /// Reading the clock costs as much as a search step, so it is read only this often.
    const CLOCK_NANOS: u64 = 20_000;

    /// More generators than one run of a task is likely to ask for.
    const GENERATORS_PER_ROUND: u64 = 1 << 32;

    pub(super) fn new_on_thread(control: Control, run_queue: Arc<RunQueue>, index: u64) -> Worker {
        Worker::new(control, SchedulingPolicy::Queued(run_queue), index)
    }

    /// For a run of at most so many time slices. Each round makes new random choices, so a search never repeats a failure.
    pub(super) fn without_thread(
        control: Control,
        index: u64,
        round: u32,
        time_slices: Option<u64>,
    ) -> Worker {
        debug_assert_eq!(control.threads, 1);
        let policy = SchedulingPolicy::Counted(Cell::new(time_slices.unwrap_or(u64::MAX)));
        let worker = Worker::new(control, policy, index);
        worker
            .0
            .generators
            .set(u64::from(round) * Worker::GENERATORS_PER_ROUND);
        worker
    }

    pub(super) fn is_out_of_time_slices(&self) -> bool {
        self.0.policy.is_over()
    }

    fn new(control: Control, policy: SchedulingPolicy, index: u64) -> Worker {
        Worker(Rc::new(WorkerState {
            control,
            policy,
            index,
            unchecked_nanos: Cell::new(Worker::CLOCK_NANOS),
            slice_nanos: Cell::new(0),
            total_work: Cell::new(0),
            work_limit: Cell::new(u64::MAX),
            time_slice_began: Cell::new(Instant::now()),
            time_slice: Cell::new(TIME_SLICE),
            cases: Cell::new(0),
            generators: Cell::new(0),
        }))
    }

    /// Reports roughly how many nanoseconds of work were just done. Fails when the task should end.
    #[inline]
    pub fn tick(&self, nanos: u64) -> Result<()> {
        let unchecked_nanos = self.0.unchecked_nanos.get() + nanos;
        self.0.unchecked_nanos.set(unchecked_nanos);
        if unchecked_nanos < Worker::CLOCK_NANOS {
            Ok(())
        } else {
            self.check_schedule()
        }
    }

    #[cold]
    fn check_schedule(&self) -> Result<()> {
        let state = &*self.0;
        state.control.charge_work(state.unchecked_nanos.get());
        state
            .total_work
            .update(|total| total + state.unchecked_nanos.get());
        state
            .slice_nanos
            .set(state.slice_nanos.get() + state.unchecked_nanos.take());
        let used = match state.control.threads {
            1 => Duration::from_nanos(state.slice_nanos.get()),
            _ => state.time_slice_began.get().elapsed(),
        };
        if used >= state.time_slice.get() {
            state.control.progress.report_if_due();
            state.policy.end_time_slice();
            state.slice_nanos.set(0);
            state.time_slice_began.set(Instant::now());
        }
        if state.total_work.get() >= state.work_limit.get()
            || state.policy.is_over()
            || state.control.is_stopped()
        {
            state.unchecked_nanos.set(Worker::CLOCK_NANOS);
            return Err(Error::Stopped);
        }
        Ok(())
    }

    /// Runs `job`, and stops it once it has reported `budget` nanoseconds of work. The result is then `None`.
    pub fn run_with_budget<T>(
        &self,
        budget: u64,
        job: impl FnOnce() -> Result<T>,
    ) -> Result<Option<T>> {
        let limit = self.0.total_work.get().saturating_add(budget);
        let outer_limit = self.0.work_limit.get();
        self.0.work_limit.set(limit.min(outer_limit));
        let result = job();
        self.0.work_limit.set(outer_limit);
        match result {
            Ok(_) | Err(Error::Stopped) if self.0.total_work.get() >= limit => {
                self.tick(0).map(|()| None)
            }
            result => result.map(Some),
        }
    }

    /// Gives up as many time slices as `duration` fills, before work of that length that cannot be interrupted. Another task
    /// that answers sooner is then not held up by it.
    pub fn yield_time_slices(&self, duration: Duration) -> Result<()> {
        let state = &*self.0;
        for _ in 0..duration.div_duration_f64(state.time_slice.get()) as u64 {
            state.policy.end_time_slice();
            state.time_slice_began.set(Instant::now());
            self.check_schedule()?;
        }
        Ok(())
    }

    /// Leaves most of the time to the other tasks.
    pub fn use_short_time_slices(&self) {
        self.0.time_slice.set(SHORT_TIME_SLICE);
    }

    /// A generator that depends on the seed and differs from task to task and from call to call.
    pub fn create_rng(&self) -> Random {
        let earlier = self.0.generators.get();
        self.0.generators.set(earlier + 1);
        let number = self.0.index + (earlier << 16);
        Random::seed_from_u64(self.0.control.seed ^ number.wrapping_mul(0x9e37_79b9_7f4a_7c15))
    }

    pub fn control(&self) -> &Control {
        &self.0.control
    }

    /// Counts one more plan, pattern or attempt for the progress display.
    pub fn count_case(&self) {
        self.0.cases.set(self.case_count() + 1);
        self.0.control.progress.done.fetch_add(1, Relaxed);
    }

    /// How often this task has advanced.
    pub fn case_count(&self) -> u64 {
        self.0.cases.get()
    }
}
