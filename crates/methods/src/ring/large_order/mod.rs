//! The construction for large orders, in which nearly all values are alike and can stand in for each other.
//!
//! Most values get about the same frequency, and most lines start with a value that sums to about 2 with their end. So
//! both the core sums and the core's frequencies lie in a narrow band, and small changes can make the two lists agree.
//! An attempt goes through these stages, and starts afresh if one fails:
//!
//! 1. [`values`] chooses the values, and among them the few that have a special part.
//! 2. [`annealing`] adjusts frequencies and starts until the ring is consistent.
//! 3. [`splitting`] shares the lines between rows and columns, so that ring and core obey the identities of a plan.
//! 4. The core is filled.

mod annealing;
mod sorted_distance;
mod splitting;
mod values;

use itertools::Itertools;
use rand::RngExt;

use super::layout::{LineEnds, Ring, compute_core_targets, make_core_question};
use annealing::RingAnnealer;
use sdsq_cases::plan::blocks::{self, Blocks};
use sdsq_cases::plan::draw::PinnedPlan;
use sdsq_cases::plan::{Plan, heuristic_fill};
use sdsq_kernel::error::Result;
use sdsq_kernel::rules::Rules;
use sdsq_runtime::work::{Random, Worker};
use sdsq_square::Square;
use sdsq_square::question::Question;
use splitting::Side;
use values::{ChosenValues, VARIABLE_CORE_FREQUENCY};

/// After so many attempts the values may reach one further.
const ATTEMPTS_PER_WIDENING: i64 = 256;

pub(super) fn search_square(question: &Question, worker: &Worker) -> Result<Option<Square>> {
    if question.has_only_distant_values() {
        return Ok(None);
    }
    let n = question.order();
    let core = make_core_question(question);
    let core_rules = core.build_rules();
    let mut random = worker.create_rng();
    for attempt in 0.. {
        worker.tick(200 * n as u64)?;
        // Large orders succeed with the tightest values. Small ones need the variety of wider ones.
        let slack = random.random_range(0..=(attempt / ATTEMPTS_PER_WIDENING).min(n as i64));
        let reach = question.compute_bound_for_values(2 * n - 1) + slack;
        let reach = reach.min(question.effective_bound().unwrap_or(i64::MAX));
        let Some(chosen) = ChosenValues::draw_values(question, reach, &mut random) else {
            continue;
        };
        if let Some(square) =
            build_square(question, &core, &core_rules, &chosen, &mut random, worker)?
            && (question.is_basic() || question.objections(&square).is_empty())
        {
            return Ok(Some(square));
        }
    }
    Ok(None)
}

/// One try at a square with these values.
fn build_square(
    question: &Question,
    core: &Question,
    core_rules: &Rules,
    chosen: &ChosenValues,
    random: &mut Random,
    worker: &Worker,
) -> Result<Option<Square>> {
    let Some(annealer) = RingAnnealer::anneal_ring(chosen, random, worker)? else {
        return Ok(None);
    };
    worker.count_case();
    let Some(blocks) = Blocks::place_pairs(core, random) else {
        return Ok(None);
    };
    let mut variables_by_side = [0, 0];
    for slots in &blocks.groups {
        variables_by_side[slots[0] / (core.order() - 1)] += 1;
    }
    let Some(sides) = splitting::split_lines(chosen, &annealer, variables_by_side, random, worker)?
    else {
        return Ok(None);
    };
    let Some((ring, pinned_plan)) = arrange_lines(chosen, &annealer, sides, blocks) else {
        return Ok(None);
    };

    let diagonals = chosen
        .corners
        .compute_core_diagonals(&chosen.values, chosen.corner_frequency);
    let targets = compute_core_targets(core_rules, &pinned_plan, diagonals);
    let Some(core_slots) =
        heuristic_fill::fill_inner_cells(core_rules, &pinned_plan, &targets, random, worker)?
    else {
        return Ok(None);
    };
    let pairs = chosen
        .variable_pairs
        .iter()
        .map(|pair| pair.to_vec())
        .collect_vec();
    Ok(Some(blocks::build_square(
        question,
        &chosen.values,
        &pairs,
        ring.surround_core(&core_slots),
    )))
}

/// Gives each line its place: those of the variables where their blocks are, and the others in between.
fn arrange_lines(
    chosen: &ChosenValues,
    annealer: &RingAnnealer,
    sides: [Side; 2],
    blocks: Blocks,
) -> Option<(Ring, PinnedPlan)> {
    let side_length = chosen.order - 3;
    // By slot of the core. A variable's line starts with the label that ends it in the core, and ends in the other.
    let mut variable_lines = vec![None; 2 * side_length];
    for (slots, &[a, b]) in blocks.groups.iter().zip(&chosen.variable_pairs) {
        variable_lines[slots[0]] = Some(LineEnds { start: a, end: b });
        variable_lines[slots[1]] = Some(LineEnds { start: b, end: a });
    }

    let mut lines = Vec::new();
    let mut core_labels = Vec::new();
    let mut core_frequencies = Vec::new();
    for (mut side, variable_lines) in sides.into_iter().zip(variable_lines.chunks(side_length)) {
        for &variable_line in variable_lines {
            if let Some(ends) = variable_line {
                lines.push(ends);
                core_labels.push(ends.start);
                core_frequencies.push(VARIABLE_CORE_FREQUENCY as usize);
            } else {
                let line = side.lines.pop()?;
                lines.push(annealer.get_line_ends(line.ring_end));
                core_labels.push(line.core_end);
                core_frequencies.push(annealer.get_core_frequency(line.core_end) as usize);
            }
        }
        lines.push(annealer.get_line_ends(side.last_ring_end));
    }
    core_labels.push(chosen.core_corner);
    core_frequencies.push(chosen.core_corner_frequency as usize);

    let plan = Plan {
        values: core_labels
            .iter()
            .map(|&label| chosen.values[label])
            .collect(),
        frequencies: core_frequencies,
    };
    debug_assert!(plan.satisfies_identities());
    let pinned_plan = PinnedPlan {
        plan,
        pins: blocks.pins,
        blocks: blocks.groups,
    };
    let ring = Ring {
        corners: chosen.corners,
        lines,
        core_labels,
    };
    Some((ring, pinned_plan))
}
