//! Solves clues as a person would, by named deductions, and chooses clues that can be solved so.
//!
//! A `board` holds the filled cells and the `frequencies` of each region's values. The deductions, in `easy`, `medium`
//! and `hard`, each find one fact that holds in all solutions of a board, and the `narrator` writes out why. The
//! `reasoner` applies them, `explanation` reports what it did, and `graded` drops clues while it can do without them.

mod board;
mod completions;
mod easy;
pub mod explanation;
mod frequencies;
pub(crate) mod graded;
mod hard;
mod inference;
mod medium;
mod narrator;
mod reasoner;
pub mod step;
#[cfg(test)]
mod tests;
mod wording;
