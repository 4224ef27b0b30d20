//! Finds a whole square within its margins: a header row, an index column, and sums on the right and below.
//!
//! Each of the four is there or not, and all fifteen ways to have some are tried. A way is possible if it leaves a
//! square and its labels count up. It is plausible if its sums mostly match that square, or if punctuation shows them
//! to be sums. Of the plausible ones, the one with the fewest wrong sums is taken. If there is none, all the rows are
//! the square.

use itertools::{Itertools, iproduct};

use crate::entry::Entry;
use crate::format::read::delimiters::is_sum_label;
use crate::format::read::grid::{
    Direction, Row, build_not_square_error, get_common_width, is_numbering, sum_diagonals,
};
use crate::format::read::location::Location;
use crate::format::read::table::Line;
use crate::format::read::tokens::{Cell, Token, Tokens};
use sdsq_kernel::error::{Error, Result};

#[derive(Clone, Copy, Default, PartialEq)]
struct Margins {
    header: bool,
    index: bool,
    right: bool,
    bottom: bool,
}

impl Margins {
    /// Every choice but that of no margin, with those that take most off first.
    fn iter_choices() -> impl Iterator<Item = Margins> {
        iproduct!([true, false], [true, false], [true, false], [true, false])
            .map(|(header, index, right, bottom)| Margins {
                header,
                index,
                right,
                bottom,
            })
            .filter(|margins| *margins != Margins::default())
    }
}

/// The rows of the square in these lines, or of layers side by side if there may be layers.
pub(super) fn strip_margins(
    lines: &[Line],
    has_layers: bool,
    tokens: &Tokens,
    warnings: &mut Vec<String>,
) -> Result<Vec<Row>> {
    let rows = remove_empty_columns(lines, tokens);
    let (last, earlier) = lines.split_last().expect("a section has a line");
    let is_separated = last.separators.has_margin_corner
        || earlier.iter().all(|line| line.separators.is_separated);
    // An unreadable cell counts too, so that it is not dropped silently as the corner of two margins.
    let is_grid_cell =
        |&cell: &Cell| tokens.is_grid_cell(cell) || is_malformed_number(cell, tokens);
    let is_unstripped_square = rows
        .iter()
        .all(|row| row.cells.len() == rows.len() && row.cells.iter().all(is_grid_cell));

    let best = Margins::iter_choices()
        .filter_map(|margins| Candidate::from_margins(&rows, margins, tokens))
        .filter(|candidate| candidate.is_plausible(is_unstripped_square, is_separated))
        .min_by_key(|candidate| candidate.disagreements.len());
    let Some(best) = best else {
        validate_without_margins(&rows, has_layers, tokens)?;
        return Ok(rows);
    };
    if is_unstripped_square {
        let what = if best.margins.header {
            "the first row and column are read as labels"
        } else {
            "the last row and column are read as sums"
        };
        let location = &rows[0].location;
        warnings.push(format!(
            "{location}: {what}, though all of it could be a square of order {}",
            rows.len()
        ));
    }
    warnings.extend(best.disagreements);
    Ok(best.rows)
}

fn validate_without_margins(rows: &[Row], has_layers: bool, tokens: &Tokens) -> Result<()> {
    // An unreadable cell is the likelier cause of an odd length, so it is named first.
    for row in rows {
        for &cell in &row.cells {
            if matches!(tokens.get(cell), Token::Invalid(_)) {
                tokens.validate_cell(cell, &row.location)?;
            }
        }
    }
    let both_sums = Margins {
        right: true,
        bottom: true,
        ..Margins::default()
    };
    let width = match get_common_width(rows) {
        Err(cause) if Candidate::from_margins(rows, both_sums, tokens).is_some() => {
            let hint = "read as sums, the last row and column do not match the grid";
            return Err(Error::input(format!("{cause} ({hint})")));
        }
        width => width?,
    };
    if width == rows.len() || (has_layers && width.is_multiple_of(rows.len())) {
        Ok(())
    } else {
        Err(build_not_square_error(rows, width))
    }
}

/// Spreadsheets keep the empty columns before a grid and between its layers.
fn remove_empty_columns(lines: &[Line], tokens: &Tokens) -> Vec<Row> {
    let mut rows = lines.iter().map(|line| line.row.clone()).collect_vec();
    let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    let mut is_used = vec![false; width];
    for &cell in rows.iter().flat_map(|row| &row.cells) {
        is_used[cell.column as usize] |=
            !tokens.is_empty(cell) && !is_sum_label(tokens.get_text(cell));
    }
    for row in &mut rows {
        // The label of the column sums may be left of the grid, alone in its column.
        row.cells
            .retain(|&cell| is_used[cell.column as usize] || is_sum_label(tokens.get_text(cell)));
    }
    rows
}

/// One way to read the rows.
struct Candidate {
    margins: Margins,
    rows: Vec<Row>,
    /// How many sums match. One whose line has an open cell neither matches nor disagrees.
    agreements: usize,
    /// A warning for each sum that does not.
    disagreements: Vec<String>,
}

impl Candidate {
    /// The square that these margins leave, if the rows have the sizes, the labels and the numbers for them.
    fn from_margins(rows: &[Row], margins: Margins, tokens: &Tokens) -> Option<Candidate> {
        let top = usize::from(margins.header);
        let left = usize::from(margins.index);
        let order = rows.len().checked_sub(top + usize::from(margins.bottom))?;
        let body = rows.get(top..top + order)?;
        let width = left + order + usize::from(margins.right);
        if order == 0 || body.iter().any(|row| row.cells.len() != width) {
            return None;
        }
        // At order 1, one label or sum is too little evidence to drop a filled corner.
        let is_filled_block = rows.len() == 2
            && rows
                .iter()
                .all(|row| row.cells.len() == 2 && !tokens.is_empty(row.cells[0]));
        if order == 1 && is_filled_block {
            return None;
        }
        if margins.header && !is_header(&rows[0], order, margins, tokens) {
            return None;
        }
        if margins.index
            && !is_numbering(&body.iter().map(|row| row.cells[0]).collect_vec(), tokens)
        {
            return None;
        }

        let mut candidate = Candidate {
            margins,
            rows: body
                .iter()
                .map(|row| row.with_cells(&row.cells[left..left + order]))
                .collect(),
            agreements: 0,
            disagreements: Vec::new(),
        };
        if margins.right {
            for (index, row) in body.iter().enumerate() {
                let stated = tokens.get_entry(row.cells[left + order])?;
                candidate.compare_line(Direction::Row, index, stated, &row.location, tokens);
            }
        }
        if margins.bottom {
            candidate.compare_bottom(rows.last()?, tokens)?;
        }
        Some(candidate)
    }

    /// `None` if this is no row of sums.
    fn compare_bottom(&mut self, row: &Row, tokens: &Tokens) -> Option<()> {
        let has_label = row
            .cells
            .first()
            .is_some_and(|&cell| is_label(cell, tokens));
        let (sums, corner) =
            row.cells[usize::from(has_label)..].split_at_checked(self.rows.len())?;
        let longest_corner = if self.margins.right { 2 } else { 0 };
        if corner.len() > longest_corner {
            return None;
        }
        for (index, &sum) in sums.iter().enumerate() {
            self.compare_line(
                Direction::Column,
                index,
                tokens.get_entry(sum)?,
                &row.location,
                tokens,
            );
        }
        if corner.iter().any(|&cell| is_malformed_number(cell, tokens)) {
            return None;
        }
        // One number in the corner is a total, and two are the sums of the diagonals in either order.
        if let &[first, second] = corner {
            let first = tokens.get_entry(first)?;
            let second = tokens.get_entry(second)?;
            if let Some([main, other]) = sum_diagonals(&self.rows, tokens)
                && ![[&main, &other], [&other, &main]].contains(&[first, second])
            {
                self.disagreements.push(format!(
                    "{}: the corner says that the diagonals sum to {first} and {second}, but they sum to {main} and {other}",
                    row.location
                ));
            }
        }
        Some(())
    }

    fn compare_line(
        &mut self,
        direction: Direction,
        index: usize,
        stated: &Entry,
        location: &Location,
        tokens: &Tokens,
    ) {
        match direction.sum_line(&self.rows, index, tokens) {
            Some(sum) if sum == *stated => self.agreements += 1,
            Some(sum) => {
                let line = direction.format_name(index);
                let warning = format!(
                    "{location}: the margin says that {line} sums to {stated}, but it sums to {sum}"
                );
                self.disagreements.push(warning);
            }
            None => {}
        }
    }

    fn is_plausible(&self, is_unstripped_square: bool, is_separated: bool) -> bool {
        let Margins {
            header,
            index,
            right,
            bottom,
        } = self.margins;
        let order = self.rows.len();
        let sum_margins = usize::from(right) + usize::from(bottom);
        // In a self-descriptive square, at most half of the lines can end in the sum of their other entries.
        let mostly_agrees = sum_margins == 0 || 2 * self.agreements > sum_margins * order;
        if is_unstripped_square {
            return order > 2 && mostly_agrees && header == index && right == bottom;
        }
        // One number under another is two squares of order 1 as likely as one with its sum or its label.
        if order == 1 && (sum_margins == 1 || header != index) {
            return false;
        }
        mostly_agrees || (sum_margins == 2 && (is_separated || self.disagreements.is_empty()))
    }
}

/// Whether a cell is unreadable and has a digit, as `1/0` has, and is no row label such as `1)`.
fn is_malformed_number(cell: Cell, tokens: &Tokens) -> bool {
    let text = tokens.get_text(cell);
    matches!(tokens.get(cell), Token::Invalid(_))
        && text.contains(|c: char| c.is_ascii_digit())
        && !text.ends_with([':', ')'])
}

fn is_label(cell: Cell, tokens: &Tokens) -> bool {
    tokens.is_word(cell) || tokens.is_empty(cell)
}

/// Whether the row numbers the columns. It may or may not have a cell above the index, and one above the sums.
fn is_header(row: &Row, order: usize, margins: Margins, tokens: &Tokens) -> bool {
    let labels = match row.cells.split_last() {
        Some((&last, rest)) if margins.right && is_label(last, tokens) => rest,
        _ => &row.cells[..],
    };
    let left = usize::from(margins.index);
    if !(order..=order + left + usize::from(margins.right)).contains(&labels.len()) {
        return false;
    }
    let mut windows = labels.windows(order).take(left + 1);
    windows.any(|labels| is_numbering(labels, tokens))
}
