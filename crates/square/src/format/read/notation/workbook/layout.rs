//! How a sheet shows the values that it stores. Rows and columns count from 0.

use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

/// A row of fewer points, or a column of fewer characters, shows no digit.
pub(super) const MIN_HEIGHT: f64 = 2.0;
pub(super) const MIN_WIDTH: f64 = 0.3;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Position {
    pub row: usize,
    pub column: usize,
}

impl Position {
    /// From calamine's pair of row and column.
    pub fn from_pair((row, column): (u32, u32)) -> Position {
        Position {
            row: row as usize,
            column: column as usize,
        }
    }
}

/// Cells that are shown as one.
pub(super) struct Merge {
    pub first: Position,
    pub last: Position,
}

pub(super) enum Appearance {
    /// A number format of Excel, such as `0.00`.
    Format(Rc<str>),
    /// The text that was on the screen when the file was saved.
    Text(String),
}

/// Whether the values that are stored with formulas can be trusted.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Calculation {
    #[default]
    Done,
    /// The writer left it to the next spreadsheet, and stored a 0 wherever it was not told a value.
    DeferredToReader,
    /// The file was saved with values out of date.
    Unfinished,
}

#[derive(Default)]
pub(super) struct Layout {
    pub hidden_rows: Vec<Range<usize>>,
    pub hidden_columns: Vec<Range<usize>>,
    pub merges: Vec<Merge>,
    /// A cell that is not listed shows its value plainly.
    pub appearances: BTreeMap<Position, Appearance>,
    /// Cells that show a text but store no value.
    pub untyped_cells: Vec<Position>,
    pub hides_zeros: bool,
    pub calculation: Calculation,
}

/// All that the ranges leave out.
pub(super) fn complement_ranges(mut ranges: Vec<Range<usize>>) -> Vec<Range<usize>> {
    ranges.sort_by_key(|range| range.start);
    let mut gaps = Vec::new();
    let mut reached = 0;
    for range in ranges {
        if reached < range.start {
            gaps.push(reached..range.start);
        }
        reached = reached.max(range.end);
    }
    gaps.push(reached..usize::MAX);
    gaps
}

/// For each index below `count`, whether one of the ranges holds it.
pub(super) fn build_membership_mask(ranges: &[Range<usize>], count: usize) -> Vec<bool> {
    let mut is_member = vec![true; count];
    for gap in complement_ranges(ranges.to_vec()) {
        is_member[gap.start.min(count)..gap.end.min(count)].fill(false);
    }
    is_member
}
