//! What a file holds, in a form that no longer depends on how it was formatted.

use super::brackets::Lists;
use super::delimiters::{Label, Separators, is_sum_label};
use super::grid::Row;
use super::location::Location;
use super::non_grid_text::{Heading, NonGridText, is_statement};
use super::objects::Object;
use super::tokens::{Cell, Tokens};

pub(super) struct Table<'a> {
    pub body: Body<'a>,
    /// The text outside the tables of a web page or of LaTeX.
    pub non_grid_texts: &'a [NonGridText],
    /// It comes from a spreadsheet, where no grid has a last row or column.
    pub is_sheet: bool,
}

pub(super) enum Body<'a> {
    /// One row after another, among titles and margins.
    Lines(Lines<'a>),
    /// Brackets say which rows belong together.
    Lists(Lists),
    /// JSON keys say what everything is.
    Objects(Vec<Object<'a>>),
}

#[derive(Default)]
pub(super) struct Lines<'a> {
    pub items: Vec<Item<'a>>,
    pub comments: Vec<NonGridText>,
    pub dashed_rules: Vec<DashedRule>,
}

pub(super) enum Item<'a> {
    Line(Line<'a>),
    Heading(Heading, NonGridText),
    /// The start or the end of a sheet, or of a table in a web page or in LaTeX.
    Boundary,
}

/// A rule such as `- - -`, which someone may have meant as so many open cells.
pub(super) struct DashedRule {
    pub location: Location,
    pub cells: usize,
}

/// A row with all its empty cells, or a title. Which it is depends on the words of the whole file.
#[derive(Clone, Default)]
pub(super) struct Line<'a> {
    pub row: Row,
    /// As it stands in the file, without a comment.
    pub text: &'a str,
    pub label: Option<Label>,
    pub separators: Separators,
    pub blank_lines_before: usize,
    /// It heads a Markdown table, which must have such a row even if there is nothing to put in it.
    pub is_header: bool,
}

impl Line<'_> {
    /// A row with no punctuation to go by.
    pub fn from_row(row: Row) -> Self {
        Line {
            row,
            ..Line::default()
        }
    }

    pub fn is_title(&self, tokens: &Tokens) -> bool {
        is_statement(self.text) || is_mostly_words(&self.row.cells, tokens)
    }

    /// Whether it is a row of sums after a word such as "Total", however few they are.
    pub fn is_labelled_sums(&self, tokens: &Tokens) -> bool {
        let Some((&first, sums)) = self.row.cells.split_first() else {
            return false;
        };
        is_sum_label(tokens.get_text(first))
            && !is_statement(self.text)
            && !is_mostly_words(sums, tokens)
    }
}

/// A row may have a word or two, as labels or as mistakes to be reported. With more it is a title.
fn is_mostly_words(cells: &[Cell], tokens: &Tokens) -> bool {
    let words = cells.iter().filter(|&&cell| tokens.is_word(cell)).count();
    let entries = cells
        .iter()
        .filter(|&&cell| tokens.is_grid_cell(cell))
        .count();
    words >= 3 || (words > 0 && 2 * words >= entries)
}
