//! What a method reports.

use sdsq_kernel::message::Message;
use std::cell::RefCell;

use sdsq_cases::pattern::family::Family;
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::lemma::Lemma;
use sdsq_logic::certificate::store::Refutation;
use sdsq_runtime::work::{EarlyExit, Worker};
use sdsq_square::Square;
use sdsq_square::question::Question;

/// Nothing in it has been checked yet.
pub enum MethodResult {
    Square(Square),
    /// With the lemmas that rule out every pattern, if that is how it was shown.
    None(Option<Vec<Lemma>>),
    Refuted(Box<Refutation>),
    Unproved,
    Unknown(Message),
}

/// Looks for a square in one family after another. With sets and no bound a family can stay undecided. The search then
/// goes on, since a later one may have a square, but it can no longer end in "none".
pub(super) struct MemberSearch {
    bound: Option<i64>,
    /// Why a family stayed undecided.
    undecided_reason: RefCell<Option<Message>>,
}

impl MemberSearch {
    pub fn new(question: &Question) -> MemberSearch {
        MemberSearch {
            bound: question.effective_bound(),
            undecided_reason: RefCell::new(None),
        }
    }

    /// The cells of a square of the family, if one is found.
    pub fn find_member(&self, family: &Family, worker: &Worker) -> Result<Option<Vec<i64>>> {
        match family.find_member(self.bound, worker) {
            Err(Error::Unsettled(reason)) => {
                self.undecided_reason.replace(Some(reason));
                Ok(None)
            }
            settled => settled,
        }
    }

    /// The same as a step of an enumeration through families, which it exits with the cells.
    pub fn exit_at_square(
        &self,
        family: &Family,
        worker: &Worker,
    ) -> Result<(), EarlyExit<Vec<i64>>> {
        match self.find_member(family, worker)? {
            Some(cells) => Err(EarlyExit::With(cells)),
            None => Ok(()),
        }
    }

    /// Must succeed before the search says none.
    pub fn check_complete(&self) -> Result<()> {
        match self.undecided_reason.take() {
            Some(reason) => Err(Error::unsettled(reason)),
            None => Ok(()),
        }
    }
}

/// The square with these numbers, or the family through it if variables are asked for.
pub fn build_square(question: &Question, cells: &[i64]) -> Result<Square> {
    let square = Square::from_integers(question.shape, cells);
    match question.variable_count() {
        0 => Ok(square),
        _ => question.generalize_square(&square),
    }
}

pub fn make_found_result(question: &Question, cells: &[i64]) -> Result<Option<MethodResult>> {
    Ok(Some(MethodResult::Square(build_square(question, cells)?)))
}

/// Local search sees only line sums and listings, so what it finds may still lack variables, hold anagrams or break a
/// constraint.
pub(super) fn accept_cells(question: &Question, cells: &[i64]) -> Result<Option<MethodResult>> {
    let square = build_square(question, cells)?;
    Ok(question
        .objections(&square)
        .is_empty()
        .then_some(MethodResult::Square(square)))
}
