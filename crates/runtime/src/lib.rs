//! Tools that know nothing of squares.

#![deny(unsafe_code)]

pub mod gzip;
pub mod lattice;
pub mod metropolis;
pub mod restarts;
pub mod vectors;
pub mod work;
