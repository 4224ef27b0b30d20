//! A booklet as a LaTeX document that needs only the packages of a base installation.

use std::io::{self, Write};

use super::{BookletPages, Grid, SOLUTIONS_NOTE, TITLE, replace_minus_signs};
use crate::format::write::latex::{define_letters, escape_text, format_math};

/// In a `picture`, the unit is the side of a cell, and `\entry` centres a text in the cell at its coordinates.
const PREAMBLE: &str = r"\RequirePackage{fix-cm}
\documentclass[11pt,a4paper]{article}
\usepackage[hmargin=20mm,vmargin=22mm]{geometry}
\usepackage{color}
\setlength{\parindent}{0pt}
\newcommand{\shade}[2]{\put(#1,#2){\textcolor[gray]{0.86}{\rule{\unitlength}{\unitlength}}}}
\newcommand{\entry}[3]{\put(#1,#2){\makebox(1,1){#3}}}
\newenvironment{figures}{\par\centering\setlength{\lineskip}{7mm}}{\par}";

/// In millimetres. It is a little less than the preamble's margins leave.
const LINE_WIDTH: f64 = 168.0;
const GAP: f64 = 6.0;
const POINTS_PER_MILLIMETRE: f64 = 2.845;

/// The side of a cell in millimetres.
#[derive(Clone, Copy)]
struct CellSize {
    preferred: f64,
    /// Cells shrink down to this if that lets two figures share a line.
    min: f64,
}

const EXAMPLE_CELLS: CellSize = CellSize {
    preferred: 9.0,
    min: 5.0,
};
const PUZZLE_CELLS: CellSize = CellSize {
    preferred: 12.0,
    min: 9.0,
};
const SOLUTION_CELLS: CellSize = CellSize {
    preferred: 7.0,
    min: 5.0,
};

impl BookletPages<'_> {
    pub fn write_latex(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(
            out,
            "{PREAMBLE}\n\\begin{{document}}\n{{\\Huge {TITLE}\\par}}"
        )?;
        writeln!(
            out,
            "\\section*{{Rules}}\n{}",
            format_text(&self.describe_task())
        )?;
        write_list(out, "itemize", &self.question.list_puzzle_rules())?;
        let grids = self.puzzles.iter().take(1).flat_map(|puzzle| &puzzle.clues);
        define_letters(
            out,
            grids
                .flat_map(|grid| &grid.rows)
                .flatten()
                .map(|cell| &cell.text),
        )?;
        if let Some(example) = self.example {
            writeln!(out, "\\section*{{Example}}")?;
            let figures = [
                ("The clues", &example.puzzle.clues),
                ("The solution", &example.puzzle.solution),
            ];
            write_figures(out, figures, EXAMPLE_CELLS)?;
            write_list(out, "enumerate", &example.steps)?;
        }
        let puzzles = self.list_titled_puzzles();
        writeln!(out, "\\clearpage\n\\section*{{Puzzles}}")?;
        write_figures(
            out,
            puzzles
                .iter()
                .map(|(title, puzzle)| (&**title, &puzzle.clues)),
            PUZZLE_CELLS,
        )?;
        writeln!(
            out,
            "\\clearpage\n\\section*{{Solutions}}\n{SOLUTIONS_NOTE}\\par\\bigskip"
        )?;
        write_figures(
            out,
            puzzles
                .iter()
                .map(|(title, puzzle)| (&**title, &puzzle.solution)),
            SOLUTION_CELLS,
        )?;
        writeln!(out, "\\end{{document}}")
    }
}

fn format_text(text: &str) -> String {
    replace_minus_signs(&escape_text(text), "\\ensuremath{-}")
}

fn write_list(out: &mut dyn Write, environment: &str, items: &[impl AsRef<str>]) -> io::Result<()> {
    // LaTeX rejects an empty list.
    if items.is_empty() {
        return Ok(());
    }
    writeln!(out, "\\begin{{{environment}}}")?;
    for item in items {
        writeln!(out, "\\item {}", format_text(item.as_ref()))?;
    }
    writeln!(out, "\\end{{{environment}}}")
}

/// Each figure is a box, and the boxes flow like the words of a paragraph.
fn write_figures<'a>(
    out: &mut dyn Write,
    figures: impl IntoIterator<Item = (&'a str, &'a Vec<Grid>)>,
    size: CellSize,
) -> io::Result<()> {
    writeln!(out, "\\begin{{figures}}")?;
    for (title, grids) in figures {
        let columns = (grids[0].rows.len() + usize::from(grids[0].sums.is_some())) as f64;
        let half_line_side = (LINE_WIDTH / 2.0 - GAP) / columns;
        let max_side = if half_line_side >= size.min {
            half_line_side
        } else {
            (LINE_WIDTH - GAP) / columns
        };
        let side = size.preferred.min(max_side);
        for grid in grids {
            let heading = grid.heading.as_ref().map(|heading| format!(", {heading}"));
            writeln!(
                out,
                "\\makebox[{:.1}mm]{{\\begin{{tabular}}[b]{{@{{}}c@{{}}}}",
                side * columns + GAP
            )?;
            writeln!(
                out,
                "\\small {title}{}\\\\[1mm]",
                heading.unwrap_or_default()
            )?;
            write_grid(out, grid, side)?;
            writeln!(out, "\\end{{tabular}}}}\\linebreak[0]%")?;
        }
    }
    writeln!(out, "\\end{{figures}}")
}

/// `side` is that of a cell, in millimetres.
fn write_grid(out: &mut dyn Write, grid: &Grid, side: f64) -> io::Result<()> {
    let n = grid.rows.len();
    let margin = usize::from(grid.sums.is_some());
    let font_size = side * POINTS_PER_MILLIMETRE * (1.3 / grid.text_width as f64).min(0.45);
    writeln!(
        out,
        "\\setlength{{\\unitlength}}{{{side:.2}mm}}\\fontsize{{{font_size:.1}}}{{{font_size:.1}}}\\selectfont"
    )?;
    writeln!(out, "\\begin{{picture}}({0},{0})(0,-{margin})", n + margin)?;
    for (row, cells) in grid.rows.iter().enumerate() {
        let y = n - 1 - row;
        for (x, cell) in cells.iter().enumerate() {
            if cell.is_shaded {
                write!(out, "\\shade{{{x}}}{{{y}}}")?;
            }
            if !cell.text.is_empty() {
                let weight = if cell.is_clue { "\\boldmath" } else { "" };
                write!(
                    out,
                    "\\entry{{{x}}}{{{y}}}{{{weight}${}$}}",
                    format_math(&cell.text)
                )?;
            }
        }
        writeln!(out)?;
    }
    if let Some([row_sums, column_sums]) = &grid.sums {
        for (index, (row_sum, column_sum)) in row_sums.iter().zip(column_sums).enumerate() {
            writeln!(
                out,
                "\\entry{{{n}}}{{{}}}{{$\\scriptstyle {row_sum}$}}",
                n - 1 - index
            )?;
            writeln!(
                out,
                "\\entry{{{index}}}{{-1}}{{$\\scriptstyle {column_sum}$}}"
            )?;
        }
    }
    writeln!(
        out,
        "\\multiput(0,0)(1,0){{{}}}{{\\line(0,1){{{n}}}}}",
        n + 1
    )?;
    writeln!(
        out,
        "\\multiput(0,0)(0,1){{{}}}{{\\line(1,0){{{n}}}}}",
        n + 1
    )?;
    writeln!(
        out,
        "\\linethickness{{1pt}}\\put(0,0){{\\framebox({n},{n}){{}}}}"
    )?;
    if grid.has_core {
        writeln!(out, "\\put(1,1){{\\framebox({0},{0}){{}}}}", n - 2)?;
    }
    writeln!(out, "\\end{{picture}}")
}
