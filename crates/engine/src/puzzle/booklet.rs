//! Many puzzles for one question, and the pages that print them.

use std::io::{self, Write};

use super::Puzzle;
use super::generator::PuzzleGenerator;
use crate::deduce::explanation::{ensure_deducible, explain};
use crate::deduce::graded::choose_example_clues;
use crate::deduce::step::Difficulty;
use crate::options::Options;
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::message;
use sdsq_kernel::message::Message;
use sdsq_runtime::work::Control;
use sdsq_square::format::write::booklet::{BookletPages, PrintedPuzzle, WorkedExample};
use sdsq_square::question::Question;

const MAX_PUZZLES: usize = 10_000;

/// Puzzles whose solutions are pairwise inequivalent.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Booklet {
    /// In the order of the grades that were asked for. There is at least one.
    pub puzzles: Vec<Puzzle>,
    /// Why there are fewer puzzles than were asked for, if so.
    pub reason: Option<Message>,
    question: Question,
    /// `None` if the grid is too large to explain.
    example: Option<WorkedExample>,
}

/// Makes `count` puzzles with pairwise inequivalent solutions. They are shared evenly among `difficulties`, or have no
/// clue to spare if that is empty. `None` if the question has no square.
///
/// If the work ends or the solutions run out after the first puzzle, the booklet has those that were finished, and a
/// `reason`. Before that the errors are those of [`graded_puzzle`](super::graded_puzzle).
///
/// ```
/// use sdsq::{Difficulty, Options, Question, booklet};
///
/// let made = booklet(&Question::new(5)?, 3, Difficulty::ALL, &Options::default())?.unwrap();
/// assert_eq!(made.puzzles[2].difficulty, Some(Difficulty::Hard));
/// let mut latex = Vec::new();
/// made.write_latex(&mut latex).unwrap();
/// assert!(latex.ends_with(b"\\end{document}\n"));
/// # Ok::<(), sdsq::Error>(())
/// ```
pub fn booklet(
    question: &Question,
    count: usize,
    difficulties: &[Difficulty],
    options: &Options,
) -> Result<Option<Booklet>> {
    let min_count = difficulties.len().max(1);
    if !(min_count..=MAX_PUZZLES).contains(&count) {
        let why = if min_count > 1 {
            ", so that each grade gets a puzzle"
        } else {
            ""
        };
        return Err(Error::usage(message![
            Message::setting("count"),
            format!(" is {count}, but must be from {min_count} to {MAX_PUZZLES}{why}")
        ]));
    }
    let mut generator = PuzzleGenerator::new(question, options);
    let mut puzzles = Vec::new();
    let mut reason = None;
    while puzzles.len() < count && reason.is_none() {
        let difficulty = difficulties.get(puzzles.len() * difficulties.len() / count);
        match generator.generate_puzzle(difficulty.copied()) {
            Ok(Some(puzzle)) => puzzles.push(puzzle),
            Ok(None) => return Ok(None),
            Err(Error::Stopped) if !puzzles.is_empty() => {
                reason = Some(generator.control.stop_reason().into())
            }
            Err(Error::Unsettled(cause)) if !puzzles.is_empty() => reason = Some(cause),
            Err(error) => return Err(error),
        }
    }

    // The example gives away a puzzle's solution only if no other square is to be had.
    let unused = reason
        .is_none()
        .then(|| generator.sample_unused_solution(None));
    let solution = match unused {
        Some(Ok(Some(solution))) => solution.square,
        Some(Err(error)) if !matches!(error, Error::Stopped | Error::Unsettled(_)) => {
            return Err(error);
        }
        _ => puzzles[0].square.clone(),
    };
    let example = match (ensure_deducible(question), solution.to_integers()) {
        (Ok(()), Some(cells)) => {
            // This takes moments, and finished puzzles are printed even after the deadline.
            let control = Control::new(1, generator.control.seed);
            let control = Control {
                has_threads: false,
                ..control
            };
            let clues = control.run_job(|worker| choose_example_clues(question, &cells, worker))?;
            let clues = question.clone().given(clues)?;
            let steps = explain(&clues, &Options::default())?.steps;
            Some(WorkedExample {
                puzzle: PrintedPuzzle::new(&clues, &solution, None),
                steps: steps.into_iter().map(|step| step.text).collect(),
            })
        }
        _ => None,
    };
    Ok(Some(Booklet {
        puzzles,
        reason,
        question: question.clone(),
        example,
    }))
}

impl Booklet {
    /// Writes a whole LaTeX document: the rules with a worked example, the numbered puzzles, and their solutions.
    pub fn write_latex(&self, out: &mut dyn Write) -> io::Result<()> {
        self.lay_out_pages().write_latex(out)
    }

    /// Writes the same as one HTML file, for a screen or a printer.
    pub fn write_html(&self, out: &mut dyn Write) -> io::Result<()> {
        self.lay_out_pages().write_html(out)
    }

    fn lay_out_pages(&self) -> BookletPages<'_> {
        let print = |puzzle: &Puzzle| {
            let grade = puzzle.difficulty.map(|grade| grade.to_string());
            PrintedPuzzle::new(&puzzle.question, &puzzle.square, grade)
        };
        BookletPages {
            question: &self.question,
            example: self.example.as_ref(),
            puzzles: self.puzzles.iter().map(print).collect(),
        }
    }
}
