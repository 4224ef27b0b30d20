//! The queue in which the threads of a race wait for their time slices.

use std::sync::atomic::AtomicBool;
use std::sync::{Condvar, Mutex};

use super::sync::lock_ignoring_poison;

/// Tickets below `admitted` may run.
struct Queue {
    issued: u64,
    admitted: u64,
}

pub(super) struct RunQueue {
    queue: Mutex<Queue>,
    condition: Condvar,
    pub is_decided: AtomicBool,
}

impl RunQueue {
    /// Each task begins with the ticket of its own index.
    pub(super) fn new(tasks: usize, threads: usize) -> RunQueue {
        let queue = Queue {
            issued: tasks as u64,
            admitted: threads as u64,
        };
        RunQueue {
            queue: Mutex::new(queue),
            condition: Condvar::new(),
            is_decided: AtomicBool::new(false),
        }
    }

    pub(super) fn wait_for(&self, ticket: u64) {
        drop(
            self.condition
                .wait_while(lock_ignoring_poison(&self.queue), |queue| {
                    ticket >= queue.admitted
                }),
        );
    }

    pub(super) fn release_slot(&self) {
        lock_ignoring_poison(&self.queue).admitted += 1;
        self.condition.notify_all();
    }

    pub(super) fn yield_time_slice(&self) {
        let ticket = {
            let mut queue = lock_ignoring_poison(&self.queue);
            queue.issued += 1;
            queue.issued - 1
        };
        self.release_slot();
        self.wait_for(ticket);
    }
}
