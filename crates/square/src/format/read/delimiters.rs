//! Splits one line into the texts of its cells, and notes what its punctuation says.
//!
//! Each line finds its own delimiter, since a title, a grid and a margin need not share one.

use itertools::Itertools;

use crate::entry_parser::has_grouped_digits;

const MAX_LABEL_LENGTH: usize = 12;

const SUM_LABELS: [&str; 8] = [
    "sum",
    "sums",
    "total",
    "totals",
    "Σ",
    "∑",
    "column sums",
    "col sums",
];

pub(super) struct SplitLine<'a> {
    pub label: Option<Label>,
    /// Empty cells too.
    pub texts: Vec<&'a str>,
    pub separators: Separators,
}

/// What stands before a row and is no cell of it, such as `Row 1:` or R's `[1,]`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Label {
    Row(usize),
    Sums,
    Other,
}

/// What bars and equals signs say about the margins.
#[derive(Clone, Copy, Default)]
pub(super) struct Separators {
    /// How many cells come before the first equals sign.
    pub sum_index: Option<usize>,
    /// How many cells come before the last bar, in a line that bars do not frame.
    pub bar_index: Option<usize>,
    /// An equals sign before the first cell marks the whole row as sums.
    pub is_sums: bool,
    /// Bars or an equals sign set some cells apart from the rest.
    pub is_separated: bool,
    /// It is framed by bars, and its last cell is empty or holds two numbers, as the corner of two margins may.
    pub has_margin_corner: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Delimiter {
    /// A tab, a semicolon or a comma.
    Mark(char),
    SpacesAndBars,
}

impl<'a> SplitLine<'a> {
    /// For cells that are known to be separated by tabs and by nothing else.
    pub fn split_at_tabs(line: &'a str) -> SplitLine<'a> {
        SplitLine {
            label: None,
            texts: line.split('\t').collect(),
            separators: Separators::default(),
        }
    }

    fn add_delimited_field(&mut self, field: &'a str) {
        let is_one_word = !field.trim().contains([' ', '\t', '=', '|']);
        // Split at its space, `1 000` would move the cells after it.
        if is_one_word || field.contains('"') || has_grouped_digits(field) {
            self.texts.push(field);
            return;
        }
        for (index, side) in field.split('=').enumerate() {
            if index > 0 {
                self.record_equals_sign();
            }
            for part in side.split('|') {
                // Between such delimiters, spaces may belong to a form or a title.
                if part.contains(char::is_alphabetic) {
                    self.texts.push(part);
                } else {
                    self.texts.extend(split_at_spaces(part));
                }
            }
        }
    }

    fn add_pipe_field(&mut self, field: &'a str) {
        if field.trim().is_empty() {
            self.texts.push(field);
            return;
        }
        for (index, side) in field.split('=').enumerate() {
            if index > 0 {
                self.record_equals_sign();
            }
            let texts = split_at_spaces(side).into_iter();
            self.texts
                .extend(texts.map(|text| text.trim_end_matches(',')));
        }
    }

    fn record_equals_sign(&mut self) {
        if !self.texts.is_empty() && !self.separators.is_sums {
            self.separators.sum_index.get_or_insert(self.texts.len());
        }
    }
}

pub(super) fn split_line(line: &str) -> SplitLine<'_> {
    let (label, line) = split_label(line);
    // A tab may also indent a row that has spaces between its cells. With one cell, the tabs tell its column.
    let is_lone_cell =
        line.contains('\t') && !line.contains([',', ';']) && split_at_spaces(line).len() <= 1;
    let line = if is_lone_cell {
        line
    } else {
        strip_terminator(line)
    };
    let delimiter = if is_lone_cell {
        Delimiter::Mark('\t')
    } else {
        detect_delimiter(line)
    };

    let mut split = SplitLine {
        label,
        texts: Vec::new(),
        separators: Separators::default(),
    };
    split.separators.is_sums = line.trim_start().starts_with('=') && !line.contains('"');
    if let Delimiter::Mark(mark) = delimiter {
        for field in split_fields(line, mark) {
            split.add_delimited_field(field);
        }
    } else if let Some(framed) = line.trim().strip_prefix('|') {
        let inside = framed.strip_suffix('|');
        for field in inside.unwrap_or(framed).split('|') {
            if has_grouped_digits(field) {
                split.texts.push(field);
            } else {
                split.add_pipe_field(field);
            }
        }
        if let Some((_, corner)) = inside.and_then(|inside| inside.rsplit_once('|')) {
            split.separators.has_margin_corner = matches!(corner.split_whitespace().count(), 0 | 2);
        }
    } else {
        for field in split_fields(line, '|') {
            if !split.texts.is_empty() {
                split.separators.bar_index = Some(split.texts.len());
            }
            split.add_pipe_field(field);
        }
    }

    if line.contains('|') || line.contains(" = ") {
        let inner_marks = line.trim().trim_matches('|').matches(['|', '=']).count();
        let last_filled = split.texts.iter().rposition(|text| !text.trim().is_empty());
        split.separators.is_separated = last_filled.is_some_and(|gaps| inner_marks < gaps);
    }
    split
}

/// Whether it is a word such as "Total", which stands before sums.
pub(super) fn is_sum_label(text: &str) -> bool {
    let text = text.trim().trim_end_matches(':');
    SUM_LABELS
        .iter()
        .any(|label| label.eq_ignore_ascii_case(text))
}

impl Label {
    fn parse(text: &str) -> Label {
        let text = text.trim();
        let name = text.trim_end_matches(|c: char| c.is_ascii_digit());
        let names_row = ["", "r", "row"]
            .iter()
            .any(|word| word.eq_ignore_ascii_case(name.trim()));
        match text[name.len()..].parse() {
            Ok(number) if names_row => Label::Row(number),
            _ if is_sum_label(text) => Label::Sums,
            _ => Label::Other,
        }
    }
}

fn split_label(line: &str) -> (Option<Label>, &str) {
    if let Some((name, row)) = line.split_once(':')
        && name.len() <= MAX_LABEL_LENGTH
        && !name.starts_with("Fig")
    {
        let label = Label::parse(name);
        let mut words = row.split([' ', ',', '\t']).filter(|word| !word.is_empty());
        // After an unknown label, even a single letter is more likely prose than a variable.
        let has_prose = match label {
            Label::Other => row.contains(char::is_alphabetic),
            _ => row
                .chars()
                .tuple_windows()
                .any(|(a, b)| a.is_alphabetic() && b.is_alphabetic()),
        };
        if words.nth(1).is_some() && !has_prose {
            return (Some(label), row);
        }
    }
    if let Some((start, row)) = line.split_once(",]")
        && let Some(name) = start.trim_start().strip_prefix('[')
    {
        return (Some(Label::parse(name)), row);
    }
    (None, line)
}

/// Strips the semicolon or the tab after a row whose cells are separated by something else.
fn strip_terminator(line: &str) -> &str {
    let row = line.trim_end_matches([' ', ';', '\t']);
    let separators = line[row.len()..].replace(' ', "");
    if separators.is_empty() || separators.contains(|mark| row.trim_start().contains(mark)) {
        return line;
    }
    // Before several such marks stands one cell and then empty ones, unless it has more commas than a number.
    let is_one_mark_after_cells = separators.len() == 1 && row.contains([' ', ',', ';', '\t']);
    if is_one_mark_after_cells || row.matches(',').count() > 1 {
        row
    } else {
        line
    }
}

fn detect_delimiter(line: &str) -> Delimiter {
    let has = |mark: char| line.contains(mark) && split_fields(line, mark).nth(1).is_some();
    if has('\t') && line.trim_start().contains('\t') {
        Delimiter::Mark('\t')
    } else if has(';') {
        Delimiter::Mark(';')
    } else if has(',') && !line.contains('|') && !has_decimal_commas(line) {
        Delimiter::Mark(',')
    } else {
        Delimiter::SpacesAndBars
    }
}

/// In `1,0 3,0` the commas are decimal. In `1,3,3` and `1, 3` they separate cells.
fn has_decimal_commas(line: &str) -> bool {
    let is_decimal = |word: &&str| {
        word.matches(',').count() <= 1
            && !word.starts_with(',')
            && !word.ends_with(',')
            && !matches!(*word, "+" | "-")
    };
    let words = line
        .split(' ')
        .filter(|word| !word.is_empty())
        .collect_vec();
    words.len() > 1
        && words.iter().all(is_decimal)
        && !line.contains(['"', '\''])
        && !line.contains(|c: char| c.is_alphabetic() && c != 'e')
}

/// How many cells a rule would have as a row, if it has several and each could mark an open cell.
pub(super) fn count_dashed_cells(rule: &str) -> Option<usize> {
    let cells = match detect_delimiter(rule) {
        Delimiter::SpacesAndBars if !rule.contains(' ') => return None,
        Delimiter::SpacesAndBars => rule
            .split([' ', '|'])
            .filter(|cell| !cell.is_empty())
            .collect_vec(),
        Delimiter::Mark(mark) => split_fields(rule, mark)
            .map(|cell| cell.trim_matches([' ', '"']))
            .collect(),
    };
    let could_be_open = cells.iter().all(|cell| ["", "-", "*"].contains(cell));
    (cells.len() > 1 && could_be_open).then_some(cells.len())
}

/// Splits at spaces, but not around a lone operator: `x -4` is two cells and `x - 4` is one.
pub(super) fn split_at_spaces(text: &str) -> Vec<&str> {
    let mut cells: Vec<&str> = Vec::new();
    let mut cell_start = 0;
    let mut follows_operator = false;
    for word in text.split_ascii_whitespace() {
        let start = word.as_ptr() as usize - text.as_ptr() as usize;
        let is_operator = matches!(word, "+" | "-" | "*" | "/" | "≡");
        match cells.last_mut() {
            Some(cell) if follows_operator || is_operator => {
                *cell = &text[cell_start..start + word.len()]
            }
            _ => {
                cell_start = start;
                cells.push(word);
            }
        }
        follows_operator = is_operator;
    }
    cells
}

/// Splits at a delimiter that is not within double quotes.
pub(super) fn split_fields(text: &str, delimiter: char) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    text.split(move |c: char| {
        is_quoted ^= c == '"';
        c == delimiter && !is_quoted
    })
}
