//! Turns a solver's proof into a stored certificate. None of this is trusted: the checker has the last word.
//!
//! A proof is a list of steps. Each adds a clause that follows from the earlier ones, and the last adds the empty
//! clause. The checker takes only LRAT, in which a step has *hints*: the numbers of the clauses that show it. A step
//! follows in one of two ways.
//!
//! - By *unit propagation*: assume the new clause false. Each hint then has one literal left, which must be true, until
//!   the last hint has none.
//! - By the *RAT rule*: one literal of the new clause is its *pivot*, and the clauses that hold the pivot's negation are
//!   its *candidates*. With any one candidate's other literals added, the clause follows by unit propagation. A model
//!   that breaks the new clause can then be mended by flipping the pivot.
//!
//! | file | job |
//! |---|---|
//! | `dialect`, `scan` | Tell the format, and read its steps. |
//! | `read` | Collects the steps in a `derivation`. |
//! | `backward`, `elaborate`, `propagate` | Find the hints that DRAT and FRAT lack. |
//! | `replay` | Tells which rule an LRAT step uses. |
//! | `finish` | Continues a proof that stops short of the empty clause. |
//! | `rebase` | Moves a proof to a formula with more clauses. |
//! | `trim` | Drops the steps that are not needed, and writes the rest. |

mod backward;
mod derivation;
mod dialect;
mod elaborate;
mod finish;
mod propagate;
mod read;
mod rebase;
mod replay;
mod scan;
#[cfg(test)]
mod tests;
mod trim;

pub use derivation::Derivation;
pub use trim::Proof;
