//! Completes a grid that is mostly given, cell by cell.
//!
//! With two or three open cells to a line, a change to any of them spoils four sums, and local search gets stuck.
//! Backtracking with restarts does well there, since most cells follow from the ones before. Where a [`Beam`] applies, it
//! alternates with the backtracking. It finds a square far sooner, but only backtracking can show that there is none.

use sdsq_kernel::constraint::ConstraintType;
use std::ops::RangeInclusive;

use itertools::Itertools;

use super::beam::Beam;
use super::engines::MethodGroup;
use super::method::{Method, Priority, ResourceRequest, SolveContext, get_enumeration_credit};
use super::method_result::{MethodResult, accept_cells};
use sdsq_cases::completion::{Completion, MAX_OPEN_CELLS, find_known_values};
use sdsq_kernel::error::Result;
use sdsq_kernel::rules::Rules;
use sdsq_kernel::shape::Kind;
use sdsq_runtime::restarts::compute_luby;
use sdsq_runtime::work::{EarlyExit, Worker, catch_early_exit};
use sdsq_square::question::Question;

/// With more open cells to a row, too many must be guessed before anything follows.
const MAX_OPEN_PER_ROW: usize = 5;
const INITIAL_STEPS: u64 = 20_000;
/// This leaves the beam about nine tenths of the time.
const STEPS_PER_BEAM_ENTRY: u64 = 40;
/// A beam of this width takes seconds, and some tens of megabytes.
const MAX_BEAM_WIDTH: u64 = 128_000;
/// Here it nearly always comes first, unless there is a core. Smaller squares have few cases, and often no completion.
const BEAM_ORDERS: RangeInclusive<usize> = 8..=20;
/// It keeps a few words for every cell, given or not.
const MAX_CELLS: usize = 1 << 20;

pub(super) const METHOD: Method = Method {
    name: "completing cell by cell",
    group: MethodGroup::Search,
    credit: |engine| get_enumeration_credit(engine, "completion"),
    is_complete: true,
    constraint_types: ConstraintType::ELEMENTARY,
    request_resources,
    run: |context, _, worker| search_square(context, worker),
};

fn request_resources(context: &SolveContext) -> Result<Option<ResourceRequest>> {
    let question = context.question;
    let cells = question.shape.cell_count();
    let open = cells - question.givens().count();
    let applies = question.has_givens()
        && question.variable_count() == 0
        && question.forms().is_empty()
        && cells <= MAX_CELLS
        && open <= MAX_OPEN_CELLS.min(MAX_OPEN_PER_ROW * cells / question.order());
    Ok(applies.then(|| ResourceRequest::new(get_priority(context))))
}

fn get_priority(context: &SolveContext) -> Priority {
    let order = context.question.order();
    if !uses_beam(context) || order < *BEAM_ORDERS.start() {
        Priority::Background
    } else if BEAM_ORDERS.contains(&order) && !context.question.has_kind(Kind::Concentric) {
        Priority::Certain
    } else {
        Priority::Likely
    }
}

fn uses_beam(context: &SolveContext) -> bool {
    !context.expects_none && Beam::supports_question(context.question, &context.rules)
}

fn search_square(context: &SolveContext, worker: &Worker) -> Result<Option<MethodResult>> {
    let question = context.question;
    let rules = &context.rules;
    let has_all_values = find_known_values(question, rules).is_some();
    let Some(values) = list_candidate_values(question, rules) else {
        return Ok(None);
    };
    let exhausted = || Ok(has_all_values.then_some(MethodResult::None(None)));
    let Some(mut completion) = Completion::new(question, rules, &values) else {
        return exhausted();
    };
    let beam = uses_beam(context)
        .then(|| Beam::new(question, rules, &values))
        .flatten();
    let mut random = worker.create_rng();
    let mut max_steps = INITIAL_STEPS;
    for attempt in 1.. {
        worker.count_case();
        let mut is_exhausted = false;
        let mut exit_at_answer = |cells: &[i64]| match accept_cells(question, cells)? {
            Some(result) => Err(EarlyExit::With(result)),
            None => Ok(()),
        };
        let enumeration =
            completion.for_each_grid(max_steps, &mut random, worker, &mut exit_at_answer);
        if let Some(result) =
            catch_early_exit(enumeration.map(|is_exhaustive| is_exhausted = is_exhaustive))?
        {
            return Ok(Some(result));
        }
        if is_exhausted {
            break;
        }
        let Some(beam) = &beam else {
            max_steps = INITIAL_STEPS * compute_luby(attempt);
            continue;
        };
        let width = MAX_BEAM_WIDTH.min(max_steps / STEPS_PER_BEAM_ENTRY) as usize;
        let beam_result = beam.for_each_grid(width, &mut random, worker, &mut exit_at_answer);
        if let Some(result) = catch_early_exit(beam_result)? {
            return Ok(Some(result));
        }
        // One wide beam finds more than several narrow ones. Past the widest, both keep their share of the time.
        let steps_at_max_width = MAX_BEAM_WIDTH * STEPS_PER_BEAM_ENTRY;
        max_steps = if max_steps < steps_at_max_width {
            2 * max_steps
        } else {
            steps_at_max_width * compute_luby(attempt)
        };
    }
    exhausted()
}

/// Every value that can occur if those are few, and otherwise the given ones with the small ones that the others
/// probably are.
pub(super) fn list_candidate_values(question: &Question, rules: &Rules) -> Option<Vec<i64>> {
    if let Some(values) = find_known_values(question, rules) {
        return Some(values);
    }
    let required = question
        .required_values()
        .sorted_unstable()
        .dedup()
        .collect_vec();
    let fits = |value: &i64| value.unsigned_abs() < 1 << 40;
    if question.has_only_distant_values() || !required.iter().all(fits) {
        return None;
    }
    let reach =
        question.compute_bound_for_values(rules.max_value_count()) + question.order() as i64;
    let small = rules.iter_values_within(reach.min(question.effective_bound().unwrap_or(i64::MAX)));
    Some(small.merge(required).dedup().collect())
}
