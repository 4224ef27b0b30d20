//! A printed collection of puzzles: the rules once with a worked example, the puzzles, and the solutions at the back.
//!
//! This file says what the pages hold, and `latex` and `html` say how they look.

mod html;
mod latex;

use itertools::Itertools;

use super::clues::build_layers;
use super::layout::ShapeLayout;
use crate::Square;
use crate::format::instructions::UNBOUNDED;
use crate::question::Question;
use sdsq_kernel::constraint::Constraint;
use sdsq_kernel::shape::Kind;

const TITLE: &str = "Self-descriptive squares";
const SOLUTIONS_NOTE: &str = "The clues are in bold.";

/// One layer of a puzzle or of its solution.
#[derive(Clone, Debug)]
struct Grid {
    heading: Option<String>,
    rows: Vec<Vec<Cell>>,
    /// Of the rows and of the columns, if the question states any. An open sum is empty.
    sums: Option<[Vec<String>; 2]>,
    /// In characters, of the longest text in any layer.
    text_width: usize,
    has_core: bool,
}

#[derive(Clone, Debug)]
struct Cell {
    /// Empty if the cell is open.
    text: String,
    is_clue: bool,
    is_shaded: bool,
}

/// The grids of one puzzle and of its solution.
#[derive(Clone, Debug)]
pub struct PrintedPuzzle {
    clues: Vec<Grid>,
    solution: Vec<Grid>,
    grade: Option<String>,
}

/// A nearly full puzzle, and the steps that finish it.
#[derive(Clone, Debug)]
pub struct WorkedExample {
    pub puzzle: PrintedPuzzle,
    pub steps: Vec<String>,
}

pub struct BookletPages<'a> {
    /// What all the puzzles ask.
    pub question: &'a Question,
    pub example: Option<&'a WorkedExample>,
    pub puzzles: Vec<PrintedPuzzle>,
}

impl PrintedPuzzle {
    /// `solution` has integers of 64 bits.
    pub fn new(clues: &Question, solution: &Square, grade: Option<String>) -> PrintedPuzzle {
        let cells = (0..clues.shape.cell_count()).map(|cell| solution.get_entry(cell).integer());
        let solved = clues
            .clone()
            .with_constraint(Constraint::Given(Vec::from_iter(cells).into()));
        PrintedPuzzle {
            clues: build_grids(clues, clues),
            solution: build_grids(&solved, clues),
            grade,
        }
    }
}

/// The given cells of `shown`, of which those that `clues` gives are marked.
fn build_grids(shown: &Question, clues: &Question) -> Vec<Grid> {
    let shape = shown.shape;
    let n = shape.order;
    let mut grids = Vec::new();
    for (index, layer) in build_layers(shown).into_iter().enumerate() {
        let build_cell = |row: usize, column: usize| Cell {
            text: layer.rows[row][column].clone(),
            is_clue: clues.get_given((index * n + row) * n + column).is_some(),
            is_shaded: shape.describes_cell(index, row, column),
        };
        let build_row = |row| (0..n).map(|column| build_cell(row, column)).collect();
        grids.push(Grid {
            rows: (0..n).map(build_row).collect(),
            heading: layer.heading,
            sums: layer.sums,
            text_width: layer.width,
            has_core: shown.has_kind(Kind::Concentric) && n >= 3,
        });
    }
    grids
}

impl BookletPages<'_> {
    /// The sentences before the rules.
    fn describe_task(&self) -> String {
        let phrase = self.question.describe_without_clues();
        let mut task = format!("Fill the empty cells of each puzzle to make a {phrase}.");
        if self.question.effective_bound().is_none() {
            task += &format!(" {UNBOUNDED}");
        }
        task + " Each puzzle has exactly one solution. The cells that the lines count are shaded."
    }

    /// Such as "Puzzle 3: easy", for each puzzle.
    fn list_titled_puzzles(&self) -> Vec<(String, &PrintedPuzzle)> {
        let add_title = |(number, puzzle): (usize, &PrintedPuzzle)| match &puzzle.grade {
            Some(grade) => format!("Puzzle {number}: {grade}"),
            None => format!("Puzzle {number}"),
        };
        (1..)
            .zip(&self.puzzles)
            .map(add_title)
            .zip(&self.puzzles)
            .collect_vec()
    }
}

/// Replaces each hyphen that begins a negative number. Others, as in "self-descriptive", stay.
fn replace_minus_signs(text: &str, minus: &str) -> String {
    let mut replaced = String::new();
    for (index, character) in text.char_indices() {
        let precedes_digit = || text[index + 1..].starts_with(|next: char| next.is_ascii_digit());
        match character {
            '-' if precedes_digit() => replaced += minus,
            _ => replaced.push(character),
        }
    }
    replaced
}
