//! Certificates that a list is complete, and that a puzzle has one solution.

use sdsq_kernel::message;
use sdsq_kernel::message::Message;
use std::ops::ControlFlow;

use sdsq_counting::Census;
use sdsq_engine::certify_list::certify_list;
use sdsq_engine::options::Options;
use sdsq_engine::puzzle::{Booklet, Puzzle};
use sdsq_engine::{Answer, prove};
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::listed::{List, MAX_LISTED, Symmetry};
use sdsq_kernel::shape::Scheme;
use sdsq_logic::certificate::output_directory::Strength;
use sdsq_runtime::work::EarlyExit;
use sdsq_square::Square;
use sdsq_square::question::Question;

/// The whole list is made before the first square is visited, so one that cannot be certified is refused at the start.
/// A visitor that breaks only ends the visits.
pub(super) fn list_and_certify(
    question: &Question,
    options: &Options,
    mut visit: impl FnMut(Square) -> ControlFlow<()>,
) -> Result<()> {
    if question.variable_count() > 0 {
        return Err(has_families());
    }
    let symmetry = match question.scheme() {
        Scheme::Border => Symmetry::Equivalence,
        _ => Symmetry::None,
    };
    options
        .store
        .ensure_free_for(question, Strength::from_list(symmetry))?;
    let control = options.start_control();
    let mut squares = Vec::new();
    Census::new(question)?.list_with_progress(&control, |square| {
        if squares.len() == MAX_LISTED {
            return Err(EarlyExit::from(Error::limit(format!(
                "the list is too long to certify: the limit is {MAX_LISTED} squares"
            ))));
        }
        squares.push(square.to_integers().ok_or_else(has_families)?);
        Ok(())
    })?;
    for cells in &squares {
        if visit(Square::from_integers(question.shape, cells)).is_break() {
            break;
        }
    }

    let list = List::new(question, symmetry, &squares)
        .map_err(|cause| Error::internal(format!("a list is wrong: {cause}")))?;
    certify_list(&list, &squares, options.engine, &options.store, &control)
}

/// Does [`certify_puzzle`] for each puzzle of a [`booklet`](crate::booklet). Each certificate is saved in a
/// subdirectory that is named by the puzzle's number.
///
/// ```
/// use sdsq::{Difficulty, Options, Question, booklet, certify_booklet};
///
/// let (question, options) = (Question::new(4)?.bound(5)?, Options::default());
/// let made = booklet(&question, 2, &[Difficulty::Easy], &options)?;
/// certify_booklet(&question, made.as_ref(), &options)?;
/// # Ok::<(), sdsq::Error>(())
/// ```
pub fn certify_booklet(
    question: &Question,
    booklet: Option<&Booklet>,
    options: &Options,
) -> Result<()> {
    let Some(booklet) = booklet else {
        return certify_puzzle(question, None, options);
    };
    for (number, puzzle) in (1..).zip(&booklet.puzzles) {
        let mut numbered = options.clone();
        numbered.store = options.store.join(&format!("{number}"));
        certify_puzzle(question, Some(puzzle), &numbered)?;
    }
    Ok(())
}

/// Proves what [`puzzle`](crate::puzzle) gave for a question: that no other square fits the clues, or with `None` that
/// the question has no square. The proof is checked, and with [`Options::certificate`] saved.
///
/// ```
/// use sdsq::{Options, Question, certify_puzzle, puzzle, verify};
///
/// let scratch = tempfile::tempdir().unwrap();
/// let options = Options::default();
/// let question = Question::new(3)?;
/// let made = puzzle(&question, &options)?;
/// certify_puzzle(&question, made.as_ref(), &options.certificate(scratch.path()))?;
/// assert_eq!(verify(scratch.path())?.list(), Some(&[made.unwrap().square][..]));
/// # Ok::<(), sdsq::Error>(())
/// ```
pub fn certify_puzzle(question: &Question, made: Option<&Puzzle>, options: &Options) -> Result<()> {
    let Some(puzzle) = made else {
        let outcome = prove(question, options)?;
        return match outcome.answer {
            Answer::None => Ok(()),
            Answer::Found(_) => Err(Error::usage(format!("there is a {question}"))),
            Answer::Unknown => Err(Error::unsettled(outcome.reason.unwrap_or_default())),
        };
    };

    let squares = [puzzle.square.to_integers().ok_or_else(has_families)?];
    let list = List::new(&puzzle.question, Symmetry::None, &squares)?;
    certify_list(
        &list,
        &squares,
        options.engine,
        &options.store,
        &options.start_control(),
    )
}

fn has_families() -> Error {
    let cause = message![
        "this list has squares with variables, and only a finite list of integer squares can be certified; ask for integers within a ",
        Message::setting("bound")
    ];
    Error::usage(cause)
}
