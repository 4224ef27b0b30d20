//! Draws plans of a small square, and fills each by backtracking.
//!
//! At these orders a kind leaves so few squares that local search seldom comes upon one. But a plan takes only
//! microseconds to draw and to go through.

use rand::RngExt;
use sdsq_kernel::constraint::ConstraintType;

use super::engines::MethodGroup;
use super::method::{Method, Priority, ResourceRequest, SolveContext};
use super::method_result::MethodResult;
use sdsq_cases::plan::draw::PlanSampler;
use sdsq_cases::plan::fill::compute_targets;
use sdsq_cases::plan::heuristic_fill::fill_inner_cells;
use sdsq_cases::plan::sampling::SamplingParameters;
use sdsq_kernel::error::Result;
use sdsq_kernel::shape::{Kind, Scheme};
use sdsq_runtime::work::Worker;
use sdsq_square::Square;

const MAX_ORDER: usize = 6;
/// So many draws in a row without a plan suggest that there is none to draw.
const MAX_FAILED_DRAWS: u64 = 200_000;

pub(super) const METHOD: Method = Method {
    name: "plans by backtracking",
    group: MethodGroup::Search,
    credit: |_| "search",
    is_complete: false,
    constraint_types: ConstraintType::ELEMENTARY,
    request_resources,
    run: |context, _, worker| Ok(search_square(context, worker)?.map(MethodResult::Square)),
};

fn request_resources(context: &SolveContext) -> Result<Option<ResourceRequest>> {
    let question = context.question;
    let applies = question.scheme() == Scheme::Border
        && question.order() <= MAX_ORDER
        && !question.has_kind(Kind::Concentric)
        && question.forms().is_empty();
    // Plans are drawn with little regard for given cells.
    let priority = if question.has_givens() {
        Priority::Background
    } else {
        context.search_priority()
    };
    Ok(applies.then(|| ResourceRequest::new(priority)))
}

fn search_square(context: &SolveContext, worker: &Worker) -> Result<Option<Square>> {
    let SolveContext {
        question, rules, ..
    } = context;
    let Some(sampler) = PlanSampler::new(question) else {
        return Ok(None);
    };
    let random = &mut worker.create_rng();
    let pairs_suffice = (1..question.order().div_ceil(2)).contains(&question.variable_count())
        && !question.has_positional_constraints()
        && question.is_basic();
    let mut last_plan = 0;
    for attempt in 0.. {
        if attempt - last_plan > MAX_FAILED_DRAWS {
            break;
        }
        worker.tick(1000 * question.order() as u64)?;
        let mut sampling = SamplingParameters::for_attempt(question, attempt, random);
        if pairs_suffice && attempt % 4 > 0 {
            sampling = sampling.with_distant_pairs(question.variable_count());
        }
        let Some(pinned_plan) = sampler.draw_pinned_plan(sampling, random) else {
            continue;
        };
        last_plan = attempt;
        worker.count_case();
        let targets = compute_targets(rules, &pinned_plan, || random.random_bool(0.5));
        if let Some(slots) = fill_inner_cells(rules, &pinned_plan, &targets, random, worker)? {
            let square = pinned_plan.to_square(question, slots);
            if question.list_objections(rules, &square).is_empty() {
                return Ok(Some(square));
            }
        }
    }
    Ok(None)
}
