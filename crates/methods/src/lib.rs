//! The methods that answer questions. Each is a [`Method`] in a file of its own, with its limits and their reasons.

#![deny(unsafe_code)]

pub mod arithmetic;
mod beam;
mod bundles;
mod by_completion;
pub mod by_cores;
mod by_growth;
pub mod by_z3;
mod climb;
mod cubes;
pub mod engines;
pub mod every_square;
mod guided_beam;
mod letter_substitution;
mod local_search;
mod method;
pub mod method_result;
pub(crate) mod pattern_enumeration;
pub mod patterns_by_sat;
mod planner;
mod plans_by_backtracking;
pub mod plans_by_sat;
pub mod proposals;
mod ring;
mod row_enumeration;
mod row_sample;
#[cfg(test)]
mod tests;
mod top_children;
mod violation_tracker;
pub mod whole_by_sat;

pub use method::{Method, Priority, ResourceRequest, SolveContext};

/// In the order in which they get their first turns, and their share of the memory for formulas.
pub const ALL: &[Method] = &[
    by_growth::METHOD,
    bundles::METHOD,
    cubes::METHOD,
    by_cores::METHOD,
    ring::METHOD,
    plans_by_backtracking::METHOD,
    planner::METHOD,
    local_search::METHOD,
    by_completion::METHOD,
    guided_beam::METHOD,
    pattern_enumeration::METHOD,
    row_enumeration::METHOD,
    row_sample::METHOD,
    arithmetic::METHOD,
    plans_by_sat::METHOD,
    whole_by_sat::METHOD,
    patterns_by_sat::METHOD,
    by_z3::WHOLE,
    by_z3::PLANS,
    climb::METHOD,
];
