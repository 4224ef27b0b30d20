//! Squares in and out. `docs/formats.md` lists what is read and written.

pub mod input;
mod instructions;
pub mod json;
mod latex_letters;
pub mod read;
pub mod write;
