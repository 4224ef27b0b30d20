//! The existence table, and any other small table of text, in each format.

use std::io::{self, Write};

use itertools::Itertools;

use super::canvas::{CELL_SIZE, CHARACTER_WIDTH, Canvas, TEXT_COLOUR};
use super::latex::{may_overflow_page, write_display};
use super::style::Style;
use super::terminal::apply_colour;
use super::{Format, Writer};

const SCREEN_WIDTH: usize = 80;

/// A header row and a first column of labels around cells. None of it is a user's text.
pub struct Summary {
    pub title: String,
    pub rows: Vec<Vec<String>>,
    pub legend: Vec<String>,
}

/// A terminal colour and a fill for the cells that are answers.
fn get_cell_colours(cell: &str) -> Option<(u8, &'static str)> {
    match cell {
        "yes" => Some((32, "#dcf0dc")),
        "yes*" => Some((36, "#a9d4f5")),
        "yes!" | "none!" => Some((33, "#ffd27f")),
        "none" | "none*" => Some((31, "#f3d6d3")),
        _ => None,
    }
}

fn get_cell_fill(cell: &str, style: Style) -> &'static str {
    match (style, get_cell_colours(cell)) {
        (Style::Colour, Some((_, fill))) => fill,
        (Style::Plain, Some(_)) if cell.starts_with("none") => "#d9d9d9",
        (Style::Plain, Some(_)) => "#f4f4f4",
        (_, None) => "white",
    }
}

impl Summary {
    /// JSON is for the caller to write, from the data rather than from its text.
    pub fn write_summary(&self, out: &mut dyn Write, writer: &Writer) -> io::Result<()> {
        let width = |column: usize| {
            let lengths = self.rows.iter().map(|row| row[column].chars().count());
            lengths.fold(0, usize::max)
        };
        let widths = (0..self.rows[0].len()).map(width).collect_vec();
        match writer.format {
            Format::Text | Format::Json => self.write_text(out, &widths, writer.uses_ansi_colour()),
            Format::Csv => self.write_csv(out),
            Format::Markdown => self.write_markdown(out),
            Format::Latex => {
                let width = widths
                    .iter()
                    .map(|&width| 0.55 * width as f64 + 1.2)
                    .sum::<f64>();
                let legend_width = self.legend.iter().map(|line| 0.5 * line.len() as f64);
                let width = legend_width.fold(width, f64::max);
                if may_overflow_page(width) {
                    write_display(out, width, |out| self.write_latex(out))
                } else {
                    self.write_latex(out)
                }
            }
            Format::Svg => self.write_svg(out, &widths, writer.style),
        }
    }

    fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut writer = csv::Writer::from_writer(out);
        for row in &self.rows {
            writer
                .write_record(row)
                .map_err(super::markup::unwrap_io_error)?;
        }
        writer.flush()
    }

    fn write_markdown(&self, out: &mut dyn Write) -> io::Result<()> {
        let escaped = |text: &String| text.replace('*', "\\*");
        for (index, row) in self.rows.iter().enumerate() {
            writeln!(out, "| {} |", row.iter().map(escaped).join(" | "))?;
            if index == 0 {
                writeln!(out, "|---|{}", ":-:|".repeat(row.len() - 1))?;
            }
        }
        if !self.legend.is_empty() {
            writeln!(out, "\n{}", self.legend.iter().map(escaped).join("; "))?;
        }
        Ok(())
    }

    fn write_latex(&self, out: &mut dyn Write) -> io::Result<()> {
        let columns = self.rows[0].len();
        writeln!(out, "\\begin{{tabular}}{{l|{}}}", "c".repeat(columns - 1))?;
        for (index, row) in self.rows.iter().enumerate() {
            let rule = if index == 0 { " \\hline" } else { "" };
            writeln!(out, "{} \\\\{rule}", row.join(" & "))?;
        }
        for line in &self.legend {
            writeln!(out, "\\multicolumn{{{columns}}}{{l}}{{{line}}} \\\\")?;
        }
        writeln!(out, "\\end{{tabular}}")
    }

    fn write_text(&self, out: &mut dyn Write, widths: &[usize], colour: bool) -> io::Result<()> {
        let mut first = 1;
        // The columns come in bands that fit the screen, each with the labels again.
        while first == 1 || first < widths.len() {
            let mut used = widths[0];
            let fitting = widths[first..].iter().take_while(|&width| {
                used += 2 + width;
                used <= SCREEN_WIDTH
            });
            let end = first + fitting.count().max(1);
            if first > 1 {
                writeln!(out)?;
            }
            for row in &self.rows {
                let cell = |column: usize| {
                    let padded = format!("{:<1$}", row[column], widths[column]);
                    get_cell_colours(&row[column]).map_or_else(
                        || padded.clone(),
                        |(code, _)| apply_colour(&padded, code, colour),
                    )
                };
                let columns = [0].into_iter().chain(first..end.min(widths.len()));
                writeln!(out, "{}", columns.map(cell).join("  ").trim_end())?;
            }
            first = end;
        }
        for line in &self.legend {
            writeln!(out, "{line}")?;
        }
        Ok(())
    }

    fn write_svg(&self, out: &mut dyn Write, widths: &[usize], style: Style) -> io::Result<()> {
        const HEIGHT: usize = CELL_SIZE * 3 / 4;
        let cell_width = widths[1..]
            .iter()
            .max()
            .map_or(CELL_SIZE, |width| width * CHARACTER_WIDTH + 12);
        let label_width = widths[0] * CHARACTER_WIDTH;
        let legend_width = self
            .legend
            .iter()
            .map(|line| line.len() * 9)
            .max()
            .unwrap_or(0);
        let mut canvas = Canvas(out);
        let width = (label_width + (widths.len() - 1) * cell_width).max(legend_width) + 10;
        canvas.begin_drawing(
            width,
            (self.rows.len() + self.legend.len()) * HEIGHT + 10,
            &self.title,
        )?;
        let centred = format!(r#"fill="{TEXT_COLOUR}""#);
        let flush_left = format!(r#"fill="{TEXT_COLOUR}" text-anchor="start""#);
        for (index, row) in self.rows.iter().enumerate() {
            canvas.draw_text([8, index * HEIGHT + HEIGHT / 2], &row[0], &flush_left)?;
            for (column, cell) in row[1..].iter().enumerate() {
                let x = label_width + column * cell_width;
                let fill = get_cell_fill(cell, style);
                canvas.draw_rectangle(
                    [x, index * HEIGHT, cell_width, HEIGHT],
                    &format!(r#"fill="{fill}" stroke="white" stroke-width="2""#),
                )?;
                canvas.draw_text(
                    [x + cell_width / 2, index * HEIGHT + HEIGHT / 2],
                    cell,
                    &centred,
                )?;
            }
        }
        for (index, line) in (self.rows.len()..).zip(&self.legend) {
            canvas.draw_text([8, index * HEIGHT + HEIGHT / 2], line, &flush_left)?;
        }
        canvas.end_drawing()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_names_and_many_orders_fit_the_screen_and_lose_no_cell() {
        let row = |name: &str, cell: fn(usize) -> String| {
            [name.into()]
                .into_iter()
                .chain((990..1030).map(cell))
                .collect()
        };
        let name = "generic magic bidirectional concentric";
        let rows = vec![
            row("order", |order| order.to_string()),
            row(name, |_| "none*".into()),
        ];
        let mut text = Vec::new();
        Summary {
            title: String::new(),
            rows,
            legend: Vec::new(),
        }
        .write_summary(&mut text, &Writer::new(Format::Text))
        .unwrap();
        let text = String::from_utf8(text).unwrap();
        assert!(text.lines().all(|line| line.len() <= 80), "{text}");
        assert!(
            text.split_whitespace()
                .filter_map(|word| word.parse::<usize>().ok())
                .eq(990..1030)
        );
        assert_eq!(
            (text.matches("none*").count(), text.matches(name).count()),
            (40, 7)
        );
    }
}
