//! A booklet as one HTML file with no script.

use std::io::{self, Write};

use super::{BookletPages, Grid, SOLUTIONS_NOTE, TITLE, replace_minus_signs};
use crate::format::write::canvas::{escape_xml, replace_hyphens};

const STYLE: &str = include_str!("booklet.css");

impl BookletPages<'_> {
    pub fn write_html(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(
            out,
            "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">"
        )?;
        writeln!(
            out,
            "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">"
        )?;
        writeln!(
            out,
            "<title>{TITLE}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>"
        )?;
        writeln!(
            out,
            "<h1>{TITLE}</h1>\n<h2>Rules</h2>\n<p>{}</p>",
            format_text(&self.describe_task())
        )?;
        write_list(out, "ul", &self.question.list_puzzle_rules())?;
        if let Some(example) = self.example {
            writeln!(out, "<h2>Example</h2>\n<div class=\"figures example\">")?;
            write_figure(out, "The clues", &example.puzzle.clues)?;
            write_figure(out, "The solution", &example.puzzle.solution)?;
            writeln!(out, "</div>")?;
            write_list(out, "ol", &example.steps)?;
        }
        let puzzles = self.list_titled_puzzles();
        writeln!(
            out,
            "<h2 class=\"new-page\">Puzzles</h2>\n<div class=\"figures puzzles\">"
        )?;
        for (title, puzzle) in &puzzles {
            write_figure(out, title, &puzzle.clues)?;
        }
        writeln!(
            out,
            "</div>\n<h2 class=\"new-page\">Solutions</h2>\n<p>{SOLUTIONS_NOTE}</p>"
        )?;
        writeln!(out, "<div class=\"figures solutions\">")?;
        for (title, puzzle) in &puzzles {
            write_figure(out, title, &puzzle.solution)?;
        }
        writeln!(out, "</div>\n</body>\n</html>")
    }
}

fn format_text(text: &str) -> String {
    replace_minus_signs(&escape_xml(text), "−")
}

fn write_list(out: &mut dyn Write, tag: &str, items: &[impl AsRef<str>]) -> io::Result<()> {
    writeln!(out, "<{tag}>")?;
    for item in items {
        writeln!(out, "<li>{}</li>", format_text(item.as_ref()))?;
    }
    writeln!(out, "</{tag}>")
}

fn write_figure(out: &mut dyn Write, title: &str, grids: &[Grid]) -> io::Result<()> {
    writeln!(out, "<figure>\n<figcaption>{title}</figcaption>")?;
    for grid in grids {
        write_grid(out, grid)?;
    }
    writeln!(out, "</figure>")
}

fn write_grid(out: &mut dyn Write, grid: &Grid) -> io::Result<()> {
    let class = if grid.has_core {
        " class=\"concentric\""
    } else {
        ""
    };
    writeln!(out, "<table{class} style=\"--order: {}\">", grid.rows.len())?;
    if let Some(heading) = &grid.heading {
        writeln!(out, "<caption>{heading}</caption>")?;
    }
    let write_sum =
        |out: &mut dyn Write, sum: &str| write!(out, "<th>{}</th>", replace_hyphens(sum));
    for (index, row) in grid.rows.iter().enumerate() {
        write!(out, "<tr>")?;
        for cell in row {
            let class = if cell.is_shaded {
                " class=\"shaded\""
            } else {
                ""
            };
            let text = replace_hyphens(&escape_xml(&cell.text));
            let text = if cell.is_clue {
                format!("<b>{text}</b>")
            } else {
                text
            };
            write!(out, "<td{class}>{text}</td>")?;
        }
        if let Some([row_sums, _]) = &grid.sums {
            write_sum(out, &row_sums[index])?;
        }
        writeln!(out, "</tr>")?;
    }
    if let Some([_, column_sums]) = &grid.sums {
        write!(out, "<tfoot><tr>")?;
        for sum in column_sums {
            write_sum(out, sum)?;
        }
        writeln!(out, "</tr></tfoot>")?;
    }
    writeln!(out, "</table>")
}
