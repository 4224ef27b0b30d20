//! The sizes and types that all stages of the enumeration share. Arrays have the size that order 5 needs, so that the
//! enumeration seldom allocates; smaller orders use the first part of each.

use std::ops::RangeInclusive;

use crate::small_lattice::SmallLattice;

pub const ORDERS: RangeInclusive<usize> = 3..=5;
/// The inner cells of a row at the largest order.
pub(super) const WIDTH: usize = 4;
/// The cells of the border at the largest order.
pub(super) const LABELS: usize = 2 * WIDTH + 1;

/// The values of the labels that solve the equations so far.
pub type Solutions = SmallLattice<LABELS>;

/// The labels of the inner cells, at `[column][row]`, since the enumeration fills them a column at a time.
pub type Inner = [[u8; WIDTH]; WIDTH];

/// For each row, the labels that no column has picked yet, in ascending order. Each row has as many as there are columns
/// left, and the positions after those mean nothing.
pub(super) type Unpicked = [[u8; WIDTH]; WIDTH];
