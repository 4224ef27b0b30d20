//! Grades, and the steps of an explanation.

use std::fmt;
use std::str::FromStr;

use serde::Serialize;

use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::message::parse_choice;
use sdsq_kernel::shape::Shape;

/// How hard a deduction is for a person. Clues have the grade of their hardest step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Difficulty {
    /// One cell and one line at a time
    Easy,
    /// Two cells or two lines together, or the only places for a value
    Medium,
    /// Short lists of candidates, and a brief look ahead
    Hard,
}

impl Difficulty {
    /// Every grade, easiest first.
    pub const ALL: &[Difficulty] = &[Difficulty::Easy, Difficulty::Medium, Difficulty::Hard];
}

impl fmt::Display for Difficulty {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Difficulty::Easy => "easy",
            Difficulty::Medium => "medium",
            Difficulty::Hard => "hard",
        })
    }
}

impl FromStr for Difficulty {
    type Err = Error;

    fn from_str(name: &str) -> Result<Difficulty> {
        parse_choice("grade", Difficulty::ALL, name)
    }
}

/// One deduction. It fills a cell, or else finds how often a value occurs.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Step {
    /// The name of the deduction, such as `last-cell`.
    pub rule: &'static str,
    /// The grade of that deduction.
    pub difficulty: Difficulty,
    /// The reasoning, in whole sentences.
    pub text: String,
    /// The cell that it fills, if any.
    #[serde(flatten)]
    pub fill: Option<Fill>,
    /// For a `what-if`, the value that is supposed, and then the cells that it would force before a rule breaks.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub supposition: Vec<Fill>,
}

/// A value for a cell. Places count from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Fill {
    /// The layer of a cube or the member of a loop.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub layer: Option<usize>,
    /// The row, within its layer.
    pub row: usize,
    /// The column.
    pub column: usize,
    /// What the cell holds.
    pub value: i64,
}

impl Fill {
    pub(super) fn new(shape: Shape, cell: usize, value: i64) -> Fill {
        let n = shape.order;
        Fill {
            layer: shape.scheme.layer_name().map(|_| cell / (n * n) + 1),
            row: cell / n % n + 1,
            column: cell % n + 1,
            value,
        }
    }

    pub(super) fn get_cell_index(&self, order: usize) -> usize {
        ((self.layer.unwrap_or(1) - 1) * order + self.row - 1) * order + self.column - 1
    }
}
