//! Ways to meet every square of a question, with no symmetry broken. They serve puzzles and short lists.
//!
//! | Way | Why it misses no square |
//! |---|---|
//! | [`enumerate_by_sat`] | It rules out only the squares that it has met, and asks again until the solver has no more. |
//! | [`enumerate_by_patterns`] | Every square is a member of the family of its pattern. |
//! | [`enumerate_by_completion`] | It tries each of the values in each open cell. |
//! | [`enumerate_by_plans`] | Every square is a filling of its plan, with the border in some order. |

use itertools::Itertools;
use sdsq_logic::formula::build_bounded_formula;

use super::whole_by_sat::{decode_sat_cells, get_nearby_limit, make_no_verdict_error};
use sdsq_cases::completion::Completion;
use sdsq_cases::pattern::enumerator::PatternEnumerator;
use sdsq_cases::pattern::family::Family;
use sdsq_cases::pattern::frequencies::FrequencyTables;
use sdsq_cases::plan::Plan;
use sdsq_cases::plan::border_permutations::for_each_border_order;
use sdsq_cases::plan::fill::{Filler, compute_targets};
use sdsq_cases::plan::space::{MAX_BOUND, PlanSpace};
use sdsq_kernel::error::Error;
use sdsq_kernel::formula::{Encoding, Formula};
use sdsq_kernel::rules::Rules;
use sdsq_kernel::shape::{Kind, Kinds, Scheme};
use sdsq_logic::solver::{Backend, Verdict};
use sdsq_runtime::lattice::Overflow;
use sdsq_runtime::work::{Visit, Worker};
use sdsq_square::Square;
use sdsq_square::question::Question;

/// Visits the squares of a bounded question that do not have this value in this cell.
pub fn enumerate_by_sat<E: From<Error>>(
    question: &Question,
    unless: Option<(usize, i64)>,
    backend: Backend,
    worker: &Worker,
    visit: Visit<[i64], E>,
) -> Result<(), E> {
    let question = &question.to_presolved();
    // The network encoding breaks symmetries unless something is held in place.
    let encoding = if question.has_positional_constraints() {
        Encoding::Network
    } else {
        Encoding::Reference
    };
    let formula = build_bounded_formula(question, encoding)?;
    let mut solver = backend.load_formula(&formula.cnf, worker)?;
    if let Some(entry) = unless
        && let Some(clause) = create_blocking_clause(&formula, [entry])
    {
        solver.add_clause(&clause);
    }
    loop {
        let cells = match solver.solve(None)? {
            Verdict::Satisfiable(model) => decode_sat_cells(&formula, &model)?,
            Verdict::Unsatisfiable => return Ok(()),
            Verdict::Unknown => return Err(make_no_verdict_error().into()),
        };
        visit(&cells)?;
        if let Some(clause) = create_blocking_clause(&formula, cells.into_iter().enumerate()) {
            solver.add_clause(&clause);
        }
    }
}

/// Says that not all these cells hold these values. `None` if one of them cannot anyway.
fn create_blocking_clause(
    formula: &Formula,
    entries: impl IntoIterator<Item = (usize, i64)>,
) -> Option<Vec<i32>> {
    let mut clause = Vec::new();
    for (cell, value) in entries {
        let options = formula.cells.get(cell)?;
        let &(_, holds_value) = options.iter().find(|&&(option, _)| option == value)?;
        // A cell that can hold nothing else has a constant, which adds nothing to the clause.
        clause.extend((!holds_value).to_dimacs());
    }
    Some(clause)
}

/// The same under one bound after another, each larger than the last. It ends only at the question's own bound.
pub fn enumerate_by_sat_within_growing_bounds<E: From<Error>>(
    question: &Question,
    first: i64,
    unless: Option<(usize, i64)>,
    backend: Backend,
    worker: &Worker,
    visit: Visit<[i64], E>,
) -> Result<(), E> {
    let mut bound = first;
    loop {
        if let Some(limit) = get_nearby_limit(question, bound) {
            return enumerate_by_sat(&question.with_bound(limit), unless, backend, worker, visit);
        }
        enumerate_by_sat(&question.with_bound(bound), unless, backend, worker, visit)?;
        bound = bound.saturating_add(1 + bound / 2);
    }
}

/// Visits the squares of a question, or with no bound the smallest few of each family: more than one if it has more.
pub fn enumerate_by_patterns<E: From<Error>>(
    question: &Question,
    worker: &Worker,
    visit: Visit<[i64], E>,
) -> Result<(), E> {
    let rules = question.build_rules();
    let enumerator = PatternEnumerator::new(FrequencyTables::new(question, &rules, false));
    enumerator.tables.for_each_table(worker, &mut |table| {
        enumerator.for_each_pattern(
            table,
            worker,
            &mut |family| match question.effective_bound() {
                Some(bound) => family.for_each_member(bound, worker, &mut |cells| {
                    if question.meets_conditions(cells)? {
                        visit(cells)
                    } else {
                        Ok(())
                    }
                }),
                None if question.conditions().is_some() => Err(Error::internal(
                    "the members of a family cannot be filtered by conditions without a bound",
                )
                .into()),
                None => visit_a_few_members(family, &rules, worker, visit),
            },
        )
    })
}

/// Enough members to show whether the family has none, one or more.
fn visit_a_few_members<E: From<Error>>(
    family: &Family,
    rules: &Rules,
    worker: &Worker,
    visit: Visit<[i64], E>,
) -> Result<(), E> {
    if rules.allowed.has_sets() {
        for cells in family.find_members(2, worker)? {
            visit(&cells)?;
        }
        return Ok(());
    }
    // With no sets to keep to, a family that is more than a point has endlessly many members.
    let required = if family.dimension() == 0 { 1 } else { 2 };
    let mut bound: i64 = 2;
    while family.count_members(bound, worker)? < required {
        bound = bound.checked_mul(2).ok_or_else(|| Error::from(Overflow))?;
    }
    family.for_each_member(bound, worker, visit)
}

/// Visits the squares that are made of these values, by backtracking from the given cells.
pub fn enumerate_by_completion<E: From<Error>>(
    question: &Question,
    values: &[i64],
    worker: &Worker,
    visit: Visit<[i64], E>,
) -> Result<(), E> {
    let rules = question.build_rules();
    let Some(mut completion) = Completion::new(question, &rules, values) else {
        return Ok(());
    };
    let visit_answer = &mut |cells: &[i64]| visit_if_answer(question, &rules, cells, worker, visit);
    let is_exhaustive =
        completion.for_each_grid(u64::MAX, &mut worker.create_rng(), worker, visit_answer)?;
    debug_assert!(is_exhaustive);
    Ok(())
}

/// The bound for [`enumerate_by_plans`], if it can take the question.
pub fn get_plannable_bound(question: &Question) -> Option<i64> {
    let is_ordinary = question.scheme() == Scheme::Border && question.order() > 1;
    question
        .effective_bound()
        .filter(|&bound| is_ordinary && bound <= MAX_BOUND)
}

/// Visits the squares of every plan within the bound, with its border in every order.
pub fn enumerate_by_plans<E: From<Error>>(
    question: &Question,
    bound: i64,
    worker: &Worker,
    visit: Visit<[i64], E>,
) -> Result<(), E> {
    let rules = question.build_rules();
    // A diagonal may have two sums and a core has none in the plan, so those are left to the last check.
    let kinds = Kinds::from_iter(question.is_bidirectional().then_some(Kind::Bidirectional));
    let planned_rules = Rules::new(question.shape, &kinds);
    let mut filler = None;
    let space = PlanSpace::for_squares(question, bound).with_transposes();
    space.for_each_plan(worker, &mut |plan| {
        for_each_border_order(question, plan, worker, &mut |pinned_plan| {
            let plan = &pinned_plan.plan;
            if question.is_bidirectional() && !has_bidirectional_border(plan) {
                return Ok(());
            }
            // Every pinned plan pins the same cells.
            let filler =
                filler.get_or_insert_with(|| Filler::new(&planned_rules, &pinned_plan.pins));
            let targets = compute_targets(&planned_rules, pinned_plan, || false);
            let slots = (0..plan.values.len()).collect();
            worker.tick(30 * question.shape.cell_count() as u64)?;
            filler.for_each_filling(
                (pinned_plan, &targets),
                slots,
                u64::MAX,
                worker,
                &mut |slots| {
                    let cells = slots
                        .iter()
                        .map(|&slot| plan.values[slot as usize])
                        .collect_vec();
                    visit_if_answer(question, &rules, &cells, worker, visit)
                },
            )
        })
    })
}

/// Whether the last column and the last row each start with a value of the corner's frequency.
fn has_bidirectional_border(plan: &Plan) -> bool {
    let corner_frequency = plan.frequencies[plan.corner()];
    (0..2).all(|side| plan.frequencies[plan.get_side_slots(side).start] == corner_frequency)
}

fn visit_if_answer<E: From<Error>>(
    question: &Question,
    rules: &Rules,
    cells: &[i64],
    worker: &Worker,
    visit: Visit<[i64], E>,
) -> Result<(), E> {
    worker.tick(200 * cells.len() as u64)?;
    let square = Square::from_integers(question.shape, cells);
    if question.list_objections(rules, &square).is_empty() {
        visit(cells)?;
    }
    Ok(())
}
