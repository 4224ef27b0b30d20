//! The reorderings that keep a square of the border scheme self-descriptive, and its standard normal form.
//!
//! Reordering all rows but the last, reordering all columns but the last, and transposing change no frequency, and no
//! line's sum or last entry. Squares that are related so are *equivalent*, and make up a *class*. The border's entries
//! all differ, so exactly one square of a class has its last column and its last row ascending, the corner aside, and
//! its top-right entry above the bottom-left one. That is the *normal form*.

pub mod arrangement_search;
pub mod compare;
pub mod matchings;

use super::Square;

/// Transpose if `transposed`, then take the rows and the columns in these orders. Both orders end in the border.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Arrangement {
    pub transposed: bool,
    pub rows: Vec<usize>,
    pub columns: Vec<usize>,
}

impl Arrangement {
    /// The arrangement that gives the standard normal form, for a border whose entries are all different.
    pub fn to_normal_form<Key: Ord>(n: usize, key: impl Fn(usize) -> Key) -> Arrangement {
        let row_end = |&row: &usize| key(row * n + n - 1);
        let column_end = |&column: &usize| key((n - 1) * n + column);
        let mut arrangement = Arrangement::identity(n);
        arrangement.rows[..n - 1].sort_by_key(row_end);
        arrangement.columns[..n - 1].sort_by_key(column_end);
        if row_end(&arrangement.rows[0]) < column_end(&arrangement.columns[0]) {
            arrangement.transpose_result();
        }
        arrangement
    }

    /// The arrangement that leaves a square of order `n` as it is.
    pub fn identity(n: usize) -> Arrangement {
        Arrangement {
            transposed: false,
            rows: (0..n).collect(),
            columns: (0..n).collect(),
        }
    }

    /// The original cell that lands at this row and column.
    #[inline(always)]
    pub fn get_source_cell(&self, row: usize, column: usize) -> usize {
        let n = self.rows.len();
        let row = self.rows[row];
        let column = self.columns[column];
        if self.transposed {
            column * n + row
        } else {
            row * n + column
        }
    }

    /// Makes this the arrangement that gives the transpose of what it gave.
    pub fn transpose_result(&mut self) {
        self.transposed = !self.transposed;
        std::mem::swap(&mut self.rows, &mut self.columns);
    }

    /// The cells of a square in this arrangement.
    pub fn permute_cells<T: Copy>(&self, cells: &[T]) -> Vec<T> {
        let n = self.rows.len();
        debug_assert_eq!(cells.len(), n * n);
        let mut arranged = Vec::with_capacity(n * n);
        for row in 0..n {
            arranged.extend((0..n).map(|column| cells[self.get_source_cell(row, column)]));
        }
        arranged
    }

    /// This arrangement followed by the undoing of `other`.
    pub fn compose_with_inverse(&self, other: &Arrangement) -> Arrangement {
        let mut combined = self.clone();
        // `other` took line `origin` to `index`, so undoing it takes what now stands at `index` back to `origin`.
        for (index, &origin) in other.rows.iter().enumerate() {
            combined.rows[origin] = self.rows[index];
        }
        for (index, &origin) in other.columns.iter().enumerate() {
            combined.columns[origin] = self.columns[index];
        }
        if other.transposed {
            combined.transpose_result();
        }
        combined
    }
}

/// How many squares a class of order `n` has, which is 2·(n−1)!² from order 2 on, unless that is over 128 bits.
pub fn compute_class_size(n: usize) -> Option<u128> {
    let mut size: u128 = if n > 1 { 2 } else { 1 };
    for factor in 1..n as u128 {
        size = size.checked_mul(factor * factor)?;
    }
    Some(size)
}

/// The normal form of a self-descriptive square, and the arrangement that gives it.
pub fn compute_normal_form(square: &Square) -> (Square, Arrangement) {
    let arrangement = Arrangement::to_normal_form(square.order(), |cell| square.get_entry(cell));
    let normal = Square {
        shape: square.shape,
        palette: square.palette.clone(),
        cells: arrangement.permute_cells(&square.cells),
    };
    (normal, arrangement)
}
