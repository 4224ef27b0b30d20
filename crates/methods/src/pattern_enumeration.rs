//! Goes through every pattern, and solves each as it grows.
//!
//! A pattern says which cells are equal, and so settles every frequency. What is left are linear equations in the
//! values. Every square has a pattern and there are finitely many, so an enumeration that meets no square shows that
//! there is none, over all integers. The threads divide the work by the tables of frequencies.

use super::engines::MethodGroup;
use super::method::{Method, Priority, ResourceRequest, SolveContext, get_enumeration_credit};
use super::method_result::{MemberSearch, MethodResult, make_found_result};
use sdsq_cases::pattern::enumerator::PatternEnumerator;
use sdsq_cases::pattern::frequencies::FrequencyTables;
use sdsq_kernel::constraint::ConstraintType;
use sdsq_kernel::error::Result;
use sdsq_runtime::work::{Worker, WorkerGroup, catch_early_exit};
use sdsq_square::question::Question;

/// The enumeration prunes so much that it gets through this many patterns, those of a cube of order 3, in seconds.
const MAX_PATTERNS: f64 = 1e11;
/// So many, those of order 4, take it a tenth of a second.
const MAX_EXCLUSIVE_PATTERNS: f64 = 1e8;
/// It recurses once for each cell.
const MAX_CELLS: usize = 64 * 64;

pub(super) const METHOD: Method = Method {
    name: "all patterns",
    group: MethodGroup::Search,
    credit: |engine| get_enumeration_credit(engine, "patterns"),
    is_complete: true,
    constraint_types: ConstraintType::ELEMENTARY,
    request_resources,
    run: |context, group, worker| search_square(context.question, group, worker),
};

fn request_resources(context: &SolveContext) -> Result<Option<ResourceRequest>> {
    let question = context.question;
    // Within a bound, plans can be fewer still. With sets, a family may be left undecided.
    let is_exclusive = context.patterns <= MAX_EXCLUSIVE_PATTERNS
        && question.effective_bound().is_none()
        && !context.rules.allowed.has_sets();
    let priority = if is_exclusive {
        Priority::Exclusive
    } else {
        Priority::Certain
    };
    let applies = question.shape.cell_count() <= MAX_CELLS && context.patterns <= MAX_PATTERNS;
    Ok(applies.then(|| ResourceRequest::new(priority)))
}

/// One worker's share of an enumeration through every pattern.
pub fn search_square(
    question: &Question,
    group: &WorkerGroup,
    worker: &Worker,
) -> Result<Option<MethodResult>> {
    let rules = question.build_rules();
    let enumerator = PatternEnumerator::new(FrequencyTables::new(question, &rules, true));
    let members = MemberSearch::new(question);
    let mut claim_next = group.distributor.create_claimer();
    let enumeration = enumerator.tables.for_each_table(worker, &mut |table| {
        if !claim_next() {
            return Ok(());
        }
        worker.count_case();
        enumerator.for_each_pattern(table, worker, &mut |family| {
            members.exit_at_square(family, worker)
        })
    });
    if let Some(cells) = catch_early_exit(enumeration)? {
        return make_found_result(question, &cells);
    }
    members.check_complete()?;
    Ok(group.finish_share().then_some(MethodResult::None(None)))
}
