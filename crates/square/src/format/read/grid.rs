//! Rows of cells, and the grids that they make.

use itertools::Itertools;
use sdsq_kernel::message;
use sdsq_kernel::message::Message;

use super::location::Location;
use super::tokens::{Cell, Tokens};
use crate::entry::Entry;
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::shape::{Scheme, Shape};

#[derive(Clone, Debug, Default)]
pub(super) struct Row {
    pub location: Location,
    pub cells: Vec<Cell>,
}

impl Row {
    /// A row in the same location with only these cells.
    pub fn with_cells(&self, cells: &[Cell]) -> Row {
        Row {
            location: self.location.clone(),
            cells: cells.to_vec(),
        }
    }

    pub fn is_empty(&self, tokens: &Tokens) -> bool {
        self.cells.iter().all(|&cell| tokens.is_empty(cell))
    }

    /// Whether its first two cells are numbers, as those of a title hardly are.
    pub fn begins_with_numbers(&self, tokens: &Tokens) -> bool {
        matches!(self.cells[..], [first, second, ..] if tokens.is_number(first) && tokens.is_number(second))
    }

    /// Refuses the first cell that holds something which cannot stand in a grid.
    pub fn validate_filled_cells(&self, tokens: &Tokens) -> Result<()> {
        for &cell in &self.cells {
            if !tokens.is_empty(cell) {
                tokens.validate_cell(cell, &self.location)?;
            }
        }
        Ok(())
    }
}

/// Rows that belong together: a square, a layer, or layers side by side. There is at least one row.
#[derive(Debug)]
pub(super) struct Block {
    pub rows: Vec<Row>,
    /// Set on the block that begins a grid whose scheme the file states.
    pub starts_scheme: Option<Scheme>,
}

/// The cells of one square, cube or loop, layer after layer.
#[derive(Debug)]
pub(super) struct Grid {
    pub shape: Shape,
    pub location: Location,
    pub rows: Vec<Row>,
}

impl Grid {
    pub fn new(shape: Shape, location: Location, rows: Vec<Row>) -> Grid {
        debug_assert_eq!(rows.len(), shape.layers * shape.order);
        debug_assert!(rows.iter().all(|row| row.cells.len() == shape.order));
        Grid {
            shape,
            location,
            rows,
        }
    }

    pub fn cells(&self) -> impl Iterator<Item = Cell> {
        self.rows.iter().flat_map(|row| row.cells.iter().copied())
    }

    pub fn is_full(&self, tokens: &Tokens) -> bool {
        self.cells().all(|cell| tokens.get_entry(cell).is_some())
    }

    /// An error about the first cell that holds this token.
    pub fn build_cell_error(&self, token: u32, cause: impl Into<Message>) -> Error {
        for row in &self.rows {
            if let Some(cell) = row.cells.iter().find(|cell| cell.token == token) {
                return Error::input(message![
                    row.location.format_cell(cell.column as usize),
                    " ",
                    cause.into()
                ]);
            }
        }
        self.location
            .make_error(message!["an entry ", cause.into()])
    }

    pub fn warn_of_parentheses(&self, tokens: &Tokens) -> Option<String> {
        for Row { location, cells } in &self.rows {
            let mut texts = cells.iter().map(|&cell| tokens.get_text(cell));
            if let Some(text) = texts.find(|text| text.starts_with('(')) {
                return Some(format!(
                    "{location}: numbers in parentheses, such as {text}, are read as negative"
                ));
            }
        }
        None
    }
}

#[derive(Clone, Copy)]
pub(super) enum Direction {
    Row,
    Column,
}

impl Direction {
    /// What messages call the line of this index, such as "row 1" for index 0.
    pub fn format_name(self, index: usize) -> String {
        match self {
            Direction::Row => format!("row {}", index + 1),
            Direction::Column => format!("column {}", index + 1),
        }
    }

    pub fn sum_line(self, square: &[Row], index: usize, tokens: &Tokens) -> Option<Entry> {
        match self {
            Direction::Row => sum_cells(square[index].cells.iter().copied(), tokens),
            Direction::Column => sum_cells(square.iter().map(|row| row.cells[index]), tokens),
        }
    }
}

/// `None` if a cell is open or unreadable.
pub(super) fn sum_cells(cells: impl IntoIterator<Item = Cell>, tokens: &Tokens) -> Option<Entry> {
    // Nearly all entries are small integers, which are much quicker to add apart from the rest.
    let mut small = 0i128;
    let mut rest = Entry::default();
    for cell in cells {
        let entry = tokens.get_entry(cell)?;
        match entry.integer() {
            Some(value) => small += i128::from(value),
            None => rest += entry,
        }
    }
    rest += &Entry::from_big_integer(small);
    Some(rest)
}

/// The sums of the main diagonal and of the other.
pub(super) fn sum_diagonals(square: &[Row], tokens: &Tokens) -> Option<[Entry; 2]> {
    let main = square
        .iter()
        .enumerate()
        .map(|(index, row)| row.cells[index]);
    let other = square
        .iter()
        .rev()
        .enumerate()
        .map(|(index, row)| row.cells[index]);
    Some([sum_cells(main, tokens)?, sum_cells(other, tokens)?])
}

/// Whether the cells count up from the start, as 0 1 2, A B C or V1 V2 V3 do, or are all words.
pub(super) fn is_numbering(cells: &[Cell], tokens: &Tokens) -> bool {
    if cells.iter().all(|&cell| tokens.is_word(cell)) {
        return true;
    }
    let Some((prefix, first @ 0..=1)) = parse_label(cells[0], tokens) else {
        return false;
    };
    let mut counted = cells.iter().zip(first..);
    counted.all(|(&cell, number)| parse_label(cell, tokens) == Some((prefix, number)))
}

/// The prefix and the number of a label such as `V3`. A lone letter has no prefix, and counts from `a` as 0.
fn parse_label<'a>(cell: Cell, tokens: &Tokens<'a>) -> Option<(Option<&'a str>, u64)> {
    // A spreadsheet may format its labels like its other numbers, as 1.0 or 1E+00.
    if let Some(number) = tokens.get_entry(cell).and_then(Entry::integer) {
        return Some((Some(""), number.try_into().ok()?));
    }
    let label = tokens.get_text(cell).trim_end_matches([':', '.', ')']);
    if let [letter] = label.as_bytes()
        && letter.is_ascii_alphabetic()
    {
        return Some((None, u64::from(letter.to_ascii_lowercase() - b'a')));
    }
    let prefix = label.trim_end_matches(|c: char| c.is_ascii_digit());
    if prefix.ends_with(['-', '+', '.', ',', '/']) {
        return None;
    }
    Some((Some(prefix), label[prefix.len()..].parse().ok()?))
}

/// The length of the rows, or an error that names the first row to differ from most.
pub(super) fn get_common_width(rows: &[Row]) -> Result<usize> {
    let counts = rows.iter().map(|row| row.cells.len()).counts();
    let mode = counts
        .into_iter()
        .max_by_key(|&(width, count)| (count, width == rows.len(), width));
    let most_common = mode.map_or(0, |(width, _)| width);
    match rows.iter().find(|row| row.cells.len() != most_common) {
        Some(outlier) => {
            let length = format_entry_count(outlier.cells.len());
            Err(outlier.location.make_error(format!(
                "this row has {length}, but others have {most_common}"
            )))
        }
        None => Ok(most_common),
    }
}

pub(super) fn format_entry_count(count: usize) -> String {
    match count {
        1 => "1 entry".into(),
        _ => format!("{count} entries"),
    }
}

pub(super) fn build_not_square_error(rows: &[Row], width: usize) -> Error {
    let span = rows[0].location.format_span(&rows[rows.len() - 1].location);
    let height = match rows.len() {
        1 => "1 row".into(),
        count => format!("{count} rows"),
    };
    Error::input(format!(
        "{span}: {height} of {} is not a square",
        format_entry_count(width)
    ))
}

pub(super) fn build_second_square_error(location: &Location) -> Error {
    location.make_error("a second square begins here, but this command takes one")
}

pub(super) fn build_scheme_error(location: &Location, stated: Scheme, asked: Scheme) -> Error {
    location.make_error(format!(
        "this is in the {stated} scheme, not the {asked} scheme"
    ))
}

pub(super) fn build_layer_count_error(
    location: &Location,
    scheme: Scheme,
    count: usize,
    expected: usize,
) -> Error {
    let layer = scheme.layer_name().unwrap_or("square");
    location.make_error(format!(
        "this {scheme} has {count} {layer}s, but needs {expected}"
    ))
}
