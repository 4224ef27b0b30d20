//! Puzzles: clues that exactly one square fits.
//!
//! `sampling` draws the solution. Its clues come from `minimal_clues`, or for a grade from `deduce::graded`. The
//! `generator` joins the two, and a `booklet` is many of its puzzles.

mod booklet;
mod generator;
mod minimal_clues;
mod sampling;

pub use booklet::{Booklet, booklet};

use crate::deduce::step::Difficulty;
use crate::options::Options;
use crate::portfolio::Attempt;
use generator::PuzzleGenerator;
use sdsq_kernel::error::Result;
use sdsq_square::Square;
use sdsq_square::question::Question;

/// Clues, and the one square that fits them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Puzzle {
    /// The question that was asked, with the clues among its given cells.
    pub question: Question,
    /// Its only answer.
    pub square: Square,
    /// The grade, if one was asked for.
    pub difficulty: Option<Difficulty>,
    /// The methods that were tried, for the square and for second solutions.
    pub attempts: Vec<Attempt>,
}

/// How a puzzle was reached is no part of it.
impl PartialEq for Puzzle {
    fn eq(&self, other: &Puzzle) -> bool {
        self.question == other.question && self.square == other.square
    }
}

impl Eq for Puzzle {}

/// Makes clues that exactly one square of the question fits, and that lose this if any one is dropped. Cells that the
/// question gives all stay. `None` if it has no square, `Error::Stopped` if the work ends first, and
/// `Error::Unsettled` if the engine cannot tell whether it has one.
///
/// ```
/// use sdsq::{Options, Question, count, puzzle};
///
/// let made = puzzle(&Question::new(4)?.bound(5)?, &Options::default())?.unwrap();
/// assert!(made.question.objections(&made.square).is_empty());
/// assert_eq!(count(&made.question, &Options::default())?.totals.squares, Some(1));
/// # Ok::<(), sdsq::Error>(())
/// ```
pub fn puzzle(question: &Question, options: &Options) -> Result<Option<Puzzle>> {
    PuzzleGenerator::new(question, options).generate_puzzle(None)
}

/// Makes clues that `explain` solves, with several steps of this grade and none harder. Cells that the question gives
/// all stay. `None` if the question has no square, `Error::Stopped` if the work ends first, and `Error::Unsettled` if
/// no puzzle of the grade turns up, as happens at the smallest orders.
///
/// ```
/// use sdsq::{Difficulty, Options, Question, explain, graded_puzzle};
///
/// let options = Options::default().threads(1);
/// let made = graded_puzzle(&Question::new(5)?, Difficulty::Medium, &options)?.unwrap();
/// assert_eq!(explain(&made.question, &options)?.difficulty, Some(Difficulty::Medium));
/// # Ok::<(), sdsq::Error>(())
/// ```
pub fn graded_puzzle(
    question: &Question,
    difficulty: Difficulty,
    options: &Options,
) -> Result<Option<Puzzle>> {
    PuzzleGenerator::new(question, options).generate_puzzle(Some(difficulty))
}
