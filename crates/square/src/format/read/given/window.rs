//! Tries a layer of given cells in one position.
//!
//! It fits there if everything around it is accounted for:
//!
//! ```text
//!        header
//! index  cells        row sums
//!        column sums  corner
//! ```
//!
//! Each of the five around the cells may be missing, and all that lies farther out must be empty.

use itertools::Itertools;

use crate::format::read::delimiters::is_sum_label;
use crate::format::read::grid::{Row, is_numbering, sum_cells};
use crate::format::read::location::Location;
use crate::format::read::table::Line;
use crate::format::read::tokens::{Cell, Tokens};

/// Where a layer might lie among the lines.
#[derive(Clone, Copy)]
pub(super) struct Window {
    pub top: usize,
    pub left: usize,
    pub order: usize,
    /// Something stands in the row above.
    pub has_header: bool,
    /// Something stands in the column to the left.
    pub has_index: bool,
}

#[derive(Clone)]
pub(super) struct StatedSum {
    pub location: Location,
    pub cell: Cell,
}

/// A window in which the layer fits.
pub(super) struct Fit {
    pub window: Window,
    pub rows: Vec<Row>,
    pub row_sums: Vec<Option<StatedSum>>,
    pub column_sums: Vec<Option<StatedSum>>,
}

impl Window {
    /// The column of the row sums.
    pub fn end(self) -> usize {
        self.left + self.order
    }

    pub fn fit_lines(self, lines: &[Line], tokens: &Tokens) -> Option<Fit> {
        let body = lines.get(self.top..self.top + self.order)?;
        let below = &lines[self.top + self.order..];
        if !body.iter().all(|line| self.contains_row(line, tokens))
            || !below.iter().skip(1).all(|line| line.row.is_empty(tokens))
            || !self.has_unambiguous_sums(body, tokens)
        {
            return None;
        }
        if self.has_header && !self.is_header(&lines[self.top - 1].row.cells, tokens) {
            return None;
        }
        if self.has_index {
            let index = body.iter().map(|line| line.row.cells[self.left - 1]);
            if !is_numbering(&index.collect_vec(), tokens) {
                return None;
            }
        }

        let cells_of = |line: &Line| line.row.with_cells(&line.row.cells[self.left..self.end()]);
        let mut fit = Fit {
            window: self,
            rows: body.iter().map(cells_of).collect(),
            row_sums: body
                .iter()
                .map(|line| read_stated_sum(&line.row, self.end(), tokens))
                .collect(),
            column_sums: vec![None; self.order],
        };
        if let Some(bottom) = below.first().filter(|line| !line.row.is_empty(tokens)) {
            let start = self.find_column_sums_start(&bottom.row, tokens)?;
            let columns = start..start + self.order;
            fit.column_sums = columns
                .map(|index| read_stated_sum(&bottom.row, index, tokens))
                .collect();
            if let Some(&corner) = bottom.row.cells.get(start + self.order)
                && !fit.allows_corner(corner, body, bottom, tokens)
            {
                return None;
            }
        }
        Some(fit)
    }

    fn contains_row(self, line: &Line, tokens: &Tokens) -> bool {
        let cells = &line.row.cells;
        cells.len() >= self.end()
            && cells
                .iter()
                .skip(self.end() + 1)
                .all(|&cell| tokens.is_empty(cell))
            && !line.separators.is_sums
            && line
                .separators
                .sum_index
                .is_none_or(|index| index == self.end())
    }

    /// If only some rows have a sum, the others could be rows that lack a cell, unless punctuation marks the sums.
    fn has_unambiguous_sums(self, body: &[Line], tokens: &Tokens) -> bool {
        let end = self.end();
        let has_sum = |line: &&Line| {
            line.row
                .cells
                .get(end)
                .is_some_and(|&cell| !tokens.is_empty(cell))
        };
        let long = body.iter().filter(has_sum).collect_vec();
        let short = body
            .iter()
            .filter(|line| line.row.cells.len() == end)
            .collect_vec();
        let by_equals_signs = long.iter().all(|line| line.separators.sum_index.is_some());
        let by_bars = long
            .iter()
            .all(|line| line.separators.bar_index == Some(end))
            && short.iter().all(|line| line.separators.bar_index.is_none());
        short.is_empty() || by_equals_signs || by_bars
    }

    /// A row that spaces align has nothing above or below the index.
    fn find_margin_start(self, cells: &[Cell]) -> usize {
        if self.has_index && cells.len() == self.order {
            0
        } else {
            self.left
        }
    }

    fn is_header(self, cells: &[Cell], tokens: &Tokens) -> bool {
        let start = self.find_margin_start(cells);
        let end = start + self.order;
        end <= cells.len()
            && is_numbering(&cells[start..end], tokens)
            && cells[..start]
                .iter()
                .all(|&cell| tokens.is_empty(cell) || tokens.is_word(cell))
            && cells[end..]
                .iter()
                .all(|&cell| tokens.is_empty(cell) || is_sum_label(tokens.get_text(cell)))
    }

    /// `None` if the row has too few cells, or more than a label, the sums and a corner.
    fn find_column_sums_start(self, row: &Row, tokens: &Tokens) -> Option<usize> {
        let has_label = has_sum_label(row, tokens);
        let start = if has_label {
            self.left.max(1)
        } else {
            self.find_margin_start(&row.cells)
        };
        let before = row.cells.get(usize::from(has_label)..start)?;
        let past_corner = row.cells.get(start + self.order..)?.iter().skip(1);
        let is_clear = before
            .iter()
            .chain(past_corner)
            .all(|&cell| tokens.is_empty(cell));
        is_clear.then_some(start)
    }
}

impl Fit {
    pub fn has_sums(&self) -> bool {
        self.row_sums
            .iter()
            .chain(&self.column_sums)
            .any(Option::is_some)
    }

    /// With its corner filled it is a larger grid, unless the corner is the total, or is open in margins that are set
    /// off.
    fn allows_corner(&self, corner: Cell, body: &[Line], bottom: &Line, tokens: &Tokens) -> bool {
        if tokens.is_open(corner) {
            let has_equals_signs = body.iter().any(|line| line.separators.sum_index.is_some());
            return has_sum_label(&bottom.row, tokens)
                || (has_equals_signs && bottom.separators.bar_index.is_none());
        }
        let is_total_of = |margin: &[Option<StatedSum>]| {
            let total = sum_cells(margin.iter().flatten().map(|stated| stated.cell), tokens);
            margin.iter().all(Option::is_some)
                && total.is_some()
                && total.as_ref() == tokens.get_entry(corner)
        };
        tokens.is_empty(corner) || is_total_of(&self.row_sums) || is_total_of(&self.column_sums)
    }
}

fn has_sum_label(row: &Row, tokens: &Tokens) -> bool {
    is_sum_label(tokens.get_text(row.cells[0]))
}

fn read_stated_sum(row: &Row, column: usize, tokens: &Tokens) -> Option<StatedSum> {
    let cell = *row.cells.get(column)?;
    let is_stated = !tokens.is_empty(cell) && !tokens.is_open(cell);
    is_stated.then(|| StatedSum {
        location: row.location.clone(),
        cell,
    })
}
