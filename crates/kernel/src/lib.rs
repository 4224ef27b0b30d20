//! All that a verified "none" rests on. It imports nothing else of ours; `docs/trust.md` gives a reading order.

#![deny(unsafe_code)]

pub mod allowed;
pub mod arithmetic;
pub mod clauses;
pub mod cnf;
pub mod condition;
pub mod constraint;
pub mod core_cases;
pub mod error;
pub mod forms;
pub mod formula;
pub mod identities;
pub mod infeasibility;
pub mod lemma;
pub mod listed;
pub mod lrat;
pub mod message;
pub mod model;
mod near_values;
pub mod network;
pub mod number;
pub mod patterns;
pub mod primes;
pub mod rank;
pub mod record;
pub mod reference;
pub mod rules;
pub mod sentence;
pub mod shape;
pub(crate) mod sorting;
pub mod symbol_encoding;
pub mod value_set;
