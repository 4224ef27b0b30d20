//! Enumerates every pattern of a plain square up to order 5, with the rows taken before the columns.
//!
//! The border holds each value once, so the values can be named by their positions on it. These names are the *labels*:
//! 0, 1, … down the last column, and then on along the last row to the corner. A *pattern* gives each inner cell a
//! label. That fixes every frequency, so each line becomes a linear equation in the labels' values `v0`, `v1`, ….
//!
//! ```text
//! square        pattern     frequencies    equations
//! -2  2 | 1     3 4 | 0     label 0: 1     row 0:       v3 + v4 + v0 = 1
//!  0  2 | 0     1 4 | 1     label 1: 2     row 1:       v1 + v4 + v1 = 2
//! ------+--     ----+--     label 2: 1     last row:    v2 + v3 + v4 = 3
//!  3 -2 | 2     2 3 | 4     label 3: 2     last column: v0 + v1 + v4 = 3
//!                           label 4: 3     column 0:    v3 + v1 + v2 = 1
//! ```
//!
//! Order 5 has 9¹⁶ patterns, too many to solve one by one. But a row's equation does not depend on the order of its
//! labels, so all patterns whose rows hold the same labels can share that work. The enumeration has three stages:
//!
//! 1. [`sides`] lists the frequencies that the border can have.
//! 2. [`multisets`] chooses which labels each row holds, and solves the equations of the border and the rows. Above,
//!    the rows hold {3, 4} and {1, 4}, which leaves the values (1+t, t, 3+t, t−2, 2−2t) for any integer t.
//! 3. [`columns`] lets each column pick a label from every row, and adds its equation. Above, column 0 picks 3 and 1,
//!    so 3t + 1 = 1 and t = 0. [`plane`] does this stage for many picks at once, which is where most time goes.
//!
//! A branch ends when its equations have no integer solution, or when two labels *collide*: they are equal in every
//! solution. More equations can only take solutions away, so no square is lost by that.
//!
//! The last inner column needs no equation. The rows and the columns add up to the same total, and stage 1 makes the
//! frequencies that they describe add up alike. So once every other line has its sum, that column has too.
//!
//! Stages 1 and 2 skip what a reordering of lines or a transposition turns into something that they do visit. So the
//! enumeration meets every class of patterns, though not every pattern. It hands them to a [`PatternVisitor`]. The one in
//! [`arranged`] undoes the reordering, for the questions in which the order of lines matters.
//!
//! Stored shard results and repeatable runs depend on the order of the enumeration.

pub mod arranged;
mod columns;
mod halves;
mod inner_cells;
mod lanes;
mod multiset_code;
mod multisets;
mod plane;
pub mod sides;
mod visitor;

pub use self::inner_cells::{Inner, ORDERS, Solutions};
pub use self::visitor::{PatternVisitor, RowChoice};

use self::columns::ColumnPicker;
use self::sides::Sides;
use sdsq_runtime::vectors::SimdMode;
use sdsq_runtime::work::Worker;

#[derive(Clone, Copy, Debug, Default)]
pub struct RowEnumerator {
    /// Patterns whose solutions have fewer dimensions are left out.
    pub variables: usize,
    pub vectors: SimdMode,
}

impl RowEnumerator {
    /// Hands the solvable patterns with these frequencies to `visitor`.
    pub fn for_each_pattern<H: PatternVisitor>(
        self,
        sides: &Sides,
        worker: &Worker,
        visitor: &mut H,
    ) -> Result<(), H::Error> {
        let mut columns = ColumnPicker::new(self.variables, self.vectors, worker);
        multisets::for_each_row_choice(
            sides,
            self.variables,
            worker,
            &mut |rows, labels, solutions| columns.pick_column(0, rows, labels, solutions, visitor),
        )
    }
}
