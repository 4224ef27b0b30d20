//! Turns the stored values of each sheet into rows of text, if the sheet shows what it stores.
//!
//! A hidden sheet is left out. Within a visible one nothing is: whoever hid a row may or may not want it to count, and
//! either guess would change the question.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{Read, Seek};
use std::sync::Arc;

use calamine::{Data, Reader, SheetType, SheetVisible};

use super::errors::{
    MAX_CELLS, MAX_UNPACKED_BYTES, build_cell_limit_error, build_format_error, build_size_error,
};
use super::layout::{Calculation, Layout, Position, build_membership_mask};
use super::number_format::Rendering;
use crate::entry_parser::has_grouped_digits;
use crate::format::read::location::{Location, format_column_letters};
use crate::format::read::notation::extract::{Extract, Part, is_entry_text, normalize_cell_text};
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::message::quote_text;

/// Spreadsheets keep 15 digits and round the rest.
const EXACT_BELOW: f64 = 1e15;
const RECALCULATE: &str = "open the file in a spreadsheet, recalculate it and save it";

/// The sheets that have been read so far.
pub(super) struct Workbook {
    /// The order of the grid, if clues are read. An empty cell is then an open one, and so has a meaning.
    clue_order: Option<usize>,
    extract: Extract,
    cells_spanned: usize,
    cells_with_padding: usize,
    text_bytes: usize,
}

/// A sheet that is being read.
pub(super) struct Worksheet<'a> {
    workbook: &'a mut Workbook,
    name: Arc<str>,
    layout: Layout,
    /// The cells that are not empty.
    cells: BTreeMap<Position, String>,
    height: usize,
    width: usize,
}

impl Workbook {
    pub fn new(clue_order: Option<usize>) -> Workbook {
        Workbook {
            clue_order,
            extract: Extract::default(),
            cells_spanned: 0,
            cells_with_padding: 0,
            text_bytes: 0,
        }
    }

    /// Whether a sheet is to be read. A hidden one is noted as left out.
    pub fn should_read(&mut self, sheet: &calamine::Sheet) -> bool {
        if sheet.visible != SheetVisible::Visible {
            let sentence = format!(
                "sheet {} is hidden, and is left out",
                quote_text(&sheet.name)
            );
            self.extract.skip_warnings.push(sentence);
            return false;
        }
        sheet.typ == SheetType::WorkSheet
    }

    pub fn begin_sheet(&mut self, name: &str, layout: Layout) -> Worksheet<'_> {
        Worksheet {
            workbook: self,
            name: name.into(),
            layout,
            cells: BTreeMap::new(),
            height: 0,
            width: 0,
        }
    }

    /// Reads a sheet of a file that calamine holds in memory whole.
    pub fn copy_sheet<Bytes: Read + Seek>(
        &mut self,
        file: &mut impl Reader<Bytes, Error: Display>,
        name: &str,
        layout: Layout,
    ) -> Result<()> {
        let values = file.worksheet_range(name).map_err(build_format_error)?;
        let formulas = file.worksheet_formula(name).map_err(build_format_error)?;
        let mut sheet = self.begin_sheet(name, layout);
        let (top, left) = formulas.start().unwrap_or_default();
        for (row, column, formula) in formulas.used_cells() {
            let location = (top + row as u32, left + column as u32);
            // Programs that write these formats store an empty text for a value that they did not work out.
            let value = values.get_value(location).filter(|value| **value != "");
            sheet.validate_formula(
                Position::from_pair(location),
                formula,
                value.unwrap_or(&Data::Empty),
            )?;
        }
        let (top, left) = values.start().unwrap_or_default();
        for (row, column, value) in values.used_cells() {
            sheet.insert_cell(
                Position::from_pair((top + row as u32, left + column as u32)),
                value,
            )?;
        }
        sheet.finish_sheet()
    }

    pub fn into_extract(self) -> Extract {
        self.extract
    }
}

impl Worksheet<'_> {
    fn build_error(&self, position: Position, cause: impl Display) -> Error {
        let cell =
            Location::from_sheet_row(&self.name, position.row + 1).format_cell(position.column);
        Error::input(format!("{cell}: {cause}"))
    }

    /// Refuses a formula whose stored value may not be its result.
    pub fn validate_formula(&self, position: Position, formula: &str, value: &Data) -> Result<()> {
        let is_placeholder = match value {
            Data::Float(number) => *number == 0.0 && formula.trim_start_matches('=') != "0",
            Data::String(text) => text.is_empty(),
            _ => false,
        };
        let cause = match self.layout.calculation {
            _ if *value == Data::Empty => "its formula has no stored value",
            Calculation::DeferredToReader if is_placeholder => "its formula was never calculated",
            Calculation::Unfinished => "its formula was not calculated before the file was saved",
            _ => return Ok(()),
        };
        Err(self.build_error(position, format!("{cause}; {RECALCULATE}")))
    }

    pub fn insert_cell(&mut self, position: Position, value: &Data) -> Result<()> {
        let text = format_value(value).map_err(|cause| self.build_error(position, cause))?;
        if text.is_empty() {
            return Ok(());
        }
        self.validate_appearance(position, value, &text)?;
        self.height = self.height.max(position.row + 1);
        self.width = self.width.max(position.column + 1);
        if self.height.saturating_mul(self.width) > MAX_CELLS - self.workbook.cells_spanned {
            return Err(build_cell_limit_error());
        }
        self.workbook.text_bytes += text.len();
        if self.workbook.text_bytes > MAX_UNPACKED_BYTES {
            return Err(build_size_error());
        }
        self.cells.insert(position, text);
        Ok(())
    }

    fn validate_appearance(&self, position: Position, value: &Data, text: &str) -> Result<()> {
        let number = match value {
            Data::String(_) => None,
            _ => text.parse::<f64>().ok(),
        };
        let is_zero = number == Some(0.0);
        let rendering = match (self.layout.appearances.get(&position), number) {
            _ if is_zero && self.layout.hides_zeros => Rendering::Blank,
            (Some(appearance), Some(number)) => appearance.render_number(number),
            (Some(appearance), None) => appearance.render_text(),
            (None, _) => Rendering::Exact,
        };
        let fault = match rendering {
            Rendering::Exact => return Ok(()),
            // A whole square has no open cell that a blank could be taken for.
            Rendering::Blank if is_zero && self.workbook.clue_order.is_none() => return Ok(()),
            Rendering::Blank => {
                "is formatted not to show it: show it if it counts, or else delete it"
            }
            Rendering::Altered => {
                "is formatted to show something else: type what is meant, in the General format"
            }
        };
        Err(self.build_error(
            position,
            format!("it holds {}, but {fault}", quote_text(text)),
        ))
    }

    /// Adds the rows to the workbook. A sheet has no edge, so for clues it is filled up to hold the whole grid.
    pub fn finish_sheet(mut self) -> Result<()> {
        if let Some(&position) = self.layout.untyped_cells.first() {
            return Err(self.build_error(
                position,
                format!("it shows a text but stores no value; {RECALCULATE}"),
            ));
        }
        if self.cells.is_empty() {
            return Ok(());
        }
        self.validate_merges()?;
        self.workbook.cells_spanned += self.height * self.width;
        let order = self.workbook.clue_order.unwrap_or(0);
        self.height = self.height.max(order);
        self.width = self.width.max(order);
        self.workbook.cells_with_padding += self.height * self.width;
        if self.workbook.cells_with_padding > MAX_CELLS + order * order {
            return Err(build_cell_limit_error());
        }
        self.validate_hidden_lines()?;

        let mut rows = vec![vec![String::new(); self.width]; self.height];
        for (position, text) in self.cells {
            rows[position.row][position.column] = text;
        }
        let parts = &mut self.workbook.extract.parts;
        parts.push(Part::Boundary);
        for (index, row) in rows.into_iter().enumerate() {
            parts.push(Part::Row(
                Location::from_sheet_row(&self.name, index + 1),
                row,
            ));
        }
        Ok(())
    }

    /// A merged cell may be empty or hold a title, and the cells that it covers must be empty.
    fn validate_merges(&self) -> Result<()> {
        let mut visited = 0;
        for merge in self
            .layout
            .merges
            .iter()
            .filter(|merge| merge.first != merge.last)
        {
            let end = format!(
                "{}{}",
                format_column_letters(merge.last.column),
                merge.last.row.saturating_add(1)
            );
            for row in merge.first.row..=merge.last.row.min(self.height - 1) {
                for column in merge.first.column..=merge.last.column.min(self.width - 1) {
                    visited += 1;
                    let position = Position { row, column };
                    let Some(text) = self.cells.get(&position) else {
                        continue;
                    };
                    if position != merge.first {
                        let cause =
                            "a merged cell covers it: unmerge them if it counts, or else delete it";
                        return Err(self.build_error(
                            position,
                            format!("it holds {}, but {cause}", quote_text(text)),
                        ));
                    }
                    if is_entry_text(text) {
                        let cause = format!(
                            "it is merged as far as {end}, so it has no one place: unmerge it"
                        );
                        return Err(self.build_error(position, cause));
                    }
                }
                visited += 1;
            }
            if visited > 2 * MAX_CELLS {
                return Err(build_format_error("its merged cells overlap"));
            }
        }
        Ok(())
    }

    /// Among clues even an empty hidden line matters, since it moves every later clue by one position.
    fn validate_hidden_lines(&self) -> Result<()> {
        let is_row_hidden = build_membership_mask(&self.layout.hidden_rows, self.height);
        let is_column_hidden = build_membership_mask(&self.layout.hidden_columns, self.width);
        let mut row = self
            .cells
            .keys()
            .map(|position| position.row)
            .find(|&row| is_row_hidden[row]);
        let mut column = self
            .cells
            .keys()
            .map(|position| position.column)
            .find(|&column| is_column_hidden[column]);
        if self.workbook.clue_order.is_some() {
            row = row.or(is_row_hidden.iter().position(|&is_hidden| is_hidden));
            column = column.or(is_column_hidden.iter().position(|&is_hidden| is_hidden));
        }
        let line = match (row, column) {
            (Some(row), _) => format!("row {}", row + 1),
            (None, Some(column)) => format!("column {}", format_column_letters(column)),
            (None, None) => return Ok(()),
        };
        Err(Error::input(format!(
            "sheet {}: {line} is hidden, filtered out or too thin to see: show it if it counts, or else delete it",
            quote_text(&self.name)
        )))
    }
}

/// The text of a value, or why it cannot be an entry or a title.
fn format_value(value: &Data) -> Result<String, String> {
    match value {
        Data::Empty => Ok(String::new()),
        Data::Float(number) if number.abs() >= EXACT_BELOW => Err(format!(
            "it holds {number}, but a spreadsheet rounds numbers of over 15 digits; type it as text"
        )),
        Data::Float(number) => {
            let rounded = format!("{number:.14e}").parse().unwrap_or(*number);
            let text = rounded.to_string();
            // With exactly three decimals, the reader would refuse the dot as a possible thousands separator.
            Ok(if has_grouped_digits(&text) {
                text + "0"
            } else {
                text
            })
        }
        Data::Int(number) => Ok(number.to_string()),
        Data::String(text) => Ok(normalize_cell_text(text)),
        Data::Bool(value) => Err(format!("it holds a truth value, {value}, not a number")),
        Data::Error(error) => Err(format!("it holds the error {error}")),
        Data::DateTime(_) | Data::DateTimeIso(_) | Data::DurationIso(_) => {
            Err("it holds a date or a time, not a number; type a fraction as text".into())
        }
    }
}
