//! Shares a complete search among workers.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Distributes a sequence that every thread enumerates in the same order, so that each item goes to exactly one of them.
#[derive(Default)]
pub struct WorkDistributor(AtomicU64);

impl WorkDistributor {
    /// One thread's view: call it once for each item, and it says whether the item is this thread's.
    pub fn create_claimer(&self) -> impl FnMut() -> bool + '_ {
        let mut position = 0;
        // The next item that this thread has claimed, and that no other will take.
        let mut claimed = None;
        move || {
            let mine = *claimed.get_or_insert_with(|| self.0.fetch_add(1, Relaxed)) == position;
            position += 1;
            if mine {
                claimed = None;
            }
            mine
        }
    }
}

/// Workers that share a complete search. It has covered every case only once all of them have finished.
pub struct WorkerGroup {
    pub distributor: WorkDistributor,
    unfinished: AtomicU64,
}

impl WorkerGroup {
    pub fn new(workers: usize) -> WorkerGroup {
        WorkerGroup {
            distributor: WorkDistributor::default(),
            unfinished: AtomicU64::new(workers as u64),
        }
    }

    /// Records that one worker has been through its whole share, and says whether it was the last.
    pub fn finish_share(&self) -> bool {
        self.unfinished.fetch_sub(1, Relaxed) == 1
    }
}
