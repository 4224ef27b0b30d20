//! Goes through every pattern of order 5, and those of order 6 that have six variables, rows before columns.
//!
//! The patterns of order 5 are too many to meet one by one. But a row's equation depends only on which labels it holds,
//! so [`RowEnumerator`] chooses those first, and tries the columns only for rows that can be solved. It lists patterns
//! up to the order of their lines, and the [`ArrangementEnumerator`] tries each in the arrangements that the question
//! can tell apart. So no square is lost. The threads divide the work by the frequencies on the two sides.
//!
//! At order 6 even the rows are too many. But six variables leave the lines so low a rank that [`SpanEnumerator`] can
//! take the rows from one small span after another. It lists patterns in one arrangement, so the question must not tell
//! them apart.

use super::engines::MethodGroup;
use super::method::{Method, Priority, ResourceRequest, SolveContext, get_enumeration_credit};
use super::method_result::{MemberSearch, MethodResult, make_found_result};
use sdsq_cases::pattern::family::Family;
use sdsq_cases::pattern::frequencies::FrequencyTables;
use sdsq_cases::rows::RowEnumerator;
use sdsq_cases::rows::arranged::ArrangementEnumerator;
use sdsq_cases::rows::sides::Sides;
use sdsq_cases::spans::{self, SpanEnumerator};
use sdsq_kernel::constraint::ConstraintType;
use sdsq_kernel::error::Result;
use sdsq_kernel::shape::Scheme;
use sdsq_runtime::work::{Worker, WorkerGroup, catch_early_exit};
use sdsq_square::question::Question;

const ORDER: usize = 5;
/// With so many variables the rows rule out nearly every pattern, and the enumeration takes seconds rather than minutes.
const MIN_QUICK_VARIABLES: usize = 3;

pub(super) const METHOD: Method = Method {
    name: "rows, then columns",
    group: MethodGroup::Search,
    credit: |engine| get_enumeration_credit(engine, "rows"),
    is_complete: true,
    constraint_types: ConstraintType::ELEMENTARY,
    request_resources,
    run: |context, group, worker| match context.question.order() {
        ORDER => search_by_rows(context.question, group, worker),
        _ => search_by_spans(context.question, group, worker),
    },
};

fn request_resources(context: &SolveContext) -> Result<Option<ResourceRequest>> {
    let question = context.question;
    if question.order() == spans::MAX_ENUMERATED_ORDER {
        let applies = question.variable_count() >= spans::get_min_variables(question.order())
            && question.is_class_invariant()
            && question.is_basic();
        return Ok(applies.then(|| ResourceRequest::new(Priority::Exclusive)));
    }
    let may_be_none = question.variable_count() > 0
        || question.has_positional_constraints()
        || !question.is_basic();
    let applies = question.scheme() == Scheme::Border && question.order() == ORDER
        && may_be_none
        // Within a narrow bound, plans are gone through sooner.
        && question.effective_bound().is_none_or(|bound| bound > 2 * ORDER as i64);
    let is_quick = question.variable_count() >= MIN_QUICK_VARIABLES || question.is_bidirectional();
    let priority = if is_quick {
        Priority::Certain
    } else {
        Priority::Background
    };
    Ok(applies.then(|| ResourceRequest::new(priority)))
}

/// One worker's share of the enumeration.
fn search_by_rows(
    question: &Question,
    group: &WorkerGroup,
    worker: &Worker,
) -> Result<Option<MethodResult>> {
    let rules = question.build_rules();
    let arranger = ArrangementEnumerator::new(FrequencyTables::new(question, &rules, true));
    let members = MemberSearch::new(question);
    let mut visit = |family: &Family| members.exit_at_square(family, worker);
    let mut visitor = arranger.create_visitor(worker, &mut visit);
    let row_enumerator = RowEnumerator {
        variables: question.variable_count(),
        ..RowEnumerator::default()
    };
    let mut claim_next = group.distributor.create_claimer();
    for sides in &Sides::list_sides(question.order()) {
        if !arranger.may_fit(sides) || !claim_next() {
            continue;
        }
        worker.count_case();
        if let Some(cells) =
            catch_early_exit(row_enumerator.for_each_pattern(sides, worker, &mut visitor))?
        {
            return make_found_result(question, &cells);
        }
    }
    members.check_complete()?;
    Ok(group.finish_share().then_some(MethodResult::None(None)))
}

fn search_by_spans(
    question: &Question,
    group: &WorkerGroup,
    worker: &Worker,
) -> Result<Option<MethodResult>> {
    let members = MemberSearch::new(question);
    let mut visit = |family: &Family| members.exit_at_square(family, worker);
    let mut enumerator = SpanEnumerator::new(question.order(), question.variable_count(), worker);
    if let Some(cells) = catch_early_exit(
        enumerator.for_each_family(&mut group.distributor.create_claimer(), &mut visit),
    )? {
        return make_found_result(question, &cells);
    }
    members.check_complete()?;
    Ok(group.finish_share().then_some(MethodResult::None(None)))
}
