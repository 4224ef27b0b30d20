//! Splits the lines of a table into blocks.
//!
//! Titles, headings and the edges of tables always split them. Blank lines may separate two squares or only the rows of
//! one, so the rows between two titles are first tried as one square, then split at their widest gaps, then by their
//! length.

use super::margins::strip_margins;
use crate::format::read::grid::{Block, Row};
use crate::format::read::non_grid_text::{Heading, is_statement};
use crate::format::read::table::{Item, Line};
use crate::format::read::tokens::{Cell, Tokens};
use sdsq_kernel::error::Result;
use sdsq_kernel::message::quote_text;
use sdsq_kernel::shape::Scheme;

struct BlockSplitter<'a, 't> {
    tokens: &'t Tokens<'a>,
    warnings: &'t mut Vec<String>,
    blocks: Vec<Block>,
    /// The rows since the last title.
    section: Vec<Line<'a>>,
    /// The scheme of the grid that the next block begins, if a heading said so.
    starts_scheme: Option<Scheme>,
    last_heading: Option<Heading>,
    /// Layers may stand side by side.
    has_layers: bool,
}

pub(super) fn split_blocks<'a>(
    items: Vec<Item<'a>>,
    has_layers: bool,
    tokens: &Tokens<'a>,
    warnings: &mut Vec<String>,
) -> Result<Vec<Block>> {
    let mut splitter = BlockSplitter {
        tokens,
        warnings,
        blocks: Vec::new(),
        section: Vec::new(),
        starts_scheme: None,
        last_heading: None,
        has_layers,
    };
    // An empty row is only a gap here, since a whole square has no empty cell.
    let mut gap = 0;
    let is_title = find_titles(&items, tokens);
    for (item, is_title) in items.into_iter().zip(is_title) {
        match item {
            Item::Boundary => splitter.end_section()?,
            Item::Heading(heading, _) => splitter.add_heading(heading)?,
            Item::Line(line) if line.row.is_empty(tokens) => gap += line.blank_lines_before + 1,
            Item::Line(line) if line.separators.is_sums => splitter.end_section()?,
            Item::Line(line) if is_title => splitter.add_title(&line)?,
            Item::Line(mut line) => {
                line.blank_lines_before += std::mem::take(&mut gap);
                while line
                    .row
                    .cells
                    .pop_if(|cell| tokens.is_empty(*cell))
                    .is_some()
                {}
                splitter.section.push(line);
            }
        }
    }
    splitter.end_section()?;
    Ok(splitter.blocks)
}

/// For each item, whether it is a title. A line with words is a row after all if it completes a square with its
/// neighbours, so that the word is reported, and the other rows are not read as a smaller square with labels.
fn find_titles(items: &[Item], tokens: &Tokens) -> Vec<bool> {
    let get_width = |item: &Item| match item {
        Item::Line(line) if !is_statement(line.text) => line.row.cells.len(),
        _ => 0,
    };
    let mut is_title = Vec::with_capacity(items.len());
    for run in items.chunk_by(|a, b| get_width(a) == get_width(b)) {
        let has_title_words =
            |item: &Item| matches!(item, Item::Line(line) if line.is_title(tokens));
        let is_square = run.len() == get_width(&run[0]) && !run.iter().all(has_title_words);
        for (index, item) in run.iter().enumerate() {
            let is_inner = index > 0 && index + 1 < run.len();
            let is_row = is_square
                && matches!(item, Item::Line(line) if is_inner || has_number(&line.row, tokens));
            is_title.push(!is_row && has_title_words(item));
        }
    }
    is_title
}

fn has_number(row: &Row, tokens: &Tokens) -> bool {
    row.cells.iter().any(|&cell| tokens.is_number(cell))
}

impl BlockSplitter<'_, '_> {
    fn add_heading(&mut self, heading: Heading) -> Result<()> {
        self.end_section()?;
        // Layers are numbered from 0 or from 1.
        let follows_zero = self.last_heading
            == Some(Heading {
                number: 0,
                ..heading
            });
        let is_first = heading.number == 0 || (heading.number == 1 && !follows_zero);
        self.starts_scheme = is_first.then_some(heading.scheme);
        self.last_heading = Some(heading);
        self.has_layers |= heading.scheme.layer_name().is_some();
        Ok(())
    }

    fn add_title(&mut self, line: &Line) -> Result<()> {
        let title = &line.row;
        let is_like_row = !is_statement(line.text)
            && has_number(title, self.tokens)
            && self.section.last().is_some_and(|last| {
                (self.section.len() + 1..=title.cells.len()).contains(&last.row.cells.len())
            });
        if let Err(cause) = self.end_section() {
            // The rows above are too few because this one has a word, which is the cause to report.
            if is_like_row {
                title.validate_filled_cells(self.tokens)?;
            }
            return Err(cause);
        }
        if title.begins_with_numbers(self.tokens) {
            let warning = format!(
                "{} begins like a row, but has so many words that it is read as a title",
                quote_text(line.text.trim())
            );
            self.warnings.push(format!("{}: {warning}", title.location));
        }
        Ok(())
    }

    fn end_section(&mut self) -> Result<()> {
        let section = std::mem::take(&mut self.section);
        if section.is_empty() {
            return Ok(());
        }

        let lines = self.skip_short_title(&section);
        for rows in self.split_squares(lines)? {
            let starts_scheme = self.starts_scheme.take();
            self.blocks.push(Block {
                rows,
                starts_scheme,
            });
        }
        Ok(())
    }

    /// A lone cell above wider rows is a title such as "4x4". A few that repeat the rows' length state the size.
    fn skip_short_title<'s, 'l>(&mut self, lines: &'s [Line<'l>]) -> &'s [Line<'l>] {
        let [first, second, _, ..] = lines else {
            return lines;
        };
        let Row { location, cells } = &first.row;
        let width = second.row.cells.len();
        let size = width.to_string();
        let states_size = |&cell: &Cell| ["x", size.as_str()].contains(&self.tokens.get_text(cell));
        let could_be_title = cells.len() == 1 || cells.iter().all(states_size);
        if !could_be_title || cells.len() >= width || lines.len() == width {
            return lines;
        }
        self.warnings.push(format!(
            "{location}: {} is shorter than the rows below, and is read as a title",
            quote_text(first.text.trim())
        ));
        &lines[1..]
    }

    fn split_squares(&mut self, lines: &[Line]) -> Result<Vec<Vec<Row>>> {
        let not_one_square = match strip_margins(lines, self.has_layers, self.tokens, self.warnings)
        {
            Ok(rows) => return Ok(vec![rows]),
            Err(cause) => cause,
        };
        if let Some(parts) = split_at_widest_gaps(lines) {
            let square = |part| strip_margins(part, self.has_layers, self.tokens, self.warnings);
            return parts.into_iter().map(square).collect();
        }
        let height = lines.len();
        let width = lines[0].row.cells.len();
        let is_stack = width >= 2
            && height > width
            && height.is_multiple_of(width)
            && lines.iter().all(|line| line.row.cells.len() == width);
        if !is_stack {
            return Err(not_one_square);
        }
        if !self.has_layers {
            let location = &lines[0].row.location;
            let count = height / width;
            self.warnings.push(format!(
                "{location}: {height} rows of {width} entries are read as {count} squares"
            ));
        }
        let rows_of = |part: &[Line]| part.iter().map(|line| line.row.clone()).collect();
        Ok(lines.chunks(width).map(rows_of).collect())
    }
}

/// `None` if there is no gap, or if a row of several cells would be left by itself.
fn split_at_widest_gaps<'s, 'l>(lines: &'s [Line<'l>]) -> Option<Vec<&'s [Line<'l>]>> {
    let widest = lines[1..]
        .iter()
        .map(|line| line.blank_lines_before)
        .max()?;
    let parts: Vec<_> = lines
        .chunk_by(|_, next| next.blank_lines_before < widest)
        .collect();
    let could_be_square = |part: &&[Line]| part.len() > 1 || part[0].row.cells.len() == 1;
    (widest > 0 && parts.iter().all(could_be_square)).then_some(parts)
}
