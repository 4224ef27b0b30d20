//! Rows in brackets: JSON, Python, NumPy, SymPy, Sage, R, Mathematica and MATLAB.
//!
//! No language is parsed. An innermost pair of brackets holds a row, and a pair around rows holds a block. Pairs are
//! kept on a stack, and each hands what it holds to the one around it when it closes. Code is read, never run.

use std::fmt;

use itertools::Itertools;

use super::delimiters::{split_at_spaces, split_fields};
use super::grid::{Block, Row};
use super::location::Location;
use super::non_grid_text::{NonGridText, is_headline, strip_comment};
use super::tokens::{Cell, Token, Tokens};
use crate::entry_parser::{NumberSyntax, is_open_marker};
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::message::quote_text;

const MAX_NESTING: usize = 32;
const OPENERS: [char; 3] = ['[', '{', '('];
const CLOSERS: [char; 3] = [']', '}', ')'];
/// What code may do to a matrix after or before its literal.
const OPERATIONS: [&str; 11] = [
    ").T", "ranspose", "]'", "].'", " t(", "t(matrix", "t(rbind", "order=", "-np.", "-[", "*[",
];

#[derive(Default)]
pub(super) struct Lists {
    pub blocks: Vec<Block>,
    /// The text outside the brackets, and in brackets that hold no row.
    pub outside: Vec<NonGridText>,
    pub comments: Vec<NonGridText>,
    pub omissions: Vec<Omission>,
}

/// Something that may bear on the rows, but has no effect on how they are read.
pub(super) enum Omission {
    Operation { line: usize, code: &'static str },
    Numbers { line: usize },
}

impl fmt::Display for Omission {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Omission::Operation { line, code } => {
                write!(out, "line {line}: {code} is not carried out")
            }
            Omission::Numbers { line } => write!(
                out,
                "line {line}: numbers outside the brackets are left out"
            ),
        }
    }
}

impl Omission {
    pub fn format_warning(&self) -> String {
        match self {
            Omission::Operation { .. } => format!("{self}; the rows are read as they are typed"),
            Omission::Numbers { .. } => self.to_string(),
        }
    }
}

fn is_bracket(character: char) -> bool {
    OPENERS.contains(&character) || CLOSERS.contains(&character)
}

/// Whether more of the numbers are in bracketed lists than outside. Titles and R's `[1,]` labels have brackets too.
pub(super) fn is_bracketed(text: &str) -> bool {
    if !text.contains(OPENERS) || text.contains("[,1]") {
        return false;
    }
    // A headline may quote more cells than the grid below it has, so it counts only if there is no such grid.
    let mut count = NumberCount::from_lines(text.lines().filter(|line| !is_headline(line)));
    if count.in_lists + count.outside == 0 {
        count = NumberCount::from_lines(text.lines());
    }
    count.in_lists > count.outside || (count.outside == 0 && text.trim_start().starts_with(OPENERS))
}

/// Marks for open cells count as numbers.
#[derive(Default)]
struct NumberCount {
    in_lists: usize,
    outside: usize,
}

impl NumberCount {
    fn from_lines<'a>(lines: impl Iterator<Item = &'a str>) -> NumberCount {
        let mut count = NumberCount::default();
        let mut depth = 0usize;
        for segment in lines.flat_map(|line| strip_comment(line).split_inclusive(is_bracket)) {
            let runs = segment.split(|c: char| !c.is_ascii_digit() && !matches!(c, '.' | '?'));
            let mut numbers = runs.filter(|run| !run.is_empty()).count();
            // The runs above include the markers `.` and `?`.
            let words =
                segment.split(|c: char| c.is_whitespace() || ",;\"'".contains(c) || is_bracket(c));
            numbers += words
                .filter(|word| !word.contains(['.', '?']) && is_open_marker(word))
                .count();
            // `(4)` is a negative number, not a list.
            if depth > 1 || (depth == 1 && (numbers > 1 || !segment.ends_with(')'))) {
                count.in_lists += numbers;
            } else {
                count.outside += numbers;
            }
            if segment.ends_with(OPENERS) {
                depth += 1;
            } else if segment.ends_with(CLOSERS) {
                depth = depth.saturating_sub(1);
            }
        }
        count
    }
}

fn build_nesting_error(line: usize) -> Error {
    Error::limit(format!(
        "line {line}: brackets are nested deeper than the limit of {MAX_NESTING}"
    ))
}

/// Refuses JSON that is nested deeper than any square needs.
pub(super) fn validate_nesting(text: &str) -> Result<()> {
    let mut depth = 0usize;
    let mut line = 1;
    for byte in text.bytes() {
        match byte {
            b'\n' => line += 1,
            b'[' | b'{' if depth == MAX_NESTING => return Err(build_nesting_error(line)),
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    Ok(())
}

pub(super) fn read_lists<'a>(
    text: &'a str,
    first_line: usize,
    tokens: &mut Tokens<'a>,
) -> Result<Lists> {
    tokens.syntax = NumberSyntax::Code;
    let mut lists = Lists::default();
    let mut stack = BracketStack {
        is_reshaped: text.contains(".reshape("),
        ..BracketStack::default()
    };
    for (line, whole_line) in (first_line..).zip(text.lines()) {
        let code = strip_comment(whole_line);
        if code.len() < whole_line.len() {
            lists
                .comments
                .push(NonGridText::from_line(line, &whole_line[code.len()..]));
        }
        if let Some(code) = OPERATIONS
            .into_iter()
            .find(|operation| code.contains(operation))
        {
            lists.omissions.push(Omission::Operation { line, code });
        }
        if whole_line.trim().is_empty() {
            stack.add_blank_line();
        }
        stack.add_line(line, code, tokens)?;
    }

    let mut file = stack.innermost;
    if let Some(opener) = file.opener {
        let cause = format!("this {opener} is never closed: is the file cut off?");
        return Err(Error::from_line(file.line, cause));
    }
    if let Some(segment) = file
        .segments
        .iter()
        .find(|segment| segment.find_numbers().count() > 2)
    {
        lists
            .omissions
            .push(Omission::Numbers { line: segment.line });
    }
    file.end_block();
    lists.blocks = file.blocks;
    for segment in file.segments.iter().chain(&file.non_grid_texts) {
        lists
            .outside
            .push(NonGridText::from_line(segment.line, segment.text));
    }
    Ok(lists)
}

/// Text between two brackets, within one line.
struct Segment<'a> {
    line: usize,
    text: &'a str,
}

impl Segment<'_> {
    fn find_numbers(&self) -> impl Iterator<Item = &str> {
        let words = self.text.split([',', ' ', '\t', ';']);
        words.filter(|word| word.parse::<f64>().is_ok())
    }
}

/// The brackets that are open. The file itself is the outermost group, and has no opener.
#[derive(Default)]
struct BracketStack<'a> {
    innermost: Group<'a>,
    outer: Vec<Group<'a>>,
    is_reshaped: bool,
}

impl<'a> BracketStack<'a> {
    /// Outside all brackets, a blank line ends a square that has enough rows.
    fn add_blank_line(&mut self) {
        let rows = &self.innermost.rows;
        if self.outer.is_empty()
            && rows
                .first()
                .is_some_and(|row| rows.len() >= row.cells.len())
        {
            self.innermost.end_block();
        }
    }

    fn add_line(&mut self, line: usize, code: &'a str, tokens: &mut Tokens<'a>) -> Result<()> {
        let is_alone_on_line =
            code.trim_start().starts_with('[') && code.matches('[').nth(1).is_none();
        for segment in code.split_inclusive(is_bracket) {
            let text = segment.strip_suffix(is_bracket).unwrap_or(segment);
            if !text.trim().is_empty() {
                self.innermost.segments.push(Segment { line, text });
            }
            let Some(bracket) = segment[text.len()..].chars().next() else {
                continue;
            };
            if self.outer.len() > MAX_NESTING {
                return Err(build_nesting_error(line));
            }
            if OPENERS.contains(&bracket) {
                let group = Group {
                    function: find_last_word(text),
                    opener: Some(bracket),
                    line,
                    is_alone_on_line,
                    ..Group::default()
                };
                self.outer
                    .push(std::mem::replace(&mut self.innermost, group));
            } else {
                self.close_group(line, bracket, tokens)?;
            }
        }
        Ok(())
    }

    fn close_group(&mut self, line: usize, closer: char, tokens: &mut Tokens<'a>) -> Result<()> {
        let is_matching = matches!(
            (self.innermost.opener, closer),
            (Some('['), ']') | (Some('{'), '}') | (Some('('), ')')
        );
        let Some(parent) = self.outer.pop().filter(|_| is_matching) else {
            return Err(Error::from_line(
                line,
                format!("this {closer} closes no bracket of its kind"),
            ));
        };
        let group = std::mem::replace(&mut self.innermost, parent);
        if group.rows.is_empty() && group.blocks.is_empty() {
            group.close_cell_group(&mut self.innermost, tokens)
        } else {
            group.close_row_group(&mut self.innermost, self.is_reshaped)
        }
    }
}

/// The name right before a bracket. Only Jupyter's `In [1]` has a space between them.
fn find_last_word(text: &str) -> &str {
    if text.trim_end().ends_with("In") {
        return "In";
    }
    text.rsplit(|c: char| !c.is_alphanumeric())
        .next()
        .unwrap_or("")
}

/// A pair of brackets: the word before it, and what it holds.
#[derive(Default)]
struct Group<'a> {
    function: &'a str,
    opener: Option<char>,
    line: usize,
    /// The text directly inside.
    segments: Vec<Segment<'a>>,
    /// Nothing else stands on the line where it opens.
    is_alone_on_line: bool,
    /// It holds one of R's vectors, which fill a matrix by columns.
    holds_r_vector: bool,
    /// The text of groups inside that held no row.
    non_grid_texts: Vec<Segment<'a>>,
    /// What the groups inside came to.
    rows: Vec<Row>,
    blocks: Vec<Block>,
}

impl<'a> Group<'a> {
    fn end_block(&mut self) {
        if !self.rows.is_empty() {
            let rows = std::mem::take(&mut self.rows);
            self.blocks.push(Block {
                rows,
                starts_scheme: None,
            });
        }
    }

    /// Closes a group that has no rows inside it, so that its own text is the cells.
    fn close_cell_group(mut self, parent: &mut Group<'a>, tokens: &mut Tokens<'a>) -> Result<()> {
        let is_outermost = parent.opener.is_none();
        // NumPy wraps a long row within its brackets. In MATLAB's single pair, a new line is a new row.
        let lines_are_rows = (is_outermost || parent.opener == Some('(')) && self.function != "c";
        let rows = self.parse_rows(lines_are_rows, tokens)?;
        if is_outermost && self.is_non_grid_text(&rows, tokens) {
            // After a name, a number is a size or a prompt's count.
            if self.function.is_empty() {
                parent.non_grid_texts.append(&mut self.segments);
            }
            return Ok(());
        }
        parent.holds_r_vector |= self.function == "c";
        match self.function {
            "Fraction" | "Rational" => {
                return Err(Error::from_line(
                    self.line,
                    "write a fraction as 1/2, not as a call",
                ));
            }
            // NumPy 2 prints each number as a call.
            "int64" | "int32" | "float64" if !is_outermost => {
                parent.segments.pop();
                parent.segments.append(&mut self.segments);
            }
            _ if rows.len() > 1 => parent.blocks.push(Block {
                rows,
                starts_scheme: None,
            }),
            _ => parent.rows.extend(rows),
        }
        Ok(())
    }

    /// Closes a group around rows.
    fn close_row_group(mut self, parent: &mut Group<'a>, is_reshaped: bool) -> Result<()> {
        // A call may have numbers among its arguments.
        let is_call = self.opener == Some('(');
        for segment in self.segments.iter().filter(|_| !is_call) {
            if let Some(number) = segment.find_numbers().next() {
                let cause = format!(
                    "{} stands between the rows, in none of them",
                    quote_text(number)
                );
                return Err(Error::from_line(segment.line, cause));
            }
        }
        let builds_matrix = self.function.eq_ignore_ascii_case("matrix") || is_reshaped;
        let is_flat = is_call && builds_matrix && self.rows.len() == 1;
        if is_flat {
            self.reshape_flat_row();
        }
        if (is_flat && self.fills_by_columns()) || self.function == "cbind" {
            self.transpose_rows();
        }
        self.end_block();
        parent.end_block();
        parent.blocks.append(&mut self.blocks);
        Ok(())
    }

    /// R fills a matrix column by column unless it is told otherwise.
    fn fills_by_columns(&self) -> bool {
        let mut arguments = self
            .segments
            .iter()
            .flat_map(|segment| segment.text.split([',', '=', ' ']));
        self.holds_r_vector && !arguments.any(|word| word == "TRUE" || word == "T")
    }

    fn reshape_flat_row(&mut self) {
        let flat = &self.rows[0];
        let order = flat.cells.len().isqrt();
        if order > 0 && order * order == flat.cells.len() {
            self.rows = flat
                .cells
                .chunks(order)
                .map(|cells| flat.with_cells(cells))
                .collect();
        }
    }

    fn transpose_rows(&mut self) {
        let order = self.rows.len();
        if self.rows.iter().any(|row| row.cells.len() != order) {
            return;
        }
        for [row, column] in (0..order).array_combinations() {
            let upper = self.rows[row].cells[column];
            self.rows[row].cells[column] = self.rows[column].cells[row];
            self.rows[column].cells[row] = upper;
        }
    }

    /// Such as `Out[1]`, `(order 4)`, `.reshape(4, 4)` or `(* a comment *)`.
    fn is_non_grid_text(&self, rows: &[Row], tokens: &Tokens) -> bool {
        let cells = rows.iter().flat_map(|row| &row.cells).collect_vec();
        let is_prose = |cell: Cell| match tokens.get(cell) {
            Token::Entry(_) => tokens.get_text(cell).matches(char::is_alphabetic).count() > 2,
            other => matches!(other, Token::Invalid(_)),
        };
        let prose = cells.iter().filter(|&&&cell| is_prose(cell)).count();
        let is_prompt = cells.len() == 1 && !self.is_alone_on_line;
        is_prompt || self.function == "reshape" || 2 * prose >= cells.len()
    }

    /// A semicolon always ends a row, and a line that ends in `...` never does.
    fn parse_rows(&self, lines_are_rows: bool, tokens: &mut Tokens<'a>) -> Result<Vec<Row>> {
        let has_commas = self
            .segments
            .iter()
            .any(|segment| segment.text.contains(','));
        let mut rows: Vec<Row> = Vec::new();
        let mut is_row_open = false;
        for segment in &self.segments {
            let location = Location::from_line(segment.line);
            let continued = segment.text.trim_end().strip_suffix("...");
            for (index, part) in continued.unwrap_or(segment.text).split(';').enumerate() {
                is_row_open &= index == 0;
                let part = part.trim();
                if part.is_empty() {
                    continue;
                }
                if !is_row_open {
                    rows.push(Row {
                        location: location.clone(),
                        cells: Vec::new(),
                    });
                    is_row_open = true;
                }
                let texts = if has_commas {
                    split_fields(part.trim_matches(','), ',').collect()
                } else {
                    split_at_spaces(part)
                };
                let last = rows.len() - 1;
                let cells = &mut rows[last].cells;
                for text in texts {
                    // In a vector of R, `3L` is an integer. Anywhere else it is a multiple of the variable L.
                    let r_integer = text
                        .trim()
                        .strip_suffix('L')
                        .filter(|digits| self.function == "c" && digits.parse::<i64>().is_ok());
                    let text = r_integer.unwrap_or(text);
                    cells.push(tokens.intern_cell(text, &location, cells.len())?);
                }
            }
            is_row_open &= continued.is_some() || !lines_are_rows;
        }
        Ok(rows)
    }
}
