//! What is taken from a file that marks its own cells: a workbook, a web page or LaTeX.

use itertools::Itertools;

use crate::entry::Entry;
use crate::format::read::location::Location;
use crate::format::read::non_grid_text::NonGridText;
use crate::format::read::plain::normalize_text;

#[derive(Default)]
pub(in crate::format::read) struct Extract {
    pub parts: Vec<Part>,
    /// The text outside the tables.
    pub non_grid_texts: Vec<NonGridText>,
    /// A sentence for each hidden sheet or table that was left out.
    pub skip_warnings: Vec<String>,
}

pub(in crate::format::read) enum Part {
    Row(Location, Vec<String>),
    /// A row that is yet to be split into cells, as a line of a text file is.
    Text(Location, String),
    /// The start or the end of a table.
    Boundary,
}

/// A cell's text on one line, in plain characters.
pub(super) fn normalize_cell_text(text: &str) -> String {
    normalize_text(text.into()).split_whitespace().join(" ")
}

/// Whether a merged cell holds something that would need one position in the grid. A title does not.
pub(super) fn is_entry_text(text: &str) -> bool {
    let form = text.split_once('≡').map_or(text, |(form, _)| form);
    let form = form.trim_matches(['\'', '"', '(', ')', '$', ' ']);
    Entry::parse(form).is_ok() && form.matches(char::is_alphabetic).count() < 3
}
