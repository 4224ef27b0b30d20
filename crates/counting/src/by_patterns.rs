//! The squares and families of one table of frequencies, for the methods `patterns-1` and `families-1`.
//!
//! The enumeration hands over each solvable pattern of the table as a [`Family`], which with no variable is an isolated
//! square. What becomes of it depends on the question:
//!
//! - With no bound the family itself is counted or listed, if it stands for its class.
//! - With a bound, `patterns-1` goes through its members. The enumeration obeys the question, so it meets every answer once.
//! - `families-1` enumerates the plain squares instead, and takes one member of each class from the chosen families.

use super::classes::Classes;
use super::method::CountMethod;
use super::representatives::Representatives;
use super::smallest_member::{get_max_magnitude, minimize_bound};
use super::{Census, Sink};
use sdsq_cases::pattern::enumerator::PatternEnumerator;
use sdsq_cases::pattern::family::Family;
use sdsq_cases::pattern::frequencies::FrequencyTable;
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::message;
use sdsq_kernel::message::Message;
use sdsq_kernel::shape::Scheme;
use sdsq_runtime::lattice::Overflow;
use sdsq_runtime::work::{EarlyExit, Worker};
use sdsq_square::Square;
use sdsq_square::question::Question;
use sdsq_square::symmetry::{Arrangement, compute_normal_form};

pub(super) struct ByPatterns<'a> {
    census: &'a Census,
    enumerator: PatternEnumerator<'a>,
    classes: Classes<'a>,
    representatives: Representatives<'a>,
}

impl<'a> ByPatterns<'a> {
    pub fn new(census: &'a Census) -> ByPatterns<'a> {
        ByPatterns {
            census,
            enumerator: PatternEnumerator::new(census.build_tables()),
            classes: Classes::new(&census.question),
            representatives: Representatives::new(census),
        }
    }

    pub fn process_table(
        &self,
        table: &FrequencyTable,
        sink: &mut Sink,
        worker: &Worker,
    ) -> Result<(), EarlyExit<()>> {
        self.enumerator
            .for_each_pattern(table, worker, &mut |family| {
                self.visit_family(family, sink, worker)
            })
    }

    /// Takes a family in an enumeration that meets each once.
    pub fn visit_family(
        &self,
        family: &Family,
        sink: &mut Sink,
        worker: &Worker,
    ) -> Result<(), EarlyExit<()>> {
        let question = &self.census.question;
        let Some(bound) = question.effective_bound() else {
            return self.visit_unbounded_family(family, sink, worker);
        };
        if self.census.method == CountMethod::Families {
            return self.expand_family(family, bound, sink, worker);
        }
        if let Sink::Count(totals) = sink
            && question.scheme() != Scheme::Border
            && question.conditions().is_none()
        {
            // With no classes to tell apart, the members need not be visited.
            return Ok(totals.add_counts(0, family.count_members(bound, worker)?)?);
        }
        family.for_each_member(bound, worker, &mut |cells| {
            self.classes.visit_square(cells, sink, worker)
        })
    }

    fn visit_unbounded_family(
        &self,
        family: &Family,
        sink: &mut Sink,
        worker: &Worker,
    ) -> Result<(), EarlyExit<()>> {
        // What sets leave of a family is no family, and may be endless.
        if family.dimension() > 0 && family.allowed.has_sets() {
            let cause = message![
                "the sets cut through families of squares, so a count or a list needs a ",
                Message::setting("bound")
            ];
            return Err(Error::limit(cause).into());
        }
        let question = &self.census.question;
        if question.conditions().is_some() {
            if family.dimension() > 0 {
                let cause = message![
                    "the conditions may cut through families of squares, so a count or a list needs a ",
                    Message::setting("bound")
                ];
                return Err(Error::limit(cause).into());
            }
            if !question.meets_conditions(&find_small_member(family, worker)?)? {
                return Ok(());
            }
        }
        let symmetries = self
            .representatives
            .find_symmetries_if_representative(family, worker)?;
        if symmetries.is_none() {
            return Ok(());
        }
        match sink {
            Sink::Count(totals) => {
                let some_bound = get_max_magnitude(&find_small_member(family, worker)?);
                let least_bound = minimize_bound(family, some_bound, worker)?;
                Ok(totals.add_family(family.dimension(), least_bound)?)
            }
            Sink::List(list) => list(as_square(family, &self.census.question, worker)?),
        }
    }

    /// Takes the classes within the bound of a plain family.
    ///
    /// The members of one class are the images of any of them under the family's symmetries. These images all differ,
    /// since only the identity keeps a border of different values.
    fn expand_family(
        &self,
        family: &Family,
        bound: i64,
        sink: &mut Sink,
        worker: &Worker,
    ) -> Result<(), EarlyExit<()>> {
        let Some(symmetries) = self
            .representatives
            .find_symmetries_if_representative(family, worker)?
        else {
            return Ok(());
        };
        let question = &self.census.question;
        if let Sink::Count(totals) = sink
            && question.is_class_invariant()
            && question.is_basic()
        {
            let members = family.count_members(bound, worker)?;
            let members_in_a_class = symmetries.len() as u128;
            debug_assert_eq!(members % members_in_a_class, 0);
            let classes = members / members_in_a_class;
            return Ok(self.classes.count_whole(classes, totals)?);
        }
        family.for_each_member(bound, worker, &mut |cells| {
            let gives_smaller = |symmetry: &Arrangement| symmetry.permute_cells(cells)[..] < *cells;
            if symmetries.iter().any(gives_smaller) {
                return Ok(());
            }
            self.classes.visit_class(cells, sink, worker)
        })
    }
}

pub(super) fn find_small_member(family: &Family, worker: &Worker) -> Result<Vec<i64>> {
    // Every family has members, so this one's can only be too large.
    family
        .find_member(None, worker)?
        .ok_or(Error::from(Overflow))
}

/// A family as a list shows it: with variables unless it is isolated, and in normal form if that is an answer too.
pub(super) fn as_square(family: &Family, question: &Question, worker: &Worker) -> Result<Square> {
    let mut square = Square::from_integers(question.shape, &find_small_member(family, worker)?);
    if family.dimension() > 0 {
        square = question.generalize_square(&square)?;
    }
    if question.is_class_invariant() {
        square = compute_normal_form(&square).0;
    }
    Ok(square)
}
