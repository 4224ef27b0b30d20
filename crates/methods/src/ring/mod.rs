//! Concentric squares, from the outside in: the ring is settled first, and the core is filled to the sums it leaves.
//!
//! A *label* is an index into the square's values. The ring holds each label once on the border, and the *starts* of the
//! lines that cross the core:
//!
//! ```text
//! L  s s s  T      s: the start of a line that crosses the core
//! s  . . .  e      e: the end of one
//! s  . . .  e      L, T, B, C: top left, top right, bottom left, and the corner
//! s  . . .  e
//! B  e e e  C
//! ```
//!
//! A line that starts with `w` and ends in `v` leaves the core a sum of `frequency(v) − v − w`, its *core sum*. The core
//! describes itself too, so it offers one line for each of its own frequencies, and two for its corner's. A ring is
//! *consistent* when those two lists of numbers agree. That does not depend on where any line lies, so it is settled first.
//! Then the lines are split into rows and columns, which gives the core a plan, and the core is filled like any square.
//!
//! There are two ways to come by a consistent ring: [`large_order`] for large orders, and [`small_order`] for small ones. Both only ever
//! find squares. When they fail, nothing follows. At large orders, [`sequence`] builds a plain or magic square with no search.

mod large_order;
pub(crate) mod layout;
mod sequence;
mod small_order;

use super::engines::MethodGroup;
use super::method::{Method, Priority, ResourceRequest, SolveContext};
use super::method_result::MethodResult;
use sdsq_kernel::constraint::ConstraintType;
use sdsq_kernel::error::Result;
use sdsq_kernel::shape::Kind;

/// Smaller borders have too few values for either construction.
const MIN_ORDER: usize = 7;
/// Below this order some kinds have no ring of the form that is built here.
const MIN_LIKELY_ORDER: usize = 9;
/// From this order on, the first few rings are sure to do.
const MIN_EXCLUSIVE_ORDER: usize = 30;

pub(super) const METHOD: Method = Method {
    name: "ring, then core",
    group: MethodGroup::Search,
    credit: |_| "search",
    is_complete: false,
    constraint_types: ConstraintType::ELEMENTARY,
    request_resources,
    run: |context, group, worker| {
        if sequence::is_applicable(context.question) {
            let square = sequence::build_square(context.question, worker)?;
            Ok(Some(MethodResult::Square(square)))
        } else if small_order::is_applicable(context.question) {
            small_order::search_square(context.question, group, worker)
        } else {
            Ok(large_order::search_square(context.question, worker)?.map(MethodResult::Square))
        }
    },
};

fn request_resources(context: &SolveContext) -> Result<Option<ResourceRequest>> {
    let question = context.question;
    // These constructions ignore required values.
    let applies = question.has_kind(Kind::Concentric)
        && question.order() >= MIN_ORDER
        && !question.has_positional_constraints()
        && question.required_set().is_empty();
    if applies && sequence::is_applicable(question) {
        return Ok(Some(ResourceRequest::new_single_thread(
            Priority::Exclusive,
        )));
    }
    let is_certain = if small_order::is_applicable(question) {
        (question.is_bidirectional() || question.has_diagonals()) && question.variable_count() <= 1
    } else {
        question.order() >= MIN_EXCLUSIVE_ORDER
            && question.is_basic()
            && question.variable_count() == 0
    };
    let priority = if is_certain {
        Priority::Exclusive
    } else if small_order::is_applicable(question) || question.order() >= MIN_LIKELY_ORDER {
        Priority::Likely
    } else {
        Priority::Background
    };
    Ok(applies.then(|| ResourceRequest::with_grids(priority, context)))
}
