//! The deductions for any clues, in order.

use itertools::Itertools;
use sdsq_kernel::message;
use sdsq_kernel::message::Message;

use super::board::PuzzleContext;
use super::reasoner::Reasoner;
use super::step::{Difficulty, Fill, Step};
use super::wording::capitalize_text;
use crate::options::Options;
use sdsq_kernel::error::{Error, Result};
use sdsq_square::Square;
use sdsq_square::question::Question;

/// Nobody solves a larger grid by hand.
const MAX_CELLS: usize = 32 * 32;

/// Where the deductions end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    /// They fill the grid, so this is the only solution. It has been checked against the question.
    Solved(Square),
    /// None applies any more. The clues may have one solution, several or none.
    Stuck,
    /// The clues have no solution. The text says which rule would have to be broken.
    Contradiction(String),
}

/// How a person can solve some clues, or how far.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explanation {
    /// The deductions, in order. Each is the easiest that was to be had.
    pub steps: Vec<Step>,
    /// The grade of the hardest step, if the steps solve the clues.
    pub difficulty: Option<Difficulty>,
    /// Where they end.
    pub ending: Ending,
    /// The question, with the cells that were deduced among its given cells.
    pub reached: Question,
}

impl Ending {
    /// "solved", "stuck" or "contradiction".
    pub fn status(&self) -> &'static str {
        match self {
            Ending::Solved(_) => "solved",
            Ending::Stuck => "stuck",
            Ending::Contradiction(_) => "contradiction",
        }
    }
}

impl Explanation {
    /// The steps as a numbered list, with the grid of each supposition drawn below its step.
    pub fn format_steps(&self) -> String {
        let order = self.reached.order();
        let width = self.steps.len().to_string().len();
        let mut cells = list_clues(&self.reached);
        for fill in self.steps.iter().filter_map(|step| step.fill) {
            // A step that ends in a contradiction may have left its cell open.
            cells[fill.get_cell_index(order)] = None;
        }
        let mut text = String::new();
        for (number, step) in (1..).zip(&self.steps) {
            text += &format!("{number:>width$}. [{}] {}\n", step.rule, step.text);
            if !step.supposition.is_empty() {
                text += &format!("\n{}\n", draw_supposition(&cells, order, &step.supposition));
            }
            if let Some(fill) = step.fill {
                cells[fill.get_cell_index(order)] = Some(fill.value);
            }
        }
        text
    }

    /// The ending in words.
    pub fn conclusion(&self) -> String {
        match &self.ending {
            Ending::Solved(_) => format!(
                "That is the only solution. The puzzle is {}.",
                self.difficulty.unwrap_or(Difficulty::Easy)
            ),
            Ending::Contradiction(sentence) => format!("{sentence} So the clues have no solution."),
            Ending::Stuck => {
                let cells = self.reached.shape.cell_count();
                let open = cells - self.reached.givens().count();
                format!(
                    "The deductions stop here, with {open} of {cells} cells open. The clues may have one \
                     solution, several or none."
                )
            }
        }
    }
}

/// Solves the question's given cells as a person would, by named deductions, easiest first. Each step holds in every
/// solution. Letters in given cells are not reasoned about, but a solution is checked against them.
///
/// ```
/// use sdsq::{Difficulty, Options, Question, explain};
///
/// let mut clues = [2, 0, 0, 2, -2, 1, -2, 3, 2].map(Some);
/// clues[7] = None;
/// let explanation = explain(&Question::new(3)?.given(clues.into())?, &Options::default())?;
/// assert_eq!(explanation.difficulty, Some(Difficulty::Easy));
/// assert_eq!(explanation.steps.last().and_then(|step| step.fill).map(|fill| fill.value), Some(3));
/// # Ok::<(), sdsq::Error>(())
/// ```
pub fn explain(question: &Question, options: &Options) -> Result<Explanation> {
    ensure_deducible(question)?;
    let context = PuzzleContext::new(question);
    let clues = list_clues(question);
    let trace = options.start_control().run_job(|worker| {
        let reasoner = Reasoner {
            context: &context,
            max_difficulty: Difficulty::Hard,
            writes_text: true,
            worker,
        };
        reasoner.solve_puzzle(&clues)
    })?;

    let format_sentence = |clause: &str| capitalize_text(&format!("{clause}."));
    let conflict = context
        .rules
        .impossible
        .map(format_sentence)
        .or(trace.conflict.clone());
    let values: Option<Vec<i64>> = trace.cells.iter().copied().collect();
    let ending = match (conflict, values) {
        (Some(text), _) => Ending::Contradiction(text),
        (None, None) => Ending::Stuck,
        (None, Some(values)) => {
            let square = Square::from_integers(question.shape, &values);
            match question.objections(&square).first() {
                Some(objection) => {
                    Ending::Contradiction(format!("The grid is full, but {objection}."))
                }
                None => Ending::Solved(square),
            }
        }
    };
    Ok(Explanation {
        difficulty: trace
            .get_grade()
            .filter(|_| matches!(ending, Ending::Solved(_))),
        reached: question.clone().given(trace.cells)?,
        steps: trace.steps,
        ending,
    })
}

/// One item for each cell, `None` where it is open.
pub(crate) fn list_clues(question: &Question) -> Vec<Option<i64>> {
    let cells = 0..question.shape.cell_count();
    cells.map(|cell| question.get_given(cell)).collect()
}

/// The grid with the supposed value in square brackets, and the values that it forces in round ones.
fn draw_supposition(cells: &[Option<i64>], order: usize, fills: &[Fill]) -> String {
    let format_cell = |cell: &Option<i64>| cell.map_or(". ".into(), |value| format!("{value} "));
    let mut texts = cells.iter().map(format_cell).collect_vec();
    for (index, fill) in fills.iter().enumerate() {
        texts[fill.get_cell_index(order)] = match index {
            0 => format!("[{}]", fill.value),
            _ => format!("({})", fill.value),
        };
    }
    let width = texts.iter().map(String::len).fold(0, usize::max);
    let format_row = |row: &[String]| {
        let line = row.iter().map(|text| format!("{text:>width$}")).join(" ");
        format!("      {}\n", line.trim_end())
    };
    let format_layer = |layer: &[String]| layer.chunks(order).map(format_row).join("");
    texts.chunks(order * order).map(format_layer).join("\n")
}

pub(crate) fn ensure_deducible(question: &Question) -> Result<()> {
    if question.conditions().is_some() {
        return Err(Error::usage(message![
            "no named deduction uses a condition, so explanations and grades clash with ",
            Message::setting("where")
        ]));
    }
    if question.variable_count() > 0 {
        let cause = message![
            "deductions are about integers, which clashes with ",
            Message::setting("generic"),
            " and ",
            Message::setting("variables")
        ];
        return Err(Error::usage(cause));
    }
    if question.shape.cell_count() > MAX_CELLS {
        return Err(Error::limit(format!(
            "deductions are made for grids of at most {MAX_CELLS} cells, and this one has {}",
            question.shape.cell_count()
        )));
    }
    Ok(())
}
