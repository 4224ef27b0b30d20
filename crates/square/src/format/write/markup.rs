//! Squares as CSV and Markdown.

use crate::format::write::layout::ShapeLayout;
use std::io::{self, Write};

use itertools::Itertools;

use super::layout::{SquareLayout, Sum};

/// Without the apostrophe a spreadsheet takes `-x+3` for a formula, `1/2` for a date, and rounds a long number.
pub(super) fn escape_csv_cell(entry: &str) -> String {
    if entry.len() <= 15 && entry.parse::<i64>().is_ok() {
        entry.into()
    } else {
        format!("'{entry}")
    }
}

/// Without a byte order mark, a spreadsheet decodes CSV in the system's legacy encoding. ASCII needs none.
pub(super) fn write_byte_order_mark<'a>(
    out: &mut dyn Write,
    cells: impl IntoIterator<Item = &'a String>,
) -> io::Result<()> {
    if cells.into_iter().all(|cell| cell.is_ascii()) {
        return Ok(());
    }
    out.write_all("\u{feff}".as_bytes())
}

/// The bare grid, so that a spreadsheet can do its own sums.
pub(super) fn write_csv(
    out: &mut dyn Write,
    layout: &SquareLayout,
    is_appending: bool,
) -> io::Result<()> {
    if !is_appending {
        write_byte_order_mark(out, &layout.entries)?;
    }
    let entries = layout.entries.iter().map(|entry| escape_csv_cell(entry));
    let entries = entries.collect_vec();
    let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(out);
    for layer in 0..layout.shape.layers {
        if let Some(heading) = layout.shape.format_heading(layer) {
            writer.write_record([heading]).map_err(unwrap_io_error)?;
        }
        for row in 0..layout.shape.order {
            let labels = layout.get_row(layer, row).iter();
            writer
                .write_record(labels.map(|&label| &entries[label as usize]))
                .map_err(unwrap_io_error)?;
        }
    }
    if let Some(note) = layout.format_violation_note() {
        writer
            .write_record([note.replace(';', " and")])
            .map_err(unwrap_io_error)?;
    }
    writer.flush()
}

/// Keeps the kind of an I/O error, such as a broken pipe, which the conversion of the `csv` crate hides.
pub(super) fn unwrap_io_error(cause: csv::Error) -> io::Error {
    match cause.kind() {
        csv::ErrorKind::Io(inner) => io::Error::new(inner.kind(), cause),
        _ => cause.into(),
    }
}

/// Keeps Markdown from taking part of an entry for emphasis.
pub(super) fn escape_markdown(entry: &str) -> String {
    if entry.contains(['*', '_']) {
        format!("`{entry}`")
    } else {
        entry.into()
    }
}

fn format_markdown_sum(sum: &Sum) -> String {
    let emphasis = if sum.is_broken { "***" } else { "*" };
    format!("{emphasis}{}{emphasis}", escape_markdown(&sum.text))
}

pub(super) fn write_markdown(out: &mut dyn Write, layout: &SquareLayout) -> io::Result<()> {
    let n = layout.shape.order;
    let entries = layout.entries.iter().map(|entry| escape_markdown(entry));
    let entries = entries.collect_vec();
    for (layer, [row_sums, column_sums]) in layout.sums.iter().enumerate() {
        if let Some(heading) = layout.shape.format_heading(layer) {
            writeln!(out, "{}{heading}\n", if layer > 0 { "\n" } else { "" })?;
        }
        writeln!(out, "|{}\n|{}", " |".repeat(n + 1), "--:|".repeat(n + 1))?;
        for (row, sum) in row_sums.iter().enumerate() {
            let mut line = String::new();
            for (column, &label) in layout.get_row(layer, row).iter().enumerate() {
                let is_bold = layout.is_described(layer, row, column);
                let emphasis = if is_bold { "**" } else { "" };
                line.extend(["| ", emphasis, &entries[label as usize], emphasis, " "]);
            }
            writeln!(out, "{line}| {} |", format_markdown_sum(sum))?;
        }
        let sums = column_sums.iter().map(format_markdown_sum).join(" | ");
        writeln!(out, "| {sums} | |")?;
    }
    for note in [
        layout.format_inner_notes(escape_markdown),
        layout.format_notes(escape_markdown),
    ]
    .concat()
    {
        writeln!(out, "\n{note}")?;
    }
    Ok(())
}
