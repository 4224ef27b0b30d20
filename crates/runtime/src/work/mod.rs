//! Runs tasks side by side under a thread count, a deadline and an interrupt.

mod control;
mod distribution;
pub mod platform;
pub mod progress;
mod race;
mod run_queue;
mod sync;
mod threadless;
mod visit;
mod worker;

pub use control::Control;
pub use distribution::{WorkDistributor, WorkerGroup};
pub use platform::{HAS_FILES, HAS_THREADS, Instant};
pub use sync::lock_ignoring_poison;
pub use visit::{EarlyExit, Visit, catch_early_exit};
pub use worker::{Random, RestartableTask, Task, Worker};
