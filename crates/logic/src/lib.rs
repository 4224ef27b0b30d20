//! Formulas, the solvers that take them, and the certificates that their proofs become.

#![deny(unsafe_code)]

pub mod certificate;
pub mod formula;
pub mod solver;
pub mod temp_files;
#[cfg(test)]
mod tests;
