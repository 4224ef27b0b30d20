//! Makes a square of a consistent ring, if it can.
//!
//! The lines are split into rows and columns in every way in which the two sides agree in their frequencies, their
//! values and their core sums. For each such split the lines are put in many random orders. Each line gets a label to
//! end it in the core, whose frequency there is the line's core sum. That is a plan for the core, which is then filled.

use itertools::Itertools;
use rand::seq::SliceRandom;
use sdsq_kernel::constraint::ConstraintType;

use super::unsplit_ring::UnsplitRing;
use crate::method_result::{MethodResult, accept_cells};
use crate::ring::layout::{LineEnds, Ring, compute_core_targets, make_core_question};
use sdsq_cases::plan::draw::PinnedPlan;
use sdsq_cases::plan::{Plan, heuristic_fill};
use sdsq_kernel::error::Result;
use sdsq_kernel::rules::Rules;
use sdsq_runtime::work::{Random, Worker};
use sdsq_square::question::Question;

/// Good rings are rare, so each gets many orders of its lines in which to fill the core.
const FILLS_PER_SPLIT: usize = 1000;

/// The labels that end the rows, and those that end the columns.
type Split = [Vec<usize>; 2];

pub(super) struct CoreFiller<'a> {
    question: &'a Question,
    core_rules: Rules,
    random: Random,
    worker: &'a Worker,
}

impl<'a> CoreFiller<'a> {
    pub fn new(question: &'a Question, worker: &'a Worker) -> CoreFiller<'a> {
        // The variables lie in the ring alone.
        let core = make_core_question(question).without_constraints(&[ConstraintType::Variables]);
        CoreFiller {
            question,
            core_rules: core.build_rules(),
            random: worker.create_rng(),
            worker,
        }
    }

    pub fn split_and_fill(&mut self, unsplit: &UnsplitRing) -> Result<Option<MethodResult>> {
        debug_assert!(unsplit.is_consistent());
        self.worker.count_case();
        let lines = unsplit.ends.len();
        // Bit `i` says whether the line that `unsplit.ends[i]` ends is a row.
        for rows in 0..1u32 << lines {
            if 2 * rows.count_ones() as usize != lines {
                continue;
            }
            self.worker.tick(20)?;
            let Some(split) = make_balanced_split(unsplit, rows) else {
                continue;
            };
            for _ in 0..FILLS_PER_SPLIT {
                if let Some(cells) = self.fill_core(unsplit, split.clone())?
                    && let Some(result) = accept_cells(self.question, &cells)?
                {
                    return Ok(Some(result));
                }
            }
        }
        Ok(None)
    }

    /// One try at the values of all cells.
    fn fill_core(&mut self, unsplit: &UnsplitRing, split: Split) -> Result<Option<Vec<i64>>> {
        self.worker.tick(2000)?;
        let Some(ring) = arrange_lines(unsplit, split, &mut self.random) else {
            return Ok(None);
        };
        let labels = ring.core_labels.iter();
        let core = PinnedPlan::from(Plan {
            values: labels.clone().map(|&label| unsplit.values[label]).collect(),
            frequencies: labels
                .map(|&label| unsplit.core_frequencies[label] as usize)
                .collect(),
        });
        debug_assert!(core.plan.satisfies_identities());
        let diagonals = unsplit
            .corners
            .compute_core_diagonals(&unsplit.values, unsplit.corner_frequency());
        let targets = compute_core_targets(&self.core_rules, &core, diagonals);
        let Some(core_slots) = heuristic_fill::fill_inner_cells(
            &self.core_rules,
            &core,
            &targets,
            &mut self.random,
            self.worker,
        )?
        else {
            return Ok(None);
        };
        let labels = ring.surround_core(&core_slots).into_iter();
        Ok(Some(
            labels.map(|label| unsplit.values[label as usize]).collect(),
        ))
    }
}

/// The split with these rows, if its sides agree and each has a line to end in the core's corner.
fn make_balanced_split(unsplit: &UnsplitRing, rows: u32) -> Option<Split> {
    let is_row = |line: usize| rows >> line & 1 == 1;
    let sign = |line: usize| if is_row(line) { 1 } else { -1 };
    let lines = unsplit.ends.iter().copied().enumerate();
    let by_corners =
        unsplit.values[unsplit.corners.top_right] - unsplit.values[unsplit.corners.bottom_left];
    let is_balanced = lines
        .clone()
        .map(|(line, end)| sign(line) * unsplit.frequencies[end])
        .sum::<i64>()
        == 0
        && lines
            .clone()
            .map(|(line, end)| sign(line) * unsplit.values[end])
            .sum::<i64>()
            + by_corners
            == 0
        && lines
            .clone()
            .map(|(line, end)| sign(line) * unsplit.get_core_sum(end))
            .sum::<i64>()
            == 0;
    if !is_balanced {
        return None;
    }
    let mut split = Split::default();
    for (line, end) in lines {
        split[usize::from(!is_row(line))].push(end);
    }
    split
        .iter()
        .all(|side| find_last_line(unsplit, side).is_some())
        .then_some(split)
}

/// The first of a side's lines that could end in the core's corner.
fn find_last_line(unsplit: &UnsplitRing, side: &[usize]) -> Option<usize> {
    side.iter()
        .position(|&end| unsplit.get_core_sum(end) == unsplit.core_corner_frequency())
}

/// Puts the lines in a random order, and ends each in the core. `None` if the core's sides differ in their values.
fn arrange_lines(unsplit: &UnsplitRing, mut split: Split, random: &mut Random) -> Option<Ring> {
    let mut unused = (0..unsplit.values.len())
        .filter(|&label| unsplit.core_frequencies[label] > 0 && label != unsplit.core_corner)
        .collect_vec();
    unused.shuffle(random);
    let mut core_labels = Vec::new();
    let mut side_sums = [0; 2];
    for (side, side_sum) in split.iter_mut().zip(&mut side_sums) {
        side.shuffle(random);
        let last = find_last_line(unsplit, side)?;
        side[last..].rotate_left(1);
        for &end in &side[..side.len() - 1] {
            let index = unused
                .iter()
                .position(|&label| unsplit.core_frequencies[label] == unsplit.get_core_sum(end))?;
            let label = unused.remove(index);
            core_labels.push(label);
            *side_sum += unsplit.values[label];
        }
    }
    if side_sums[0] != side_sums[1] {
        return None;
    }
    core_labels.push(unsplit.core_corner);
    let lines = split.iter().flatten().map(|&end| LineEnds {
        start: unsplit.starts[end],
        end,
    });
    Some(Ring {
        corners: unsplit.corners,
        lines: lines.collect(),
        core_labels,
    })
}
