//! Runs tasks side by side under a thread count, a deadline and an interrupt.
//!
//! Each task has its own thread, but only as many run at once as were asked for: tasks yield at their calls
//! to [`Worker::tick`]. With one thread a time slice is measured in reported work instead of time, so a run repeats exactly.

use sdsq_kernel::message;
use sdsq_kernel::message::Message;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, PoisonError};

use super::control::Control;
use super::run_queue::RunQueue;
use super::sync::lock_ignoring_poison;
use super::threadless;
use super::worker::{RestartableTask, Task, Worker, is_task_local_error};
use sdsq_kernel::error::{Error, Result};

/// Searches recurse once for each cell or border value. Only the pages that are touched take memory.
const STACK_BYTES: usize = 64 << 20;
/// Where the address space is limited, untouched pages count too. This still holds an enumeration through 4,096 cells.
const SMALL_STACK_BYTES: usize = 8 << 20;

impl Control {
    /// The first answer that any task gives, or `None` if all end without one.
    ///
    /// A task that passes a limit, or gets no thread, leaves the others running; any other error ends the race.
    /// Without threads each task runs to its end before the next begins, so [`Control::race_restartable`] is better.
    pub fn race_tasks<T: Send>(&self, tasks: Vec<Task<T>>) -> Result<Option<T>> {
        if self.has_threads {
            return self.race_on_threads(tasks);
        }
        let outcome = threadless::run_sequentially(self, tasks);
        self.progress.report_progress();
        outcome
    }

    /// The same, and no task can starve another even where there are no threads.
    pub fn race_restartable<T: Send>(&self, tasks: Vec<RestartableTask<T>>) -> Result<Option<T>> {
        if self.has_threads {
            let once = tasks.into_iter().map(|task| Box::new(task) as Task<T>);
            return self.race_on_threads(once.collect());
        }
        let outcome = threadless::race_tasks(self, &tasks);
        self.progress.report_progress();
        outcome
    }

    fn race_on_threads<T: Send>(&self, tasks: Vec<Task<T>>) -> Result<Option<T>> {
        let run_queue = Arc::new(RunQueue::new(tasks.len(), self.threads));
        let outcome: Mutex<Result<Option<T>>> = Mutex::new(Ok(None));
        let report = |result: Result<Option<T>>| {
            let mut outcome = lock_ignoring_poison(&outcome);
            if !run_queue.is_decided.load(Relaxed) && !matches!(result, Ok(None)) {
                let is_task_local = result.as_ref().is_err_and(is_task_local_error);
                run_queue.is_decided.store(!is_task_local, Relaxed);
                *outcome = result;
            }
        };
        std::thread::scope(|scope| {
            for (index, task) in tasks.into_iter().enumerate() {
                let report = &report;
                let shared = run_queue.clone();
                let run = move || {
                    shared.wait_for(index as u64);
                    let worker = Worker::new_on_thread(self.clone(), shared, index as u64);
                    report(worker.tick(0).and_then(|()| task(&worker)));
                };
                let thread = std::thread::Builder::new().stack_size(get_stack_size());
                if let Err(cause) = thread.spawn_scoped(scope, run) {
                    report(Err(self.describe_spawn_failure(&cause)));
                    run_queue.release_slot();
                }
            }
        });
        self.progress.report_progress();
        outcome.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    fn describe_spawn_failure(&self, cause: &std::io::Error) -> Error {
        let mut reason = Message::from(format!(
            "the limits on memory or processes leave no room for a thread ({cause})"
        ));
        if self.threads > 1 {
            reason = message![reason, "; lower ", Message::setting("threads")];
        }
        Error::unsettled(reason)
    }

    /// Runs the same job on every thread, and returns what each run returned.
    pub fn run_on_all_threads<T: Send>(
        &self,
        job: impl Fn(&Worker) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let results = Mutex::new(Vec::new());
        let run = |worker: &Worker| match job(worker) {
            Ok(result) => {
                lock_ignoring_poison(&results).push(result);
                Ok(None)
            }
            Err(error) => Ok(Some(error)),
        };
        match self.race_tasks(
            (0..self.threads)
                .map(|_| Box::new(&run) as Task<Error>)
                .collect(),
        )? {
            Some(error) => Err(error),
            None => Ok(results.into_inner().unwrap_or_else(PoisonError::into_inner)),
        }
    }

    /// Runs one job under this deadline and interrupt.
    pub fn run_job<T: Send>(&self, job: impl FnOnce(&Worker) -> Result<T> + Send) -> Result<T> {
        self.race_tasks(vec![Box::new(|worker| job(worker).map(Some))])?
            .ok_or(Error::Stopped)
    }
}

fn get_stack_size() -> usize {
    #[cfg(target_os = "linux")]
    let is_limited = {
        use rustix::process::{Resource, getrlimit};
        [Resource::As, Resource::Data]
            .into_iter()
            .any(|resource| getrlimit(resource).current.is_some())
    };
    #[cfg(not(target_os = "linux"))]
    let is_limited = false;
    if is_limited {
        SMALL_STACK_BYTES
    } else {
        STACK_BYTES
    }
}

#[cfg(test)]
mod tests {
    use std::time::Instant;

    use super::*;
    use crate::work::WorkDistributor;

    fn run_forever(worker: &Worker) -> Result<Option<u8>> {
        loop {
            worker.tick(1000)?;
        }
    }

    #[test]
    fn an_endless_task_does_not_starve_the_next_on_one_thread() {
        let answer =
            Control::new(1, 0).race_tasks(vec![Box::new(run_forever), Box::new(|_| Ok(Some(7)))]);
        assert_eq!(answer.unwrap(), Some(7));
    }

    #[test]
    fn a_passed_deadline_is_an_error_and_never_an_empty_answer() {
        let control = Control {
            deadline: Some(Instant::now()),
            ..Control::new(2, 0)
        };
        assert!(matches!(
            control.race_tasks(vec![Box::new(run_forever), Box::new(|_| Ok(None))]),
            Err(Error::Stopped)
        ));
        assert!(matches!(
            control.run_on_all_threads(run_forever),
            Err(Error::Stopped)
        ));
    }

    #[test]
    fn every_item_is_distributed_exactly_once() {
        let distributor = WorkDistributor::default();
        let partitions = Control::new(4, 0).run_on_all_threads(|_| {
            let mut claim_next = distributor.create_claimer();
            Ok((0..100_000).filter(|_| claim_next()).collect::<Vec<u32>>())
        });
        let mut items = partitions.unwrap().concat();
        items.sort();
        assert_eq!(items, (0..100_000).collect::<Vec<_>>());
    }
}
