//! Lets a search that knows only given integers work on given forms, by guessing values for their letters.
//!
//! If two cells are given as `x` and `2−x`, the guess `x = 5` gives them as 5 and −3. A square with those numbers has the
//! forms too. Whether its letters can stay free is for the caller to check. A guess that fails means nothing.

use sdsq_kernel::constraint::{Constraint, ConstraintType};
use std::collections::BTreeMap;
use std::ops::Range;

use rand::RngExt;

use sdsq_kernel::error::Result;
use sdsq_runtime::work::{Random, Worker};
use sdsq_square::question::Question;

/// Many guesses admit no square, so each gets only a few attempts.
const ATTEMPTS_PER_GUESS: u64 = 8;

/// Calls `search` with a question that has no forms, and the numbers of the attempts that it may make at it.
pub(super) fn with_guessed_letters<T>(
    question: &Question,
    worker: &Worker,
    mut search: impl FnMut(&Question, Range<u64>, &mut Random) -> Result<Option<T>>,
) -> Result<Option<T>> {
    let mut random = worker.create_rng();
    if question.forms().is_empty() {
        return search(question, 0..u64::MAX, &mut random);
    }
    let mut first_attempt = 0;
    loop {
        worker.tick(100 * question.shape.cell_count() as u64)?;
        let attempts = first_attempt..first_attempt + ATTEMPTS_PER_GUESS;
        first_attempt = attempts.end;
        if let Some(guessed) = substitute_random_letters(question, &mut random)
            && let Some(found) = search(&guessed, attempts, &mut random)?
        {
            return Ok(Some(found));
        }
    }
}

/// The question with a number in place of each form. `None` if the guess plainly fails.
fn substitute_random_letters(question: &Question, random: &mut Random) -> Option<Question> {
    let n = question.order() as i64;
    // A letter that is to stay free is made so large that no other value can make up for it.
    let reach = if question.variable_count() > 0 {
        8 * n
    } else {
        n
    };
    let mut given = (0..question.shape.cell_count())
        .map(|cell| question.get_given(cell))
        .collect::<Vec<_>>();
    let mut letters = BTreeMap::new();
    for form in question.forms() {
        let mut value = i64::from(form.constant);
        for (name, &times) in &form.terms {
            let letter = letters
                .entry(name)
                .or_insert_with(|| random.random_range(-reach..=reach));
            value += i64::from(times) * *letter;
        }
        if given[form.cell].is_some_and(|earlier| earlier != value) {
            return None;
        }
        given[form.cell] = Some(value);
    }
    let guessed = question
        .clone()
        .without_constraints(&[ConstraintType::Variables, ConstraintType::Forms])
        .with_constraint(Constraint::Given(given.into()));
    let may_be_possible = guessed
        .explain_infeasibility(&guessed.build_rules())
        .is_none();
    may_be_possible.then_some(guessed)
}
