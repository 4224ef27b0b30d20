//! An incremental Z3: the linked library under the `z3` feature, and otherwise the program on PATH.
//!
//! Both get the same text, and both solve inside a `push`. That also keeps Z3 from its tactics for whole formulas,
//! which look at the clock, so that a seed would not repeat.

#[cfg(feature = "z3")]
mod linked;
#[cfg(not(feature = "z3"))]
mod piped;
mod query;

#[cfg(feature = "z3")]
pub use linked::Z3;
#[cfg(not(feature = "z3"))]
pub use piped::Z3;
pub use query::Query;
