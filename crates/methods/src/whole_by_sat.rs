//! Hands a whole question to one SAT solver, and reads the cells out of solvers' models.
//!
//! A formula needs a bound on the values, and a small bound makes a small formula. So the bound starts just above the
//! least possible and grows. A square within any bound is an answer. But "none" comes only from the formula for the
//! question's own bound, solved to the end, so with no bound the method never says it.

use super::engines::MethodGroup;
use super::method::{Method, ResourceRequest, SolveContext};
use super::method_result::{MethodResult, make_found_result};
use sdsq_kernel::constraint::ConstraintType;
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::formula::{Encoding, Formula};
use sdsq_kernel::shape::{Kind, Scheme};
use sdsq_logic::formula::build_bounded_formula;
use sdsq_logic::formula::{size, smt};
use sdsq_logic::solver::smt_output::Model;
use sdsq_logic::solver::{Assignment, Backend, Verdict};
use sdsq_runtime::work::Worker;
use sdsq_square::question::Question;

/// The budget for a bound that is only a guess. Most squares come within it, and it doubles each time it runs out.
const INITIAL_CONFLICT_BUDGET: u32 = 20_000;

pub(super) const METHOD: Method = Method {
    name: "one formula by SAT",
    group: MethodGroup::Sat,
    credit: |engine| engine.backend().name(),
    is_complete: true,
    constraint_types: ConstraintType::WITH_CONDITIONS,
    request_resources,
    run: |context, _, worker| search_square(context.question, context.engine.backend(), worker),
};

fn request_resources(context: &SolveContext) -> Result<Option<ResourceRequest>> {
    let SolveContext {
        question, rules, ..
    } = context;
    // Given cells, a core and conditions constrain a square in ways that plans do not see.
    let is_unplanned = question.scheme() != Scheme::Border
        || question.has_positional_constraints()
        || question.has_kind(Kind::Concentric)
        || question.conditions().is_some();
    let just_above_least = question.compute_least_bound(rules).saturating_add(1);
    let first_bound = just_above_least.min(question.effective_bound().unwrap_or(i64::MAX));
    let applies = is_unplanned && question.variable_count() == 0;
    let clauses = size::estimate_network(question, rules, first_bound);
    Ok(applies.then(|| {
        ResourceRequest::new_single_thread(context.enumeration_priority()).with_formula(clauses)
    }))
}

fn search_square(
    question: &Question,
    backend: Backend,
    worker: &Worker,
) -> Result<Option<MethodResult>> {
    let least_bound = question.compute_least_bound(&question.build_rules());
    let mut slack = 1;
    let mut conflicts = INITIAL_CONFLICT_BUDGET;
    loop {
        let bound = least_bound.saturating_add(slack);
        if let Some(limit) = get_nearby_limit(question, bound) {
            return match solve_within(question, limit, None, backend, worker)? {
                Verdict::Satisfiable(cells) => make_found_result(question, &cells),
                Verdict::Unsatisfiable => Ok(Some(MethodResult::None(None))),
                Verdict::Unknown => Err(make_no_verdict_error()),
            };
        }
        match solve_within(question, bound, Some(conflicts), backend, worker)? {
            Verdict::Satisfiable(cells) => return make_found_result(question, &cells),
            Verdict::Unsatisfiable => slack += 1 + slack / 2,
            Verdict::Unknown => {
                slack += 1;
                conflicts = conflicts.saturating_mul(2);
            }
        }
    }
}

/// The question's own bound, if it is so little above this one that a formula for this one would save nothing.
pub(super) fn get_nearby_limit(question: &Question, bound: i64) -> Option<i64> {
    let near = bound.saturating_add(question.order() as i64);
    question.effective_bound().filter(|&limit| limit <= near)
}

fn solve_within(
    question: &Question,
    bound: i64,
    conflicts: Option<u32>,
    backend: Backend,
    worker: &Worker,
) -> Result<Verdict<Vec<i64>>> {
    let formula = build_bounded_formula(&question.with_bound(bound), Encoding::Network)?;
    worker.count_case();
    let verdict = backend
        .load_formula(&formula.cnf, worker)?
        .solve(conflicts)?;
    Ok(match verdict {
        Verdict::Satisfiable(model) => Verdict::Satisfiable(decode_sat_cells(&formula, &model)?),
        Verdict::Unsatisfiable => Verdict::Unsatisfiable,
        Verdict::Unknown => Verdict::Unknown,
    })
}

/// The value of each cell in an SMT solver's model.
pub fn decode_smt_cells(question: &Question, model: &Model) -> Result<Vec<i64>> {
    let mut cells = Vec::new();
    for cell in 0..question.shape.cell_count() {
        let name = smt::format_cell_name(question.shape, cell);
        let Some(value) = model.get(&name) else {
            return Err(Error::input(format!(
                "the model lacks {name}: it answers a different formula"
            )));
        };
        let Ok(value) = i64::try_from(value) else {
            return Err(Error::limit(format!(
                "the model's {name} is over the limit of 64 bits"
            )));
        };
        cells.push(value);
    }
    Ok(cells)
}

/// The value of each cell in a SAT solver's model.
pub fn decode_sat_cells(formula: &Formula, model: &Assignment) -> Result<Vec<i64>> {
    formula
        .decode_cells(|lit| model.is_true(lit))
        .ok_or_else(|| Error::internal("a model leaves a cell empty"))
}

/// A solver that was given no limit and still has no verdict must never pass for having found nothing.
pub fn make_no_verdict_error() -> Error {
    Error::solver("the SAT solver ended without a verdict")
}
