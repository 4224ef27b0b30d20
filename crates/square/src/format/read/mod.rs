//! One reader for every file of squares or of given cells.
//!
//! Every file takes the same three steps.
//!
//! 1. [`document`] tells the notation from the bytes, and [`plain`] makes plain text of them. A workbook or a web page
//!    ([`notation`]) or LaTeX ([`latex`]) gives up its rows here.
//! 2. [`lines`], [`brackets`] or [`objects`] make a [`table`] of that: rows of cells, each with its position in the file
//!    and its meaning ([`tokens`]), and whatever stands around them. This step does not know what the cells are for, so
//!    it leaves nothing out.
//! 3. [`whole`] finds the squares in the table, or [`given`] finds the given cells of a question.
//!
//! The two ends differ because their risks do. A whole square shows its own order, and its sums can be checked against
//! it, so `whole` may guess and warn. Given cells have neither, and a cell that is moved or a sum that is dropped asks
//! another question. So `given` fits them to the order that is asked for, and refuses what it would have to guess.

mod brackets;
mod delimiters;
mod document;
mod given;
mod grid;
mod latex;
mod lines;
mod location;
mod non_grid_text;
mod notation;
mod objects;
pub mod plain;
mod reader;
mod table;
#[cfg(test)]
mod tests;
mod tokens;
mod whole;

pub use plain::read_normalized_text;
pub use reader::{Reader, Reading};
