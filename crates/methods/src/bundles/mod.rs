//! Builds a square with nearly 2n variables, with no search.
//!
//! A *bundle* is a set of values of which every line holds each equally often. The lines see only its sum, so all its
//! members but one are free. Here four bundles take up all of the border but a few single values. That leaves a handful
//! of unknowns at any order, and a `design` is a way to assign the single values for which their lines can be solved.

mod concentric;
mod design;
mod solve;

use rand::RngExt;
use sdsq_kernel::constraint::ConstraintType;

use super::engines::MethodGroup;
use super::method::{Method, Priority, ResourceRequest, SolveContext};
use super::method_result::MethodResult;
use concentric::RING_DESIGNS;
use design::Design;
use sdsq_kernel::error::Result;
use sdsq_kernel::rules::Rules;
use sdsq_kernel::shape::{Kind, Kinds, Scheme};
use sdsq_runtime::work::{Random, Worker};
use sdsq_square::Square;
use sdsq_square::question::Question;
use solve::SolvedDesign;

/// Designs whose lines can be solved at every order that they fit, with the variables that they give.
const DESIGNS: &[&str] = &[
    // Odd orders: 2n−8.
    "v1 u0 u1 v1 | u1 u1 | v1 v0 | v1 u1 v1 u1",
    // Even orders: 2n−9.
    "v1 v1 v2 v2 | u2 u0 v2 u2 | u0 u2 v2 u2 | c v0 u1 v1 v2 u2 v2 u1 u2",
    // Magic, odd orders: 2n−10.
    "u0 u0 v0 v0 | v0 u0 | v0 u0 | u1 v1 u0 v1",
    // Magic, even orders: 2n−10.
    "u0 u0 u2 u2 | u2 v1 v1 v2 | v1 v2 u2 v1 | v0 c u2 u2 v2 c c u2 v1",
    // Bidirectional, odd orders: 2n−10.
    "u1 v2 v2 v2 | v0 u0 c u1 u1 v2 | c u1 u1 v0 u0 v2 | c u3 u1 u2 v2 v0 v1 u3 v3 c u3 u0 v1 v1 v0 u0",
    // Bidirectional, even orders: 2n−9.
    "u1 v2 u0 u0 | c u2 v0 v1 | c v1 v0 u2 | c u2 u1 v2 v1 u0 v1 v0 u2",
    // Perfect, odd orders: 2n−12.
    "u1 u2 u1 v2 | v1 u3 u0 c v0 v3 | v0 v3 c u0 u3 v1 | c u3 u2 u1 v3 v0 c u3 v2 v1 u0 u3 v1 u0 v0 v1",
    // Perfect, even orders: 2n−15.
    "v4 u3 u3 v0 | v1 u0 v1 v3 u2 u4 u0 v2 | c u1 u2 c v3 u4 v2 v0 \
     | c u2 u3 u4 u1 v4 v4 v1 u0 v1 v3 v2 u3 u1 v3 v1 u3 v3 u4 u2 v2 u2 v0 u4 v2",
];
/// Up to this order, designs that happen to work for one order alone are common enough to be worth drawing.
const MAX_SAMPLED_ORDER: usize = 16;
/// How often a design is drawn afresh, rather than varied from the last one that could be solved.
const RESTART_PROBABILITY: f64 = 0.1;
const DOWNHILL_PROBABILITY: f64 = 0.002;
/// From this order on, other methods would only cost time and memory.
const MIN_EXCLUSIVE_ORDER: usize = 30;
/// How often numbers are picked for a solved design before it is given up.
const MAX_INSTANTIATIONS: i64 = 200;

pub(super) const METHOD: Method = Method {
    name: "bundles",
    group: MethodGroup::Search,
    credit: |_| "search",
    is_complete: false,
    constraint_types: ConstraintType::ELEMENTARY,
    request_resources,
    run: |context, _, worker| {
        Ok(search_square(context.question, &context.rules, worker)?.map(MethodResult::Square))
    },
};

fn request_resources(context: &SolveContext) -> Result<Option<ResourceRequest>> {
    let question = context.question;
    let applies = matches!(question.scheme(), Scheme::Border | Scheme::Trivial)
        && !question.has_positional_constraints()
        && question.effective_bound().is_none()
        && !question.allowed().has_sets()
        && question.stated_frequencies().is_empty()
        && is_preferred(question);
    if !applies {
        return Ok(None);
    }
    let is_known = find_known_design(question, &context.rules).is_some();
    if !is_known && question.has_kind(Kind::Concentric) {
        return Ok(None);
    }
    let request = if !is_known {
        ResourceRequest::new(Priority::Likely)
    } else if question.order() >= MIN_EXCLUSIVE_ORDER && question.is_basic() {
        ResourceRequest::new_single_thread(Priority::Exclusive)
    } else {
        ResourceRequest::new_single_thread(Priority::Certain)
    };
    Ok(Some(request))
}

/// Whether the question needs so much freedom that a search, whose entries are smaller, would be slow or fail.
fn is_preferred(question: &Question) -> bool {
    let (order, freedom) = (question.order(), count_required_freedom(question));
    if !question.has_kind(Kind::Concentric) {
        return 2 * freedom > order;
    }
    // The ring designs keep no other kind. The search for rings takes no required value.
    let has_required_values = !question.required_set().is_empty();
    question.kind_set().len() == 1
        && (5 * freedom > order || (has_required_values && order >= MIN_EXCLUSIVE_ORDER))
}

/// A required value uses one degree of freedom, as a variable does.
fn count_required_freedom(question: &Question) -> usize {
    question.variable_count() + question.required_set().len()
}

fn has_enough_freedom(solved: &SolvedDesign, question: &Question) -> bool {
    let required = question.required_set().len();
    required <= solved.free_member_count()
        && question
            .required_set()
            .iter()
            .all(|&value| solved.accepts_member(value))
        && count_required_freedom(question) <= solved.max_variable_count()
}

fn find_known_design(question: &Question, rules: &Rules) -> Option<SolvedDesign> {
    let mut solved = DESIGNS.iter().enumerate().filter_map(|(index, text)| {
        let design = Design::parse(text);
        if question.has_kind(Kind::Concentric) {
            let layout = RING_DESIGNS
                .get(index)?
                .build_layout(&design, question.order())?;
            SolvedDesign::from_layout(layout, rules)
        } else {
            SolvedDesign::new(&design, rules)
        }
    });
    solved.find(|solved| has_enough_freedom(solved, question))
}

fn search_square(question: &Question, rules: &Rules, worker: &Worker) -> Result<Option<Square>> {
    let mut random = worker.create_rng();
    if let Some(solved) = find_known_design(question, rules)
        && let Some(square) = instantiate_design(&solved, question, &mut random, worker)?
    {
        return Ok(Some(square));
    }
    if question.has_kind(Kind::Concentric) {
        return Ok(None);
    }
    let n = question.order();
    let plain_rules = Rules::new(rules.shape, &Kinds::new());
    let mut last_solved = Design::new_random(3 - n % 2, &mut random);
    let Some(members) = last_solved
        .get_member_count(n)
        .filter(|_| n <= MAX_SAMPLED_ORDER)
    else {
        return Ok(None);
    };
    let mut last_freedom = 0;
    loop {
        worker.tick(150)?;
        let design = if random.random_bool(RESTART_PROBABILITY) {
            Design::new_random(last_solved.u_row_count(), &mut random)
        } else {
            last_solved.mutate_entries(&mut random)
        };
        if !design.is_balanced(members) {
            continue;
        }
        worker.tick(400 * n as u64)?;
        worker.count_case();
        let Some(plain) = SolvedDesign::new(&design, &plain_rules) else {
            continue;
        };
        // The search moves towards designs with enough freedom, and sometimes accepts a worse one.
        let freedom = plain
            .max_variable_count()
            .min(count_required_freedom(question));
        if freedom < last_freedom && !random.random_bool(DOWNHILL_PROBABILITY) {
            continue;
        }
        last_freedom = freedom;
        if let Some(solved) =
            SolvedDesign::new(&design, rules).filter(|solved| has_enough_freedom(solved, question))
            && let Some(square) = instantiate_design(&solved, question, &mut random, worker)?
        {
            return Ok(Some(square));
        }
        last_solved = design;
    }
}

fn instantiate_design(
    solved: &SolvedDesign,
    question: &Question,
    random: &mut Random,
    worker: &Worker,
) -> Result<Option<Square>> {
    for attempt in 0..MAX_INSTANTIATIONS {
        worker.tick(20 * question.shape.cell_count() as u64)?;
        let square =
            solved.build_square(question, 2 + attempt * question.order() as i64 / 8, random);
        let are_different = square.palette.len() == 2 * question.order() - 1;
        if are_different && (question.is_basic() || question.objections(&square).is_empty()) {
            return Ok(Some(square));
        }
    }
    Ok(None)
}
