//! A square for the terminal: aligned, with the border set off and the sums in the margins.

use crate::format::write::layout::ShapeLayout;
use std::io::{self, Write};

use itertools::Itertools;

use super::layout::{SquareLayout, Sum};

const RED: u8 = 31;
const YELLOW: u8 = 33;
const CYAN: u8 = 36;
/// A second grid stands in a comment, so that it does not read back as a second square.
const COMMENT: &str = "#   ";

pub(super) fn apply_colour(text: &str, code: u8, colour: bool) -> String {
    if colour {
        format!("\x1b[{code}m{text}\x1b[0m")
    } else {
        text.into()
    }
}

pub(super) fn write_square(
    out: &mut dyn Write,
    layout: &SquareLayout,
    colour: bool,
) -> io::Result<()> {
    write_layers(out, layout, colour, "")?;
    if let Some(core) = &layout.core {
        writeln!(out, "\n# The core, without the outer ring:")?;
        write_layers(out, core, colour, COMMENT)?;
    }
    if !layout.pillars.is_empty() {
        writeln!(out, "\n# The sums through the layers:")?;
        let columns = ColumnLayout {
            prefix: COMMENT,
            width: find_max_width(layout.pillars.iter().map(|sum| &sum.text)),
            border: None,
            colour,
        };
        for sums in layout.pillars.chunks(layout.shape.order) {
            columns.write_sums(out, sums)?;
        }
    }
    for note in layout.format_notes(str::to_string) {
        writeln!(out, "{note}")?;
    }
    Ok(())
}

fn write_layers(
    out: &mut dyn Write,
    layout: &SquareLayout,
    colour: bool,
    prefix: &str,
) -> io::Result<()> {
    let n = layout.shape.order;
    let all_column_sums = layout.sums.iter().flat_map(|[_, columns]| columns);
    let below = all_column_sums.map(|sum| &sum.text);
    let columns = ColumnLayout {
        prefix,
        width: find_max_width(layout.entries.iter().chain(below)),
        border: layout.has_border().then_some(n - 1),
        colour,
    };
    // Each entry is padded and painted once, however often it occurs.
    let plain = layout.entries.iter().map(|entry| columns.pad_left(entry));
    let plain = plain.collect_vec();
    let colour_all = |code: u8| {
        let entries = plain.iter().map(|entry| apply_colour(entry, code, colour));
        entries.collect_vec()
    };
    let described = colour_all(CYAN);
    let in_core = colour_all(YELLOW);

    let mut line = String::new();
    for (layer, [row_sums, column_sums]) in layout.sums.iter().enumerate() {
        if let Some(heading) = layout.shape.format_heading(layer) {
            let blank_line = if layer > 0 { "\n" } else { "" };
            writeln!(out, "{blank_line}{heading}")?;
        }
        for (row, sum) in row_sums.iter().enumerate() {
            if columns.border == Some(row) {
                let left = "-".repeat((columns.width + 2) * (n - 1) - 1);
                let right = "-".repeat(columns.width + 1);
                writeln!(out, "{prefix}{left}+{right}")?;
            }
            line.clear();
            for (column, &label) in layout.get_row(layer, row).iter().enumerate() {
                let texts = if layout.is_described(layer, row, column) {
                    &described
                } else if layout.is_in_core(row, column) {
                    &in_core
                } else {
                    &plain
                };
                line += columns.get_separator(column, " | ");
                line += &texts[label as usize];
            }
            let total = apply_colour(&sum.text, RED, colour && sum.is_broken);
            let mark = if sum.is_broken { "  # broken" } else { "" };
            writeln!(out, "{prefix}{line}  = {total}{mark}")?;
        }
        columns.write_margin(out, (0..n).map(|_| columns.pad_left("=")))?;
        columns.write_sums(out, column_sums)?;
    }
    Ok(())
}

fn find_max_width<'a>(texts: impl Iterator<Item = &'a String>) -> usize {
    texts.map(|text| text.chars().count()).max().unwrap_or(1)
}

/// How the texts of one grid line up.
struct ColumnLayout<'a> {
    /// What each line begins with.
    prefix: &'a str,
    width: usize,
    /// The column that a bar sets off.
    border: Option<usize>,
    colour: bool,
}

impl ColumnLayout<'_> {
    fn pad_left(&self, text: &str) -> String {
        " ".repeat(self.width - text.chars().count()) + text
    }

    fn get_separator(&self, column: usize, bar: &'static str) -> &'static str {
        if column == 0 {
            ""
        } else if self.border == Some(column) {
            bar
        } else {
            "  "
        }
    }

    /// A line below the grid, with a padded text for each column.
    fn write_margin(
        &self,
        out: &mut dyn Write,
        texts: impl Iterator<Item = String>,
    ) -> io::Result<()> {
        let mut line = self.prefix.to_string();
        for (column, text) in texts.enumerate() {
            line += self.get_separator(column, "   ");
            line += &text;
        }
        writeln!(out, "{}", line.trim_end())
    }

    /// The sums, and a line of tildes under those that are broken, if any is.
    fn write_sums(&self, out: &mut dyn Write, sums: &[Sum]) -> io::Result<()> {
        let shown =
            |sum: &Sum| apply_colour(&self.pad_left(&sum.text), RED, self.colour && sum.is_broken);
        self.write_margin(out, sums.iter().map(shown))?;
        if sums.iter().any(|sum| sum.is_broken) {
            let mark = |sum: &Sum| if sum.is_broken { "~" } else { " " };
            self.write_margin(out, sums.iter().map(|sum| mark(sum).repeat(self.width)))?;
        }
        Ok(())
    }
}
