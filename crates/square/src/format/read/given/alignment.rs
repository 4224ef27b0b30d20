//! Decides where a layer of given cells lies among empty cells, labels and sums.
//!
//! Empty cells are open, so a grid has no edge of its own, and one that is read a column off asks another question. So
//! it is tried in each window that could hold it. If several fit, it is refused, unless the top left corner of the file
//! is the only likely one.

use itertools::Itertools;

use super::window::{Fit, Window};
use crate::format::read::grid::{Direction, format_entry_count, get_common_width};
use crate::format::read::table::Line;
use crate::format::read::tokens::{Cell, Tokens};
use sdsq_kernel::error::{Error, Result};

pub(super) fn locate_layer(
    mut lines: &[Line],
    order: usize,
    has_title: bool,
    tokens: &Tokens,
    warnings: &mut Vec<String>,
) -> Result<Fit> {
    if lines.len() > order && lines[0].is_header && lines[0].row.is_empty(tokens) {
        lines = &lines[1..];
    }
    let windows = list_windows(lines, order, tokens).into_iter();
    let mut fits = windows
        .filter_map(|window| window.fit_lines(lines, tokens))
        .collect_vec();
    retain_preferred(&mut fits, |fit| has_clear_header(fit.window, lines, tokens));
    retain_preferred(&mut fits, |fit| {
        let mut cells = fit.rows.iter().flat_map(|row| &row.cells);
        cells.all(|&cell| !tokens.is_empty(cell))
    });
    let Some(first) = fits.first() else {
        return Err(build_no_fit_error(lines, order));
    };

    let has_labels = |fit: &Fit| fit.window.has_header || fit.window.has_index;
    let corner = format!(
        "{}, entry {}",
        first.rows[0].location,
        first.window.left + 1
    );
    if fits.len() > 1 {
        // Without sums, every window but the first only has more empty cells before it.
        let is_in_corner = first.window.top == 0 && first.window.left == 0;
        if has_title || !is_in_corner || first.has_sums() || fits.iter().any(has_labels) {
            return Err(lines[0].row.location.make_error(
                "the grid could begin in more than one place: remove what is above and left of it, \
                 mark its open cells with ., or put = before the row sums",
            ));
        }
        warnings.push(format!(
            "the grid is read from {corner}, though it begins with empty cells; anything past order {order} is a sum"
        ));
    } else if has_labels(first) {
        warnings.push(format!(
            "the grid is read from {corner}; what comes before is read as labels"
        ));
    }
    validate_margins(lines, first, tokens, warnings)?;
    Ok(fits.swap_remove(0))
}

/// Windows that leave at most one filled row or column out on each side, the top left one first.
fn list_windows(lines: &[Line], order: usize, tokens: &Tokens) -> Vec<Window> {
    let mut filled_rows = Vec::new();
    let mut filled_columns = Vec::new();
    for (index, line) in lines.iter().enumerate() {
        let mut filled = line
            .row
            .cells
            .iter()
            .positions(|&cell| !tokens.is_empty(cell));
        if let Some(first) = filled.next() {
            filled_rows.push(index);
            filled_columns.push(first);
            filled_columns.extend(filled.next_back());
        }
    }
    let (first_row, last_row) = find_extent(&filled_rows);
    let (first_column, last_column) = find_extent(&filled_columns);

    let mut windows = Vec::new();
    for top in list_start_indices(first_row, last_row, order) {
        for left in list_start_indices(first_column, last_column, order) {
            windows.push(Window {
                top,
                left,
                order,
                has_header: top > first_row,
                has_index: left > first_column,
            });
        }
    }
    windows
}

fn find_extent(indices: &[usize]) -> (usize, usize) {
    indices
        .iter()
        .copied()
        .minmax()
        .into_option()
        .unwrap_or_default()
}

/// A few of the possible starts suffice to tell whether there is more than one.
fn list_start_indices(
    first_filled: usize,
    last_filled: usize,
    order: usize,
) -> impl Iterator<Item = usize> {
    let possible = last_filled.saturating_sub(order)..=first_filled + 1;
    possible
        .take(3)
        .chain([first_filled, first_filled + 1])
        .unique()
}

fn retain_preferred(fits: &mut Vec<Fit>, is_better: impl Fn(&Fit) -> bool) {
    if fits.iter().any(&is_better) {
        fits.retain(is_better);
    }
}

/// Numbers that count up could be cells, unless an index does the same.
fn has_clear_header(window: Window, lines: &[Line], tokens: &Tokens) -> bool {
    let first_label = || tokens.get_text(lines[window.top - 1].row.cells[window.left]);
    window.has_header && (window.has_index || first_label().contains(char::is_alphabetic))
}

/// Sums above or left of a grid push its last row or column out to where the margin would be.
fn validate_margins(
    lines: &[Line],
    fit: &Fit,
    tokens: &Tokens,
    warnings: &mut Vec<String>,
) -> Result<()> {
    let Window {
        top, left, order, ..
    } = fit.window;
    let location = &fit.rows[0].location;
    let misplaced = || {
        location.make_error(
            "sums seem to stand above or left of the grid: put them below and right of it",
        )
    };

    // The cells of the two margins that no equals sign marks as sums.
    let body = &lines[top..top + order];
    let unmarked = body
        .iter()
        .filter(|line| line.separators.sum_index.is_none());
    let right = unmarked
        .filter_map(|line| line.row.cells.get(left + order).copied())
        .collect_vec();
    let below = match lines.get(top + order) {
        Some(line) if !line.separators.is_sums => &line.row.cells[..],
        _ => &[],
    };
    let has_bar_after_first_column = body
        .iter()
        .all(|line| line.separators.bar_index == Some(left + 1));
    if order > 2 && right.len() == order && has_bar_after_first_column {
        return Err(misplaced());
    }

    // With an open margin on both sides and nothing in their corner, no row or column was pushed out.
    let is_filled = |cell: Option<&Cell>| cell.is_some_and(|&cell| !tokens.is_empty(cell));
    let is_framed = body
        .iter()
        .all(|line| is_filled(line.row.cells.get(left + order)))
        && is_filled(below.get(left))
        && !is_filled(below.get(left + order));
    let first_column = fit.rows.iter().map(|row| row.cells[0]).collect_vec();
    let sides = [
        (Direction::Column, &right[..], &fit.row_sums, &first_column),
        (Direction::Row, below, &fit.column_sums, &fit.rows[0].cells),
    ];
    for (direction, margin, sums, opposite) in sides {
        let is_all_open =
            margin.iter().any(|&cell| tokens.is_open(cell)) && sums.iter().all(Option::is_none);
        if !is_all_open {
            continue;
        }
        let could_be_sums = opposite.iter().all(|&cell| tokens.is_number(cell));
        if could_be_sums && !fit.has_sums() && !is_framed {
            return Err(misplaced());
        }
        warnings.push(format!(
            "{location}: {} is read as a margin with no sum",
            direction.format_name(order)
        ));
    }
    Ok(())
}

/// Why the lines hold no layer of this order anywhere.
fn build_no_fit_error(lines: &[Line], order: usize) -> Error {
    let rows = lines.iter().map(|line| line.row.clone()).collect_vec();
    let height = rows.len();
    if height == order + 1
        && rows[order].cells.len() == order + 2
        && rows[..order].iter().all(|row| row.cells.len() == order + 1)
    {
        return rows[order]
            .location
            .make_error("the sums of diagonals cannot be demanded: leave the corner empty");
    }
    let hint = "sums go in one more column or row, with nothing in their corner";
    let width = match get_common_width(&rows) {
        Ok(width) => width,
        Err(cause) => return Error::input(format!("{cause} (order {order} is asked for; {hint})")),
    };
    let other_order = format!("the given cells have order {width}, but order {order} is asked for");
    rows[0]
        .location
        .make_error(if width != height || width == order {
            format!(
                "{height} rows of {} are not a grid of order {order} ({hint})",
                format_entry_count(width)
            )
        } else if width == order + 1 {
            format!("{other_order} ({hint})")
        } else {
            other_order
        })
}
