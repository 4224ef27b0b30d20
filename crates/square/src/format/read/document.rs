//! Tells the notation of a file from its bytes, and holds the text that a table borrows.

use super::lines::{self, RawLine};
use super::non_grid_text::NonGridText;
use super::notation::extract::{Extract, Part};
use super::notation::{html, workbook};
use super::plain::{MAX_BYTES, decode_text, normalize_text};
use super::table::{Body, Table};
use super::tokens::Tokens;
use super::{brackets, latex, objects};
use sdsq_kernel::error::{Error, Result};

pub(super) enum Document {
    Text(String),
    /// What was taken from a workbook, a web page or LaTeX.
    Extracted {
        lines: Vec<RawLine>,
        non_grid_texts: Vec<NonGridText>,
        is_sheet: bool,
    },
}

impl Document {
    /// `given_order` is `Some` if the file holds given cells. A sheet is then filled up to that order, and a row of
    /// tabs is not blank.
    pub fn open(
        bytes: &[u8],
        given_order: Option<usize>,
        tokens: &mut Tokens,
        warnings: &mut Vec<String>,
    ) -> Result<Document> {
        let is_sheet = workbook::is_workbook(bytes) && bytes.len() as u64 <= MAX_BYTES;
        if is_sheet {
            let extract = workbook::extract_sheets(bytes, given_order)?;
            return Document::from_extract(extract, is_sheet, warnings);
        }
        let decoded = decode_text(bytes)?;
        tokens.has_guessed_encoding = decoded.has_guessed_encoding;
        let text = normalize_text(decoded.text);
        // A row of empty cells may be nothing but tabs.
        let is_blank = match given_order {
            Some(_) => text.trim_matches([' ', '\n']).is_empty(),
            None => text.trim().is_empty(),
        };
        if is_blank {
            Err(build_empty_error())
        } else if objects::is_objects(&text) {
            Ok(Document::Text(text))
        } else if html::is_html(&text) {
            Document::from_extract(html::extract_tables(&text)?, is_sheet, warnings)
        } else if latex::is_latex(&text) {
            Document::from_extract(latex::extract_tables(&text)?, is_sheet, warnings)
        } else if let Some(objects) = objects::extract_embedded(&text, warnings)? {
            Ok(Document::Text(objects))
        } else {
            Ok(Document::Text(text))
        }
    }

    fn from_extract(
        extract: Extract,
        is_sheet: bool,
        warnings: &mut Vec<String>,
    ) -> Result<Document> {
        if extract.parts.is_empty() {
            return Err(build_empty_error());
        }
        warnings.extend(extract.skip_warnings);
        let raw_line = |part| match part {
            Part::Boundary => RawLine::Boundary,
            Part::Text(location, text) => RawLine::Text(location, text),
            // A table that is pasted into a sheet often ends up in one column.
            Part::Row(location, cells) if cells.len() == 1 => {
                RawLine::Text(location, cells.concat())
            }
            Part::Row(location, cells) => RawLine::Cells(location, cells.join("\t")),
        };
        let lines = extract.parts.into_iter().map(raw_line).collect();
        Ok(Document::Extracted {
            lines,
            non_grid_texts: extract.non_grid_texts,
            is_sheet,
        })
    }

    pub fn parse_table<'a>(&'a self, tokens: &mut Tokens<'a>) -> Result<Table<'a>> {
        match self {
            Document::Text(text) => {
                let body = if objects::is_objects(text) {
                    Body::Objects(objects::read_objects(text)?)
                } else if brackets::is_bracketed(text) {
                    Body::Lists(brackets::read_lists(text, 1, tokens)?)
                } else {
                    Body::Lines(lines::parse_text(text, tokens)?)
                };
                Ok(Table {
                    body,
                    non_grid_texts: &[],
                    is_sheet: false,
                })
            }
            Document::Extracted {
                lines,
                non_grid_texts,
                is_sheet,
            } => Ok(Table {
                body: Body::Lines(lines::parse_extract(lines, tokens)?),
                non_grid_texts,
                is_sheet: *is_sheet,
            }),
        }
    }
}

fn build_empty_error() -> Error {
    Error::input("the input is empty")
}
