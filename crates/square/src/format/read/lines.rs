//! Rows on lines: plain text, CSV, TSV, Markdown, drawn boxes, what pandas and R print, and the rows of an extract.
//!
//! Each line is a blank, a rule, a heading, or cells, and may end in a comment.

use super::delimiters::{SplitLine, count_dashed_cells, split_line};
use super::grid::Row;
use super::location::Location;
use super::non_grid_text::{Heading, NonGridText, strip_comment};
use super::table::{DashedRule, Item, Line, Lines};
use super::tokens::{Cell, Tokens};
use sdsq_kernel::error::Result;
use sdsq_kernel::message::quote_text;

/// A row of a workbook, a web page or LaTeX.
pub(super) enum RawLine {
    /// To be split as a line of a text file is.
    Text(Location, String),
    /// Cells whose bounds the file marked, with tabs between them. They hold no tab themselves.
    Cells(Location, String),
    Boundary,
}

pub(super) fn parse_text<'a>(text: &'a str, tokens: &mut Tokens<'a>) -> Result<Lines<'a>> {
    let mut builder = LineTableBuilder::default();
    for (line, number) in text.lines().zip(1..) {
        builder.add_text(&Location::from_line(number), line, tokens)?;
    }
    Ok(builder.finish_lines(tokens))
}

pub(super) fn parse_extract<'a>(
    lines: &'a [RawLine],
    tokens: &mut Tokens<'a>,
) -> Result<Lines<'a>> {
    let mut builder = LineTableBuilder::default();
    for line in lines {
        match line {
            RawLine::Text(location, text) => builder.add_text(location, text, tokens)?,
            RawLine::Cells(location, text) => builder.add_cells(location, text, tokens)?,
            RawLine::Boundary => builder.push(Item::Boundary),
        }
    }
    Ok(builder.finish_lines(tokens))
}

#[derive(Default)]
struct LineTableBuilder<'a> {
    lines: Lines<'a>,
    /// Since the last item.
    blank_lines: usize,
}

/// Whether the rows show that a dot is a decimal point: one number has a dot that can be nothing else, as in `0.000` or
/// `2.5`, or the table is NumPy's output for `%.3f`, in which every cell but the labels is `nan` or ends in `.000`.
fn uses_decimal_points(rows: &[&Row], tokens: &Tokens) -> bool {
    let has_decimals = |cell: Cell| {
        let fraction = tokens.get_text(cell).split_once('.');
        fraction.is_some_and(|(_, decimals)| !decimals.is_empty()) && tokens.is_number(cell)
    };
    let is_fixed_point = |&cell: &Cell| {
        let text = tokens.get_text(cell);
        text.ends_with(".000") || text.eq_ignore_ascii_case("nan")
    };
    let mut unlabelled = rows.iter().skip(1).flat_map(|row| row.cells.iter().skip(1));
    rows.iter()
        .flat_map(|row| &row.cells)
        .any(|&cell| has_decimals(cell))
        || (unlabelled.clone().count() >= 4 && unlabelled.all(is_fixed_point))
}

impl<'a> LineTableBuilder<'a> {
    /// Classifies the cells whose meaning depends on the whole file.
    fn finish_lines(self, tokens: &mut Tokens<'a>) -> Lines<'a> {
        tokens.mark_words();
        if tokens.has_ambiguous_dots() {
            let rows = self.lines.items.iter().filter_map(|item| match item {
                Item::Line(line) if !line.is_title(tokens) => Some(&line.row),
                _ => None,
            });
            if uses_decimal_points(&rows.collect::<Vec<_>>(), tokens) {
                tokens.accept_decimal_points();
            }
        }
        self.lines
    }

    fn add_text(
        &mut self,
        location: &Location,
        text: &'a str,
        tokens: &mut Tokens<'a>,
    ) -> Result<()> {
        let text = strip_quote_prefix(text);
        if text.trim_matches(' ').is_empty() {
            self.blank_lines += 1;
            return Ok(());
        }
        self.add_line(location, text, strip_comment(text), split_line, tokens)
    }

    fn add_cells(
        &mut self,
        location: &Location,
        text: &'a str,
        tokens: &mut Tokens<'a>,
    ) -> Result<()> {
        // Only a whole row can be a comment here.
        let is_comment = !text.starts_with('\t') && strip_comment(text).is_empty();
        let content = if is_comment { "" } else { text };
        self.add_line(location, text, content, SplitLine::split_at_tabs, tokens)
    }

    /// `content` is the text up to its comment.
    fn add_line(
        &mut self,
        location: &Location,
        text: &'a str,
        content: &'a str,
        split: fn(&'a str) -> SplitLine<'a>,
        tokens: &mut Tokens<'a>,
    ) -> Result<()> {
        if is_scale_factor(content) {
            return Err(location.make_error(format!(
                "the scale factor {} is not applied, since the entries below it may be rounded: print them in full",
                quote_text(content.trim())
            )));
        }
        if let Some(heading) = Heading::parse(text) {
            self.push(Item::Heading(
                heading,
                NonGridText::from_title(location, text),
            ));
            return Ok(());
        }
        let comment = &text[content.len()..];
        if !comment.is_empty() {
            self.lines.comments.push(NonGridText {
                location: location.clone(),
                text: comment.into(),
            });
        }
        let is_empty_row = comment.is_empty() && is_empty_row(content);
        if !is_empty_row && is_rule(content) {
            self.add_rule(location, content);
            return Ok(());
        }

        let SplitLine {
            label,
            texts,
            separators,
        } = split(content);
        let mut cells = Vec::with_capacity(texts.len());
        for (column, text) in texts.into_iter().enumerate() {
            cells.push(tokens.intern_cell(text, location, column)?);
        }
        self.push(Item::Line(Line {
            row: Row {
                location: location.clone(),
                cells,
            },
            text: content,
            label,
            separators,
            blank_lines_before: self.blank_lines,
            is_header: false,
        }));
        Ok(())
    }

    fn push(&mut self, item: Item<'a>) {
        self.lines.items.push(item);
        self.blank_lines = 0;
    }

    fn add_rule(&mut self, location: &Location, rule: &str) {
        if rule.contains('|')
            && rule.contains('-')
            && let Some(header) = self.find_pipe_table_header()
            && !header.is_header
        {
            header.is_header = true;
        } else if let Some(cells) = count_dashed_cells(rule) {
            self.lines.dashed_rules.push(DashedRule {
                location: location.clone(),
                cells,
            });
        }
    }

    /// The last line, unless a row with bars stands right above it.
    fn find_pipe_table_header(&mut self) -> Option<&mut Line<'a>> {
        let [earlier @ .., Item::Line(last)] = &mut self.lines.items[..] else {
            return None;
        };
        let follows_bars =
            matches!(earlier.last(), Some(Item::Line(line)) if line.text.contains('|'));
        (last.blank_lines_before > 0 || !follows_bars).then_some(last)
    }
}

/// Markdown quotes a line with `> `, and knitr prints R's rows after `## `.
fn strip_quote_prefix(line: &str) -> &str {
    match line.strip_prefix("## ") {
        Some(row) if row.starts_with('[') => row,
        _ => line.strip_prefix("> ").unwrap_or(line),
    }
}

/// Whether it separates cells, but has nothing in them.
fn is_empty_row(line: &str) -> bool {
    line.chars().all(|c| " \t,;\"|".contains(c))
        && (line.contains([',', ';', '\t', '"']) || line.matches('|').count() > 1)
}

/// Whether it is a drawn line, the fence of a Markdown code block, or nothing. Lone underscores are open cells.
fn is_rule(line: &str) -> bool {
    let is_drawn = line.chars().all(|c| " \t,;\"-+=|:~*_".contains(c));
    (is_drawn && (line.contains("__") || !line.contains('_')))
        || line.trim_start().starts_with("```")
}

/// Whether it is the line, such as `1.0e+03 *`, that MATLAB prints above a matrix of scaled entries.
fn is_scale_factor(line: &str) -> bool {
    let factor = line.trim_end().strip_suffix('*');
    factor.is_some_and(|factor| factor.trim().parse::<f64>().is_ok())
}
