//! Where a row or a cell stands in its file, for messages.

use sdsq_kernel::message;
use sdsq_kernel::message::Message;
use std::fmt;
use std::sync::Arc;

use sdsq_kernel::error::Error;
use sdsq_kernel::message::quote_text;

/// A line of a text, or a row of a sheet. Both count from 1.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Location {
    pub sheet: Option<Arc<str>>,
    pub line: usize,
}

impl Location {
    pub fn from_line(line: usize) -> Location {
        Location { sheet: None, line }
    }

    pub fn from_sheet_row(sheet: &Arc<str>, row: usize) -> Location {
        Location {
            sheet: Some(sheet.clone()),
            line: row,
        }
    }

    pub fn make_error(&self, cause: impl Into<Message>) -> Error {
        Error::input(message![format!("{self}: "), cause.into()])
    }

    /// Names the rows from here to the last: `lines 2 to 5`, or `sheet "Clues", rows 2 to 5`.
    pub fn format_span(&self, last: &Location) -> String {
        match &self.sheet {
            _ if self == last => self.to_string(),
            Some(sheet) => format!(
                "sheet {}, rows {} to {}",
                quote_text(sheet),
                self.line,
                last.line
            ),
            None => format!("lines {} to {}", self.line, last.line),
        }
    }

    /// Names the cell in a column that counts from 0: `line 2: entry 3`, or `sheet "Clues", cell C2`.
    pub fn format_cell(&self, column: usize) -> String {
        match &self.sheet {
            Some(sheet) => {
                let letters = format_column_letters(column);
                format!("sheet {}, cell {letters}{}", quote_text(sheet), self.line)
            }
            None => format!("line {}: entry {}", self.line, column + 1),
        }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match &self.sheet {
            Some(sheet) => write!(out, "sheet {}, row {}", quote_text(sheet), self.line),
            None => write!(out, "line {}", self.line),
        }
    }
}

/// A spreadsheet's name for a column that counts from 0: A to Z, then AA.
pub(super) fn format_column_letters(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    if column < 26 {
        last.into()
    } else {
        format!("{}{last}", format_column_letters(column / 26 - 1))
    }
}

/// Finds the lines of ever later offsets in a text, passing over each byte once.
pub(super) struct LineCounter<'a> {
    text: &'a str,
    offset: usize,
    line: usize,
}

impl<'a> LineCounter<'a> {
    pub fn new(text: &'a str, first_line: usize) -> LineCounter<'a> {
        LineCounter {
            text,
            offset: 0,
            line: first_line,
        }
    }

    pub fn get_line_at(&mut self, offset: usize) -> usize {
        let offset = offset.clamp(self.offset, self.text.len());
        let passed = &self.text.as_bytes()[self.offset..offset];
        self.line += passed.iter().filter(|&&byte| byte == b'\n').count();
        self.offset = offset;
        self.line
    }
}
