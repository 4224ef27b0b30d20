//! The prover for `arithmetic-1`, which refutes conditions over all integers. The kernel checks each of its proofs.
//!
//! It first tries a short branch-and-cut search, which finds a contradiction among the conditions and the identities at
//! any order. For a small grid it then goes through the tables of frequencies and their patterns, which decides the
//! question. For a grid that is mostly given, branch and cut goes on instead.

mod cuts;
pub mod explanation;
mod proof;
mod search;
mod separation;
mod simplex;

use super::engines::MethodGroup;
use super::method::{Method, Priority, ResourceRequest, SolveContext};
use super::method_result::{MethodResult, accept_cells};
use sdsq_kernel::arithmetic::system::System;
use sdsq_kernel::constraint::ConstraintType;
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::lemma::Lemma;
use sdsq_runtime::work::Worker;
use sdsq_square::question::Question;
use search::{Halt, Strategy, refute_system};

/// Building the system of a larger grid would hold up the other methods.
const MAX_CELLS: usize = 128 * 128;
/// The work of a short search is this for each node of the system, and at least the minimum.
const SHORT_BUDGET_PER_NODE: u64 = 2_000;
const MIN_SHORT_BUDGET: u64 = 10_000_000;
/// The work of a long search, which takes some minutes.
const LONG_BUDGET: u64 = 20_000_000_000;
/// The patterns of a grid with up to so many cells outside its listing are enumerated. That includes order 5.
const MAX_ENUMERATED_CELLS: usize = 16;
const MAX_ENUMERATED_LABELS: usize = 9;
const MAX_ENUMERATED_ORDER: usize = 5;
/// Up to so many patterns, those of order 4, the enumeration takes seconds.
const MAX_QUICK_PATTERNS: f64 = 1e8;

pub(super) const METHOD: Method = Method {
    name: "branch and cut",
    group: MethodGroup::Sat,
    credit: |_| "arithmetic",
    is_complete: true,
    constraint_types: ConstraintType::WITH_CONDITIONS,
    request_resources,
    run: |context, _, worker| {
        let question = context.question;
        let is_mostly_given = 2 * question.givens().count() >= question.shape.cell_count();
        let is_long =
            context.expects_none || is_mostly_given || question.order() <= MAX_ENUMERATED_ORDER;
        solve_question(
            question,
            if is_long { Effort::Long } else { Effort::Short },
            worker,
        )
    },
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    /// About a twentieth of a second, and more for a large grid.
    Short,
    Long,
}

fn request_resources(context: &SolveContext) -> Result<Option<ResourceRequest>> {
    let question = context.question;
    let priority = if context.expects_none || context.patterns <= MAX_QUICK_PATTERNS {
        Priority::Likely
    } else {
        Priority::Background
    };
    Ok(
        (question.conditions().is_some() && question.shape.cell_count() <= MAX_CELLS)
            .then(|| ResourceRequest::new_single_thread(priority)),
    )
}

/// A square, or a none with the steps of its proof as lemmas. `None` if the search reaches a limit first. The question
/// must be presolved.
pub fn solve_question(
    question: &Question,
    effort: Effort,
    worker: &Worker,
) -> Result<Option<MethodResult>> {
    if question.variable_count() > 0 || question.shape.cell_count() > MAX_CELLS {
        return Ok(None);
    }
    let system = match System::from_model(question) {
        Err(Error::Limit(_)) => return Ok(None),
        built => built?,
    };
    let mut stages = vec![(
        Strategy::Axioms,
        MIN_SHORT_BUDGET.max(SHORT_BUDGET_PER_NODE * system.circuit.nodes().len() as u64),
    )];
    if effort == Effort::Long {
        let is_small = system.listing.as_ref().is_some_and(|listing| {
            listing.len() <= MAX_ENUMERATED_LABELS
                && system.cells.len() - listing.len() <= MAX_ENUMERATED_CELLS
        });
        stages.push((
            if is_small {
                Strategy::Patterns
            } else {
                Strategy::Axioms
            },
            LONG_BUDGET,
        ));
    }
    for (strategy, budget) in stages {
        worker.count_case();
        match refute_system(&system, strategy, budget, worker) {
            Ok(steps) => {
                return Ok(Some(MethodResult::None(Some(
                    steps.into_iter().map(Lemma::Step).collect(),
                ))));
            }
            // The system relaxes the rules of some schemes, so a solution need not be a square.
            Err(Halt::Solution(cells)) => {
                if let Some(square) = accept_cells(question, &cells)? {
                    return Ok(Some(square));
                }
            }
            Err(Halt::Exhausted) => {}
            Err(Halt::Failed(error)) => return Err(error),
        }
    }
    Ok(None)
}

/// Whether a short search shows that the question has no square. Bisection with it gives an objective its bound.
pub fn is_refuted_quickly(question: &Question, worker: &Worker) -> Result<bool> {
    Ok(matches!(
        solve_question(&question.to_presolved(), Effort::Short, worker)?,
        Some(MethodResult::None(_))
    ))
}
