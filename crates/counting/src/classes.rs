//! Turns squares into classes: which arrangements of a square answer the question, and which one stands for them.
//!
//! A class is what reordering the lines and transposing make of a square. A count gives the answers and the classes that
//! hold one, and a list shows one answer from each such class. Some enumerations meet each class once, in an arrangement
//! that need not answer, and call [`Classes::visit_class`]. The others meet every answer, and call
//! [`Classes::visit_square`].

use super::Sink;
use super::totals::{Totals, make_overflow_error};
use sdsq_kernel::error::Error;
use sdsq_kernel::rules::Rules;
use sdsq_kernel::shape::Scheme;
use sdsq_runtime::work::{EarlyExit, Worker, catch_early_exit};
use sdsq_square::Square;
use sdsq_square::geometry::RulesGeometry;
use sdsq_square::question::Question;
use sdsq_square::symmetry::arrangement_search::ArrangementSearch;
use sdsq_square::symmetry::matchings::Matchings;
use sdsq_square::symmetry::{Arrangement, compute_class_size};

pub(super) struct Classes<'a> {
    question: &'a Question,
    rules: Rules,
    /// `None` in the schemes that have no classes.
    fitter: Option<ArrangementSearch<'a>>,
    /// For the questions that allow it, counts the answers in a class without visiting them.
    matchings: Option<Matchings>,
}

impl Classes<'_> {
    pub fn new(question: &Question) -> Classes<'_> {
        Classes {
            question,
            rules: question.build_rules(),
            matchings: Matchings::new(question),
            fitter: (question.shape.scheme == Scheme::Border)
                .then(|| ArrangementSearch::new(question)),
        }
    }

    /// Counts so many whole classes, for a question that survives reordering.
    pub fn count_whole(&self, classes: u128, totals: &mut Totals) -> Result<(), Error> {
        let size = compute_class_size(self.question.shape.order).ok_or_else(make_overflow_error)?;
        let squares = size.checked_mul(classes).ok_or_else(make_overflow_error)?;
        totals.add_counts(classes, squares)
    }

    /// Takes a self-descriptive square whose class is met only this once, and which may or may not hold answers.
    pub fn visit_class(
        &self,
        cells: &[i64],
        sink: &mut Sink,
        worker: &Worker,
    ) -> Result<(), EarlyExit<()>> {
        if !self.question.is_basic() && !self.rules.are_values_feasible(cells) {
            return Ok(());
        }
        // Otherwise the conditions depend on the arrangement, and the fitter evaluates them.
        if !self.question.has_positional_constraints() && !self.question.meets_conditions(cells)? {
            return Ok(());
        }
        match &self.fitter {
            Some(fitter) if !self.question.is_class_invariant() => {
                self.visit_answers_in_class(fitter, cells, sink, worker)
            }
            _ => self.visit_whole_class(cells, sink),
        }
    }

    /// Every arrangement of the square is an answer.
    fn visit_whole_class(&self, cells: &[i64], sink: &mut Sink) -> Result<(), EarlyExit<()>> {
        let shape = self.question.shape;
        match sink {
            Sink::Count(totals) => Ok(self.count_whole(1, totals)?),
            Sink::List(list) => {
                let to_normal_form = Arrangement::to_normal_form(shape.order, |cell| cells[cell]);
                list(Square::from_integers(
                    shape,
                    &to_normal_form.permute_cells(cells),
                ))
            }
        }
    }

    /// Only the arrangements that the fitter finds are answers.
    fn visit_answers_in_class(
        &self,
        fitter: &ArrangementSearch,
        cells: &[i64],
        sink: &mut Sink,
        worker: &Worker,
    ) -> Result<(), EarlyExit<()>> {
        match sink {
            Sink::Count(totals) => {
                let mut answers = 0;
                match &self.matchings {
                    Some(matchings) => answers = matchings.count_arrangements(cells),
                    None => fitter.for_each_arrangement::<Error>(cells, worker, &mut |_| {
                        answers += 1;
                        Ok(())
                    })?,
                }
                let classes = u128::from(answers > 0);
                Ok(totals.add_counts(classes, answers)?)
            }
            Sink::List(list) => {
                let search = fitter.for_each_arrangement(cells, worker, &mut |arrangement| {
                    Err(EarlyExit::With(arrangement.permute_cells(cells)))
                });
                match catch_early_exit(search)? {
                    Some(answer) => list(Square::from_integers(self.question.shape, &answer)),
                    None => Ok(()),
                }
            }
        }
    }

    /// Takes a square in an enumeration that meets every answer. The least answer of a class stands for it.
    pub fn visit_square(
        &self,
        cells: &[i64],
        sink: &mut Sink,
        worker: &Worker,
    ) -> Result<(), EarlyExit<()>> {
        // In a scheme without classes, the enumeration obeys all but the conditions.
        let mut is_answer = self.fitter.is_none() && self.question.meets_conditions(cells)?;
        let mut is_least = true;
        if let Some(fitter) = &self.fitter {
            fitter.for_each_arrangement::<Error>(cells, worker, &mut |arrangement| {
                let comparison = arrangement.permute_cells(cells)[..].cmp(cells);
                is_answer |= comparison.is_eq();
                is_least &= comparison.is_ge();
                Ok(())
            })?;
        }
        if !is_answer {
            return Ok(());
        }
        match sink {
            Sink::Count(totals) => Ok(totals.add_counts(is_least.into(), 1)?),
            Sink::List(list) if is_least => list(Square::from_integers(self.question.shape, cells)),
            Sink::List(_) => Ok(()),
        }
    }
}
