//! A race on the caller's own thread, for a platform that has no others.
//!
//! A task cannot be suspended there, so it is stopped and later begun again. In each round every task that is left
//! runs afresh, with four times as many time slices as in the round before. So each gets as many as it needs in the end, and
//! its runs that were cut short cost a third of what the last one was allowed.
//!
//! Why no answer can come of half a search:
//!
//! - Whatever a run returns after its time slices are used up is discarded, even if it has ignored the stop.
//! - A [`RestartableTask`] task keeps nothing from one run for the next. Above all it needs a fresh `WorkerGroup`, since a used
//!   distributor would pass over the case that was interrupted.

use super::control::Control;
use super::worker::{RestartableTask, Task, Worker, is_task_local_error};
use sdsq_kernel::error::Result;

/// The tasks that are likeliest to answer come first. A large factor repeats less of their work, and the later tasks' last
/// round never begins.
const ROUND_GROWTH: u64 = 4;

/// The first answer that any task gives. Errors count as they do in a race of threads.
pub(super) fn race_tasks<T>(control: &Control, tasks: &[RestartableTask<T>]) -> Result<Option<T>> {
    let mut outcome = Ok(None);
    let mut left: Vec<usize> = (0..tasks.len()).collect();
    let mut round = 0;
    while !left.is_empty() {
        let mut unfinished = Vec::new();
        for (position, &index) in left.iter().enumerate() {
            let has_competitors = !unfinished.is_empty() || position + 1 < left.len();
            let time_slices =
                has_competitors.then(|| ROUND_GROWTH.saturating_pow(round).saturating_mul(2));
            let worker = Worker::without_thread(control.clone(), index as u64, round, time_slices);
            let result = worker.tick(0).and_then(|()| tasks[index](&worker));
            if worker.is_out_of_time_slices() {
                unfinished.push(index);
                continue;
            }
            match result {
                Ok(None) => {}
                Err(cause) if is_task_local_error(&cause) => outcome = Err(cause),
                decisive => return decisive,
            }
        }
        left = unfinished;
        round += 1;
    }
    outcome
}

/// For tasks that cannot be begun again.
pub(super) fn run_sequentially<T>(control: &Control, tasks: Vec<Task<T>>) -> Result<Option<T>> {
    let mut outcome = Ok(None);
    for (index, task) in tasks.into_iter().enumerate() {
        let worker = Worker::without_thread(control.clone(), index as u64, 0, None);
        match worker.tick(0).and_then(|()| task(&worker)) {
            Ok(None) => {}
            Err(cause) if is_task_local_error(&cause) => outcome = Err(cause),
            decisive => return decisive,
        }
    }
    outcome
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::work::Instant;
    use sdsq_kernel::error::Error;

    const MILLISECOND: u64 = 1_000_000;

    fn create_control() -> Control {
        Control {
            has_threads: false,
            ..Control::new(1, 0)
        }
    }

    fn run_forever(worker: &Worker) -> Result<Option<u8>> {
        loop {
            worker.tick(MILLISECOND)?;
        }
    }

    fn run_slowly(worker: &Worker) -> Result<Option<u8>> {
        for _ in 0..1000 {
            worker.tick(MILLISECOND)?;
        }
        Ok(Some(7))
    }

    #[test]
    fn a_slow_task_wins_against_an_endless_one() {
        let answer =
            create_control().race_restartable(vec![Box::new(run_forever), Box::new(run_slowly)]);
        assert_eq!(answer.unwrap(), Some(7));
    }

    #[test]
    fn the_result_of_a_task_that_ignores_its_stop_is_discarded() {
        let ignore_stop = |worker: &Worker| run_forever(worker).or(Ok(Some(0)));
        let answer =
            create_control().race_restartable(vec![Box::new(ignore_stop), Box::new(run_slowly)]);
        assert_eq!(answer.unwrap(), Some(7));
    }

    #[test]
    fn a_long_setup_does_not_begin_while_another_task_can_answer_sooner() {
        let set_up = |worker: &Worker| {
            worker.yield_time_slices(std::time::Duration::from_secs(100))?;
            Ok(Some(0))
        };
        let answer =
            create_control().race_restartable(vec![Box::new(set_up), Box::new(run_slowly)]);
        assert_eq!(answer.unwrap(), Some(7));
        let answer =
            create_control().race_restartable(vec![Box::new(set_up), Box::new(run_forever)]);
        assert_eq!(answer.unwrap(), Some(0));
    }

    #[test]
    fn a_limit_counts_only_if_no_task_answers() {
        let limited = |_: &Worker| Err(Error::limit("too large"));
        let answer =
            create_control().race_restartable(vec![Box::new(limited), Box::new(run_slowly)]);
        assert_eq!(answer.unwrap(), Some(7));
        let answer = create_control()
            .race_restartable::<u8>(vec![Box::new(limited), Box::new(|_| Ok(None))]);
        assert!(matches!(answer, Err(Error::Limit(_))));
    }

    #[test]
    fn a_passed_deadline_is_an_error_and_never_an_empty_answer() {
        let control = Control {
            deadline: Some(Instant::now()),
            ..create_control()
        };
        let answer = control.race_restartable(vec![Box::new(run_forever), Box::new(|_| Ok(None))]);
        assert!(matches!(answer, Err(Error::Stopped)));
        assert!(matches!(control.run_job(run_forever), Err(Error::Stopped)));
    }

    #[test]
    fn every_task_runs_on_the_callers_thread() {
        let caller = std::thread::current().id();
        let thread = |_: &Worker| Ok(std::thread::current().id());
        assert_eq!(create_control().run_job(thread).unwrap(), caller);
        assert_eq!(
            create_control().run_on_all_threads(thread).unwrap(),
            [caller]
        );
    }
}
