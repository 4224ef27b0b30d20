//! The methods of the Z3 engine: the whole question as one formula, and drawn plans.
//!
//! The whole formula ranges over all integers, so it can show that there is no square, but it is slow to find one. Held
//! to a likely plan, the same formula is soon solved or given up. So plans are tried one after another in one
//! incremental solver, beside the whole question or alternating with it.
//!
//! A plan that fails means nothing. "None" comes only from a fresh solver that has seen just the whole formula.

use sdsq_kernel::constraint::ConstraintType;
use std::collections::HashSet;

use itertools::Itertools;

use super::engines::MethodGroup;
use super::method::{Method, Priority, ResourceRequest};
use super::method_result::{MethodResult, build_square};
use super::whole_by_sat::decode_smt_cells;
use sdsq_cases::plan::draw::{PinnedPlan, PlanSampler};
use sdsq_cases::plan::sampling::SamplingParameters;
use sdsq_kernel::error::Result;
use sdsq_kernel::formula::Encoding;
use sdsq_kernel::rules::list_border_cells;
use sdsq_kernel::shape::{Kind, Scheme};
use sdsq_logic::formula::smt::{self, Symmetries};
use sdsq_logic::solver::Verdict;
use sdsq_logic::solver::smt_output::Model;
use sdsq_logic::solver::z3::{Query, Z3};
use sdsq_runtime::work::{Random, Worker};
use sdsq_square::question::Question;

/// Below this order the whole question is settled sooner than a plan is found.
const MIN_PLANNED_ORDER: usize = 4;
/// How many plans are drawn in the first round. It doubles with each round.
const INITIAL_DRAWS: u64 = 256;
/// Z3's units of work on the whole question in the first round. They double too.
const INITIAL_WHOLE_BUDGET: u32 = 2_000_000;
/// Times the fifth power of the order, which the formula grows with. A plan that fills seldom needs more.
const PLAN_BUDGET: u32 = 100;

pub(super) const WHOLE: Method = Method {
    name: "one formula by Z3",
    group: MethodGroup::Z3,
    credit: |_| "z3",
    is_complete: true,
    constraint_types: ConstraintType::WITH_CONDITIONS,
    request_resources: |_| Ok(Some(ResourceRequest::new(Priority::Background))),
    run: |context, _, worker| solve_whole_question(context.question, worker).map(Some),
};

pub(super) const PLANS: Method = Method {
    name: "plans by Z3",
    group: MethodGroup::Z3,
    credit: |_| "z3",
    is_complete: false,
    constraint_types: ConstraintType::WITH_CONDITIONS,
    request_resources: |context| {
        Ok((context.threads > 1).then(|| ResourceRequest::new(Priority::Background)))
    },
    run: |context, _, worker| solve_plans(context.question, worker),
};

/// The whole question. Alone on one thread it alternates with the plans, in a way that a seed repeats.
fn solve_whole_question(question: &Question, worker: &Worker) -> Result<MethodResult> {
    let cell_names = list_cell_names(question);
    let seed = worker.control().seed as u32;
    let formula = smt::build_assertions(question, Encoding::Smt2, Symmetries::Broken)?;
    let mut plan_solver = match worker.control().threads {
        1 => PlanSolver::new(question, &cell_names, worker)?,
        _ => None,
    };
    let mut round = 0;
    loop {
        let mut budget = None;
        if let Some(plan_solver) = &mut plan_solver {
            if let Some(model) = plan_solver.try_plans(INITIAL_DRAWS << round)? {
                return decode_square(question, &model);
            }
            // A budget beyond Z3's 32 bits is no limit.
            budget = INITIAL_WHOLE_BUDGET.checked_mul(1 << round);
        }
        let query = Query {
            assertions: "",
            constant_names: &cell_names,
            budget,
        };
        match Z3::load_assertions(&formula, seed.wrapping_add(round), worker)?.solve_query(query)? {
            Verdict::Satisfiable(model) => return decode_square(question, &model),
            Verdict::Unsatisfiable => return Ok(MethodResult::None(None)),
            Verdict::Unknown if budget.is_none() => {
                return Ok(MethodResult::Unknown("Z3 gave up".into()));
            }
            Verdict::Unknown => round += 1,
        }
    }
}

/// Plans alone, for a thread beside the one that has the whole question.
fn solve_plans(question: &Question, worker: &Worker) -> Result<Option<MethodResult>> {
    let cell_names = list_cell_names(question);
    let Some(mut plan_solver) = PlanSolver::new(question, &cell_names, worker)? else {
        return Ok(None);
    };
    let Some(model) = plan_solver.try_plans(u64::MAX)? else {
        return Ok(None);
    };
    decode_square(question, &model).map(Some)
}

fn list_cell_names(question: &Question) -> Vec<String> {
    let cells = 0..question.shape.cell_count();
    cells
        .map(|cell| smt::format_cell_name(question.shape, cell))
        .collect()
}

fn decode_square(question: &Question, model: &Model) -> Result<MethodResult> {
    let cells = decode_smt_cells(question, model)?;
    Ok(MethodResult::Square(build_square(question, &cells)?))
}

/// One solver that holds the question's formula, and is asked about one drawn plan after another.
struct PlanSolver<'a> {
    question: &'a Question,
    cell_names: &'a [String],
    worker: &'a Worker,
    sampler: PlanSampler<'a>,
    solver: Z3<'a>,
    random: Random,
    /// How many draws were made, and how many of them went to the solver.
    drawn: u64,
    tried: u32,
    /// The plans that were tried with their borders in any order. Small orders have few, which come again and again.
    seen: HashSet<String>,
}

impl<'a> PlanSolver<'a> {
    /// `None` if the question has no use for plans.
    fn new(
        question: &'a Question,
        cell_names: &'a [String],
        worker: &'a Worker,
    ) -> Result<Option<PlanSolver<'a>>> {
        if question.scheme() != Scheme::Border || question.order() < MIN_PLANNED_ORDER {
            return Ok(None);
        }
        let Some(sampler) = PlanSampler::new(question) else {
            return Ok(None);
        };
        // A plan's border comes in any order, so the formula must not prefer one.
        let formula = smt::build_assertions(question, Encoding::Smt2, Symmetries::Kept)?;
        let solver = Z3::load_assertions(&formula, worker.control().seed as u32, worker)?;
        Ok(Some(PlanSolver {
            question,
            cell_names,
            worker,
            sampler,
            solver,
            random: worker.create_rng(),
            drawn: 0,
            tried: 0,
            seen: HashSet::new(),
        }))
    }

    fn try_plans(&mut self, draws: u64) -> Result<Option<Model>> {
        for _ in 0..draws {
            self.worker.tick(1000 * self.question.order() as u64)?;
            let Some(assertions) = self.draw_assertions() else {
                continue;
            };
            self.worker.count_case();
            self.tried += 1;
            let query = Query {
                assertions: &assertions,
                constant_names: self.cell_names,
                budget: Some(self.get_budget()),
            };
            if let Verdict::Satisfiable(model) = self.solver.solve_query(query)? {
                return Ok(Some(model));
            }
        }
        Ok(None)
    }

    /// `None` if the draw failed, or gave a plan that was tried before.
    fn draw_assertions(&mut self) -> Option<String> {
        self.drawn += 1;
        let sampling = SamplingParameters::for_solver(self.question, self.drawn, &mut self.random);
        let pinned_plan = self.sampler.draw_pinned_plan(sampling, &mut self.random)?;
        // A border in the order in which it was drawn seldom fits a core. But blocks need that order.
        let in_order = !self.question.has_kind(Kind::Concentric) || !pinned_plan.blocks.is_empty();
        let assertions = build_plan_assertions(self.question, &pinned_plan, in_order);
        let is_new = in_order || self.seen.insert(assertions.clone());
        is_new.then_some(assertions)
    }

    /// Every 4th plan gets twice the usual budget, every 16th four times, and so on.
    fn get_budget(&self) -> u32 {
        let n = self.question.order() as u32;
        let usual = PLAN_BUDGET.saturating_mul(n.saturating_pow(5));
        usual.saturating_mul(1 << (self.tried.trailing_zeros() / 2))
    }
}

/// Holds the formula to a pinned plan. Unless the border is `in_order`, each side takes its values in any order.
pub fn build_plan_assertions(
    question: &Question,
    pinned_plan: &PinnedPlan,
    in_order: bool,
) -> String {
    let n = question.order();
    let plan = &pinned_plan.plan;
    let holds = |cell: usize, slot: usize| {
        let name = smt::format_cell_name(question.shape, cell);
        let value = smt::format_integer(plan.values[slot]);
        format!("(= {name} {value})")
    };
    let mut terms = Vec::new();
    for (slot, cell) in list_border_cells(0, n, n).into_iter().enumerate() {
        let frequency = smt::format_frequency_name(question.shape, 0, cell);
        let takes = |slot: usize| {
            format!(
                "(and {} (= {frequency} {}))",
                holds(cell, slot),
                plan.frequencies[slot]
            )
        };
        // Sorted, so that two draws of the same plan give the same text.
        let candidates = plan
            .get_candidate_slots(slot, in_order)
            .sorted_by_key(|&slot| plan.values[slot]);
        terms.push(smt::apply_operator("or", candidates.map(takes)));
    }
    for &(cell, slot) in &pinned_plan.pins {
        terms.push(holds(cell, slot));
    }
    terms
        .iter()
        .map(|term| format!("(assert {term})\n"))
        .collect()
}
