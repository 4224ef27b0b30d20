//! Generic squares: the family through a square, its forbidden values, and its members.

pub mod extension;
pub mod forbidden;
pub mod generalize;
pub(crate) mod modular;
