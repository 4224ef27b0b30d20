//! The step from order n to n+4. `docs/growth.md` has a picture.
//!
//! Two new rows go after the first row and two before the last, and the columns likewise. Their cells hold ±n to
//! ±(n+3). The four cells that an old line or diagonal gains add up to 0 and hold no old value, so every old line still
//! describes what it did. The eight new lines end in the eight new values, and the tables here are chosen so that each
//! sums to the frequency of its last entry, for every n of one parity.
//!
//! Many steps are taken at once. The lines of the last step lie next to the first and the last line, those of the step
//! before lie within them, and so on. A step's *depth* counts from the outside in, so after two steps the rows are:
//!
//! ```text
//! first old row, depth 0, 0, depth 1, 1, the inner old rows, depth 1, 1, depth 0, 0, last old row
//! ```
//!
//! A cell belongs to the later of the steps that made its row and its column, which is the one of smaller depth.

use super::Square;
use super::entry::Entry;
use sdsq_kernel::error::Result;
use sdsq_kernel::shape::{Scheme, Shape};

pub const STEP: usize = 4;
/// A smaller square has too few lines between its first and its last.
pub const MIN_GROWN_ORDER: usize = 3;

/// Symbols for the new values n, n+1, n+2 and n+3. A negated symbol stands for the negated value.
const A: i8 = 1;
const B: i8 = 2;
const C: i8 = 3;
const D: i8 = 4;

/// The four cells that each old line gains.
struct InsertedCells {
    /// Of the first and of the last line.
    ends: [i8; 4],
    /// Of the first one or two lines between those.
    once: &'static [[i8; 4]],
    /// Of all further lines, by turns.
    repeated: [[i8; 4]; 2],
}

struct GrowthTable {
    rows: InsertedCells,
    columns: InsertedCells,
    /// Where the new rows meet the new columns.
    crossing: [[i8; 4]; 4],
}

const ODD: GrowthTable = GrowthTable {
    rows: InsertedCells {
        ends: [A, C, -A, -C],
        once: &[[-A, -B, A, B]],
        repeated: [[B, -D, -B, D], [-C, C, A, -A]],
    },
    columns: InsertedCells {
        ends: [D, -D, -B, B],
        once: &[[A, -A, A, -A]],
        repeated: [[D, B, -C, -C], [-C, -C, B, D]],
    },
    crossing: [[-B, -C, -D, C], [D, B, A, D], [C, -B, D, B], [-B, C, C, -D]],
};

const EVEN: GrowthTable = GrowthTable {
    rows: InsertedCells {
        ends: [D, -D, -B, B],
        once: &[[-A, A, D, -D], [D, B, -D, -B]],
        repeated: [[D, A, -A, -D], [-B, -C, B, C]],
    },
    columns: InsertedCells {
        ends: [-A, A, -C, C],
        once: &[[-A, -D, A, D], [C, A, -C, -A]],
        repeated: [[D, -D, A, -A], [-A, B, -C, B]],
    },
    crossing: [[-A, C, D, A], [-C, C, -B, D], [B, B, B, A], [-A, -C, D, -D]],
};

impl InsertedCells {
    /// For the line that has so many between it and the first.
    fn get_inner(&self, index: usize) -> &[i8; 4] {
        self.once
            .get(index)
            .unwrap_or_else(|| &self.repeated[(index - self.once.len()) % 2])
    }
}

/// The values of a square that so many steps would bring in again.
pub fn find_conflicting_values(square: &Square, steps: usize) -> Vec<i64> {
    let needed = square.order() as u64..(square.order() + STEP * steps) as u64;
    let values = square.palette.iter().filter_map(Entry::integer);
    let clashing = values.filter(|value| needed.contains(&value.unsigned_abs()));
    itertools::sorted(clashing).collect()
}

/// The square after so many steps. It must have no conflicting values. Each cell is written once, in its final position.
pub fn grow_square(square: &Square, steps: usize) -> Result<Square> {
    let old_order = square.order();
    let shape = Shape::new(Scheme::Border, old_order + STEP * steps, None)?;
    debug_assert!(old_order >= MIN_GROWN_ORDER || steps == 0);
    debug_assert!(find_conflicting_values(square, steps).is_empty());

    let mut palette = square.palette.clone();
    for value in old_order as i64..shape.order as i64 {
        palette.push(value.into());
        palette.push((-value).into());
    }
    let layout = GrowthLayout {
        old: square,
        steps,
        order: shape.order,
        step: if old_order % 2 == 1 { &ODD } else { &EVEN },
    };
    let mut cells = vec![0; shape.cell_count()];
    for (index, row) in cells.chunks_exact_mut(shape.order).enumerate() {
        layout.write_row(index, row);
    }
    Ok(Square {
        shape,
        palette,
        cells,
    })
}

/// Where everything stands in the grown square.
struct GrowthLayout<'a> {
    old: &'a Square,
    steps: usize,
    /// The order after all steps.
    order: usize,
    /// A step keeps the order's parity, so the same one serves every time.
    step: &'static GrowthTable,
}

impl GrowthLayout<'_> {
    fn write_row(&self, index: usize, row: &mut [u32]) {
        let from_edge = index.min(self.order - 1 - index);
        // The old rows were there before every step.
        let row_depth = match from_edge {
            0 => self.steps,
            _ => self.steps.min((from_edge - 1) / 2),
        };
        for depth in 0..row_depth {
            let inserted = match from_edge {
                0 => &self.step.rows.ends,
                _ => self.step.rows.get_inner(index - 3 - 2 * depth),
            };
            self.write_new_columns(depth, inserted, row);
        }
        if row_depth == self.steps {
            self.write_old_row(index, row);
        } else {
            self.write_new_row(index, row_depth, row);
        }
    }

    /// The cells of an old row in the old columns.
    fn write_old_row(&self, index: usize, row: &mut [u32]) {
        let old_order = self.old.order();
        let old_index = if index == 0 {
            0
        } else if index == self.order - 1 {
            old_order - 1
        } else {
            index - 2 * self.steps
        };
        let old_row = &self.old.cells[old_index * old_order..][..old_order];
        let inner = &old_row[1..old_order - 1];
        row[0] = old_row[0];
        row[1 + 2 * self.steps..][..inner.len()].copy_from_slice(inner);
        row[self.order - 1] = old_row[old_order - 1];
    }

    /// The cells that a new row has when its step makes it.
    fn write_new_row(&self, index: usize, depth: usize, row: &mut [u32]) {
        let indices = self.get_new_line_indices(depth);
        let offset = indices.iter().position(|&line| line == index);
        let offset = offset.expect("a row is one of the four of its depth");
        self.write_new_columns(depth, &self.step.crossing[offset], row);

        let columns = &self.step.columns;
        let get_label = |inserted: &[i8; 4]| self.get_label(depth, inserted[offset]);
        row[0] = get_label(&columns.ends);
        row[self.order - 1] = get_label(&columns.ends);
        let between = &mut row[indices[1] + 1..indices[2]];
        let (once, repeated) = between.split_at_mut(columns.once.len());
        for (cell, inserted) in once.iter_mut().zip(columns.once) {
            *cell = get_label(inserted);
        }
        debug_assert_eq!(repeated.len() % 2, 0);
        let pair = columns.repeated.each_ref().map(get_label);
        repeated.as_chunks_mut().0.fill(pair);
    }

    #[inline]
    fn write_new_columns(&self, depth: usize, symbols: &[i8; 4], row: &mut [u32]) {
        for (column, &symbol) in self.get_new_line_indices(depth).into_iter().zip(symbols) {
            row[column] = self.get_label(depth, symbol);
        }
    }

    /// The indices of the four rows, and of the four columns, that the step of this depth makes.
    #[inline]
    fn get_new_line_indices(&self, depth: usize) -> [usize; 4] {
        let near = 1 + 2 * depth;
        let far = self.order - 1 - near;
        [near, near + 1, far - 1, far]
    }

    /// After the old entries, the palette has the new values step by step, each followed by its negative.
    #[inline]
    fn get_label(&self, depth: usize, symbol: i8) -> u32 {
        let earlier_steps = self.steps - 1 - depth;
        let first_of_step = (self.old.palette.len() + 2 * STEP * earlier_steps) as u32;
        first_of_step + 2 * (u32::from(symbol.unsigned_abs()) - 1) + u32::from(symbol < 0)
    }
}
