//! The ways to split a question into cases, each of which is far easier than the whole.
//!
//! | split by | a case fixes | what is left | applies to |
//! |---|---|---|---|
//! | [`plan`] | the border's values and their frequencies | filling the inner cells to known sums | the border scheme |
//! | [`pattern`] | which cells are equal | linear equations in the values | every scheme |
//! | [`rows`] | the same, but first what each row holds | the same | the border scheme, orders 3 to 5 |
//! | [`rings`] | the core of a concentric square | the outer ring | orders 4 to 6 |
//! | [`spans`] | the span of the lines, as vectors of counts | choosing rows and columns in it | nearly 2n variables, up to order 6 |
//!
//! This layer only makes and solves cases. The methods decide which split to use on a question, and the census adds up
//! what the cases hold. [`small_lattice`] solves the equations of rows and rings.

#![deny(unsafe_code)]

pub mod cell_order;
pub mod completion;
pub mod partial_grid;
pub mod pattern;
pub mod plan;
pub mod rings;
pub mod rows;
pub mod small_lattice;
pub mod spans;
