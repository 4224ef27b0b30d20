//! The beam search itself. A partial grid is only its *residuals*: what each equation still lacks of its target.

use itertools::Itertools;
use rand::RngExt;
use sdsq_cases::cell_order::FillStep;
use sdsq_kernel::error::Result;
use sdsq_runtime::work::{Random, Worker};

use super::belief_propagation::Beliefs;
use super::distribution::{LOG_ZERO, LogTable};
use super::equations::EquationSystem;
use super::identities::{IdentityEstimator, Totals};
use crate::top_children::{Child, TopChildren};

/// The beam has its full width while at most so many cells are open.
const FULL_WIDTH_CELLS: usize = 16;
/// For each open cell beyond those, the width shrinks by this factor.
const WIDTH_DECAY: f64 = 0.74;
const MIN_WIDTH_FRACTION: f64 = 0.004;
/// Up to this much is added to a score at random, so that no two attempts are the same.
const NOISE: f32 = 0.5;

/// Returns a label for each step, such that every equation holds.
pub(super) fn search_beam(
    system: &EquationSystem,
    steps: &[FillStep],
    beliefs: &Beliefs,
    max_width: usize,
    random: &mut Random,
    worker: &Worker,
) -> Result<Option<Vec<usize>>> {
    let line_count = system.equations.len();
    let mut open_in_line = vec![0; line_count];
    for through in steps.iter().flat_map(|step| &step.lines) {
        open_in_line[through.line] += 1;
    }
    // The residuals of one partial grid after another.
    let mut beam = system
        .equations
        .iter()
        .map(|equation| equation.target as i16)
        .collect_vec();
    let mut levels: Vec<Vec<Child>> = Vec::new();
    for (index, step) in steps.iter().enumerate() {
        for through in &step.lines {
            open_in_line[through.line] -= 1;
        }
        worker.tick(4000 * line_count as u64)?;
        let mut expander = Expander::new(system, beliefs, index, step, &open_in_line);
        let mut top_children = TopChildren::new(compute_width(max_width, steps.len() - index));
        for (parent, residuals) in beam.chunks_exact(line_count).enumerate() {
            let label_count =
                expander.insert_children(parent, residuals, &mut top_children, random);
            worker.tick((3 * line_count + 10 * label_count) as u64)?;
        }
        let children = top_children.into_children();
        if children.is_empty() {
            return Ok(None);
        }
        let mut next_beam = Vec::with_capacity(children.len() * line_count);
        for child in &children {
            let start = next_beam.len();
            next_beam.extend_from_slice(&beam[child.parent as usize * line_count..][..line_count]);
            for &(line, term) in &expander.effects[usize::from(child.label)].terms {
                next_beam[start + line] -= term as i16;
            }
        }
        beam = next_beam;
        levels.push(children);
    }

    let mut labels = vec![0; steps.len()];
    let mut position = 0;
    for (label, children) in labels.iter_mut().zip(&levels).rev() {
        *label = usize::from(children[position].label);
        position = children[position].parent as usize;
    }
    Ok(Some(labels))
}

/// The fraction of partial grids that can be completed is least shortly before the end, so the beam is widest there.
fn compute_width(max_width: usize, open_count: usize) -> usize {
    let excess = open_count.saturating_sub(FULL_WIDTH_CELLS) as i32;
    (max_width as f64 * WIDTH_DECAY.powi(excess).max(MIN_WIDTH_FRACTION)).ceil() as usize
}

/// What assigning one label does.
struct Effect {
    /// The lines whose equations it changes, each with its term.
    terms: Vec<(usize, i32)>,
    totals_decrease: Totals,
}

/// Scores the ways to assign the cell of one step. A score is the log-probability that the later cells meet all residuals.
struct Expander<'a> {
    values: &'a [i32],
    /// By line, for the residual after the step.
    tables: Vec<LogTable>,
    identities: IdentityEstimator,
    /// By label.
    effects: Vec<Effect>,
    /// The line through the cell that allows the fewest residuals.
    tightest_line: usize,
    /// Scratch: by line, the score of the parent's residual.
    parent_scores: Vec<f32>,
}

impl<'a> Expander<'a> {
    fn new(
        system: &'a EquationSystem,
        beliefs: &Beliefs,
        step_index: usize,
        step: &FillStep,
        open_in_line: &[i64],
    ) -> Expander<'a> {
        let later_totals = beliefs
            .suffix_totals
            .iter()
            .map(|totals| &totals[step_index + 1]);
        let tables = later_totals.map(|total| total.to_log_table()).collect_vec();
        let identities =
            IdentityEstimator::new(system, open_in_line, &beliefs.marginals[step_index + 1..]);
        let lines = step.lines.iter().map(|through| through.line).collect_vec();
        let create_effect = |label: usize| {
            let terms = (0..tables.len())
                .map(|line| (line, system.get_term(line, lines.contains(&line), label)));
            let terms = terms.filter(|&(_, term)| term != 0).collect_vec();
            Effect {
                totals_decrease: identities.compute_decrease(&terms),
                terms,
            }
        };
        Expander {
            values: &system.values,
            effects: (0..system.values.len()).map(create_effect).collect(),
            tightest_line: lines
                .iter()
                .copied()
                .min_by_key(|&line| tables[line].logs.len())
                .unwrap_or(0),
            parent_scores: vec![0.0; tables.len()],
            tables,
            identities,
        }
    }

    /// Fills `parent_scores` and returns their sum. Inlined, it would keep that sum in memory and be far slower.
    #[inline(never)]
    fn score_parent(&mut self, residuals: &[i16]) -> f32 {
        let mut total = 0.0;
        for ((score, table), &residual) in self
            .parent_scores
            .iter_mut()
            .zip(&self.tables)
            .zip(residuals)
        {
            *score = table.get_log(residual.into());
            total += *score;
        }
        total
    }

    /// Returns how many labels it tried.
    fn insert_children(
        &mut self,
        parent: usize,
        residuals: &[i16],
        top_children: &mut TopChildren,
        random: &mut Random,
    ) -> usize {
        let parent_score = self.score_parent(residuals);
        let parent_totals = self.identities.compute_totals(residuals);

        // A term is the value, or 1 less for the line's own label.
        let table = &self.tables[self.tightest_line];
        let max_term = i32::from(residuals[self.tightest_line]) - table.min;
        let min_term = max_term + 1 - table.logs.len() as i32;
        let labels = self.values.partition_point(|&value| value < min_term)
            ..self.values.partition_point(|&value| value <= max_term + 1);
        for label in labels.clone() {
            let effect = &self.effects[label];
            let get_change = |&(line, term): &(usize, i32)| {
                self.tables[line].get_log(i32::from(residuals[line]) - term)
                    - self.parent_scores[line]
            };
            let mut score = parent_score + effect.terms.iter().map(get_change).sum::<f32>();
            if score + NOISE <= top_children.get_threshold().max(LOG_ZERO / 2.0) {
                continue;
            }
            let totals =
                std::array::from_fn(|index| parent_totals[index] - effect.totals_decrease[index]);
            score += self.identities.estimate_log_probability(totals);
            if score > LOG_ZERO / 2.0 {
                top_children.insert(Child {
                    score: score + NOISE * random.random::<f32>(),
                    parent: parent as u32,
                    label: label as u8,
                });
            }
        }
        labels.len()
    }
}
