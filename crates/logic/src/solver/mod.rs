//! SAT and SMT solvers, embedded and outside. Nothing here knows about squares.

mod backend;
#[cfg(feature = "cadical")]
mod cadical;
mod known_solvers;
pub mod minizinc_output;
pub mod optimizer_output;
pub mod process;
pub mod program;
pub mod sat_output;
pub mod smt_output;
pub mod solver_limit;
mod varisat;
mod verdict;
pub mod z3;

pub use backend::Backend;
pub use varisat::solve_writing_proof;
pub use verdict::{Assignment, Sat, Verdict};

/// Whether this build has the embedded CaDiCaL.
pub const HAS_CADICAL: bool = cfg!(feature = "cadical");
