//! Fills plans with a SAT solver.
//!
//! Once a plan settles the values and their frequencies, each line has a fixed sum, and the formula is far smaller than
//! that of the whole question. There are two phases:
//!
//! 1. Likely plans are drawn, and each gets a small budget of conflicts. A failure here means nothing.
//! 2. If the question has a bound, every plan within it is solved to the end. Every square has one of those plans, so
//!    if none can be filled there is no square.

use itertools::Itertools;
use sdsq_kernel::constraint::ConstraintType;
use sdsq_logic::formula::build_plan_formula;

use super::engines::MethodGroup;
use super::method::{Method, Priority, ResourceRequest, SolveContext};
use super::method_result::MethodResult;
use super::whole_by_sat::{decode_sat_cells, make_no_verdict_error};
use sdsq_cases::plan::draw::{PinnedPlan, PlanSampler};
use sdsq_cases::plan::sampling::SamplingParameters;
use sdsq_cases::plan::space::{MAX_BOUND, PlanSpace};
use sdsq_kernel::error::Result;
use sdsq_kernel::formula::Formula;
use sdsq_kernel::rules::{Rules, list_border_cells};
use sdsq_kernel::shape::{Kind, Scheme};
use sdsq_logic::formula::size;
use sdsq_logic::solver::{Backend, Verdict};
use sdsq_runtime::work::{EarlyExit, Worker, WorkerGroup, catch_early_exit};
use sdsq_square::Square;
use sdsq_square::question::Question;

/// How many likely plans are drawn before all within the bound are gone through.
const DEFAULT_DRAWS: u64 = 300_000;
/// Under a wide bound or given cells, likely plans are a poorer guess.
const CONSTRAINED_DRAWS: u64 = 3000;
/// Going through all plans is nearly as quick as drawing at this order, and quicker below it.
const DRAWS_AT_ORDER_5: u64 = 300;
/// A plan that fills at all nearly always does so within this many conflicts for each cell.
const CONFLICTS_PER_CELL: u32 = 4;

pub(super) const METHOD: Method = Method {
    name: "plans by SAT",
    group: MethodGroup::Sat,
    credit: |engine| engine.backend().name(),
    is_complete: true,
    constraint_types: ConstraintType::ELEMENTARY,
    request_resources,
    run: |context, group, worker| {
        solve_question(context.question, context.engine.backend(), group, worker)
    },
};

fn request_resources(context: &SolveContext) -> Result<Option<ResourceRequest>> {
    let question = context.question;
    let applies = question.scheme() == Scheme::Border;
    // It can say none only within a bound.
    let priority = match question.effective_bound() {
        Some(_) => context.enumeration_priority(),
        None => Priority::Fallback,
    };
    let bound = context
        .likely_bound()
        .min(question.effective_bound().unwrap_or(i64::MAX));
    Ok(applies.then(|| {
        ResourceRequest::new(priority).with_formula(size::estimate_plan(&context.rules, bound))
    }))
}

fn solve_question(
    question: &Question,
    backend: Backend,
    group: &WorkerGroup,
    worker: &Worker,
) -> Result<Option<MethodResult>> {
    let filler = SatFiller {
        question,
        rules: question.build_rules(),
        backend,
        worker,
    };
    let Some(bound) = question
        .effective_bound()
        .filter(|&bound| bound <= MAX_BOUND)
    else {
        return Ok(filler.try_drawn_plans(u64::MAX)?.map(MethodResult::Square));
    };
    if let Some(square) = filler.try_drawn_plans(get_draw_budget(question, bound))? {
        return Ok(Some(MethodResult::Square(square)));
    }
    Ok(match filler.try_every_plan(bound, group)? {
        Some(square) => Some(MethodResult::Square(square)),
        None => group.finish_share().then_some(MethodResult::None(None)),
    })
}

fn get_draw_budget(question: &Question, bound: i64) -> u64 {
    match question.order() {
        order if bound > 2 * order as i64 => CONSTRAINED_DRAWS,
        ..=4 => 0,
        5 => DRAWS_AT_ORDER_5,
        _ if question.has_positional_constraints() => CONSTRAINED_DRAWS,
        _ => DEFAULT_DRAWS,
    }
}

pub struct SatFiller<'a> {
    pub question: &'a Question,
    pub rules: Rules,
    pub backend: Backend,
    pub worker: &'a Worker,
}

impl SatFiller<'_> {
    fn try_drawn_plans(&self, draws: u64) -> Result<Option<Square>> {
        let Some(sampler) = PlanSampler::new(self.question) else {
            return Ok(None);
        };
        let n = self.question.order();
        let mut random = self.worker.create_rng();
        let mut tried = 0u32;
        for attempt in 0..draws {
            self.worker.tick(1000 * n as u64)?;
            let sampling = SamplingParameters::for_solver(self.question, attempt, &mut random);
            let Some(pinned_plan) = sampler.draw_pinned_plan(sampling, &mut random) else {
                continue;
            };
            tried += 1;
            // Every 4th plan gets twice the budget, every 16th four times, and so on.
            let doublings = (tried.trailing_zeros() / 2).min(8);
            let conflicts = (CONFLICTS_PER_CELL * (n * n) as u32) << doublings;
            // A border in the order in which it was drawn seldom fits a core. But blocks need that order.
            let in_order =
                !self.question.has_kind(Kind::Concentric) || !pinned_plan.blocks.is_empty();
            if let Some(square) = self.fill_pinned_plan(&pinned_plan, in_order, Some(conflicts))? {
                return Ok(Some(square));
            }
        }
        Ok(None)
    }

    /// This worker's share of the plans within the bound.
    fn try_every_plan(&self, bound: i64, group: &WorkerGroup) -> Result<Option<Square>> {
        // If reordering lines keeps every answer, one order of the border stands for all.
        let in_order = self.question.is_class_invariant();
        let mut claim_next = group.distributor.create_claimer();
        let space = PlanSpace::for_squares(self.question, bound);
        catch_early_exit(space.for_each_plan(self.worker, &mut |plan| {
            if claim_next()
                && let Some(square) =
                    self.fill_pinned_plan(&PinnedPlan::from(plan.clone()), in_order, None)?
            {
                return Err(EarlyExit::With(square));
            }
            Ok(())
        }))
    }

    /// With no limit on conflicts and no blocks, `None` means that the pinned plan has no filling.
    fn fill_pinned_plan(
        &self,
        pinned_plan: &PinnedPlan,
        in_order: bool,
        conflicts: Option<u32>,
    ) -> Result<Option<Square>> {
        self.worker.count_case();
        let formula = self.build_formula(pinned_plan, in_order)?;
        let verdict = self
            .backend
            .load_formula(&formula.cnf, self.worker)?
            .solve(conflicts)?;
        let model = match verdict {
            Verdict::Satisfiable(model) => model,
            Verdict::Unknown if conflicts.is_none() => return Err(make_no_verdict_error()),
            Verdict::Unsatisfiable | Verdict::Unknown => return Ok(None),
        };
        let slot_of = |value: i64| {
            let slot = pinned_plan
                .plan
                .values
                .iter()
                .position(|&other| other == value);
            debug_assert!(slot.is_some(), "the formula allows only the plan's values");
            slot.unwrap_or(0) as u32
        };
        let slots = decode_sat_cells(&formula, &model)?
            .into_iter()
            .map(slot_of)
            .collect();
        let square = pinned_plan.to_square(self.question, slots);
        // Blocks become variables with no eye on the letters that are to stay free.
        let is_answer = pinned_plan.blocks.is_empty()
            || self
                .question
                .list_objections(&self.rules, &square)
                .is_empty();
        Ok(is_answer.then_some(square))
    }

    /// Unless the border is `in_order`, the formula itself chooses the order of each side, so no arrangement is lost.
    pub fn build_formula(&self, pinned_plan: &PinnedPlan, in_order: bool) -> Result<Formula> {
        let plan = &pinned_plan.plan;
        let bound = plan
            .values
            .iter()
            .map(|value| value.abs())
            .max()
            .unwrap_or(0);
        size::check_clause_count(size::estimate_plan(&self.rules, bound))?;
        let domains = self.compute_domains(pinned_plan, in_order);
        if domains.iter().any(Vec::is_empty) {
            return Ok(Formula::new_contradiction());
        }
        let by_value = plan.values.iter().zip(&plan.frequencies).sorted_unstable();
        let (values, frequencies): (Vec<i64>, Vec<usize>) = by_value.unzip();
        Ok(build_plan_formula(
            &self.rules,
            values,
            &frequencies,
            domains,
        ))
    }

    /// By cell, the values that it may hold, ascending.
    fn compute_domains(&self, pinned_plan: &PinnedPlan, in_order: bool) -> Vec<Vec<i64>> {
        let plan = &pinned_plan.plan;
        let n = plan.order();
        let available_slots = pinned_plan
            .get_remaining_counts()
            .into_iter()
            .positions(|copies| copies > 0);
        let inner_values = available_slots
            .map(|slot| plan.values[slot])
            .sorted_unstable()
            .collect_vec();
        let mut domains = vec![inner_values; n * n];
        for (slot, cell) in list_border_cells(0, n, n).into_iter().enumerate() {
            domains[cell] = plan.values[plan.get_candidate_slots(slot, in_order)].to_vec();
            domains[cell].sort_unstable();
        }
        for &(cell, slot) in &pinned_plan.pins {
            domains[cell] = vec![plan.values[slot]];
        }
        for (cell, given) in self.question.givens() {
            domains[cell].retain(|&value| value == given);
        }
        domains
    }
}
