//! What the enumeration hands its patterns to.

use super::inner_cells::{Inner, Solutions};
use super::sides::{Sides, Symmetry};
use sdsq_kernel::error::Error;

/// What a visitor may need to know about the choice of multisets that a pattern came from.
pub struct RowChoice<'a> {
    pub sides: &'a Sides,
    /// The symmetries that keep the multisets, among those that do not transpose. The identity is the first.
    /// The choice stands for `sides.upright / keeping.len()` choices, of which the enumeration skips the others.
    pub keeping: Vec<&'a Symmetry>,
}

/// Takes the solvable patterns. Each choice of rows brings all of its patterns, so a class can come more than once:
/// [`Sides::is_class_representative`] singles out one.
///
/// Only [`PatternVisitor::visit_pattern`] is needed. The other two are short cuts for a visitor that merely counts,
/// which spare the enumeration the solving. Each returns false to decline, and then the same patterns come by
/// `visit_pattern`.
pub trait PatternVisitor {
    type Error: From<Error>;

    /// A pattern with its solutions, in which no two labels collide.
    fn visit_pattern(
        &mut self,
        rows: &RowChoice,
        inner: &Inner,
        solutions: &Solutions,
    ) -> Result<(), Self::Error>;

    /// Some patterns with one solution each, known only by the largest absolute value in it.
    /// A size of 0 stands for no square, and is to be skipped.
    fn visit_sizes(&mut self, _rows: &RowChoice, _sizes: &[i32]) -> bool {
        false
    }

    /// A pattern whose solutions have one dimension, without those solutions.
    fn visit_line(&mut self, _rows: &RowChoice, _inner: &Inner) -> bool {
        false
    }
}
