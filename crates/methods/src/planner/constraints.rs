//! What a plan must satisfy, read from the rules.
//!
//! A line leaves a *remainder* to its open cells: the frequency that it describes, less its other cells. For a plan to
//! have a filling,
//!
//! - a line with no open cell must leave nothing;
//! - a line across a core has the same open cells as the core's line, so the two must leave the same;
//! - a square's rows must together leave what its columns do, and that must be the total of its pool;
//! - no remainder may be beyond what a few open cells can add up to.
//!
//! Kinds, stated sums and stated frequencies add equations between frequencies. For an ordinary square all this comes
//! down to the plan identities in `docs/trust.md`. The constraints only guide a search that never says "none", so the last
//! of them may be a heuristic.

use itertools::Itertools;
use rand::seq::IndexedRandom;
use sdsq_square::geometry::RulesGeometry;

use super::attempt_parameters::AttemptParameters;
use super::bundles::{Bundles, SMALL};
use super::labels::Labels;
use super::layout::{Layout, OpenLine, Role};
use super::linear_constraint::{LinearExpression, PlanConstraint, Quantity, Target};
use super::problem::PlanningProblem;
use sdsq_kernel::rules::Line;
use sdsq_kernel::shape::Scheme;
use sdsq_runtime::work::Random;

/// What a unit of excess costs. These were tuned on the benchmark's questions, and each may be off by half without much
/// loss. Constraints on frequencies alone weigh most, so they are met first, and the values then move within them.
mod weight {
    pub const LINE: f64 = 1.0;
    pub const FREQUENCIES: f64 = 4.0;
    /// Only the listed cells can repair a last row or column.
    pub const LAST_LINE: f64 = 2.4;
    /// Every move in a ring changes its first or its last line.
    pub const FIRST_OF_RING: f64 = 0.3;
    pub const LAST_OF_RING: f64 = 0.8;
    /// Over the size of a value. Nearly every move changes the total by that much, so at full weight it would block all.
    pub const TOTAL: f64 = 1.4;
    /// With nothing open, the totals follow from the lines. They still keep the search where swaps alone can finish.
    pub const IMPLIED_SHARE: f64 = 0.5;
    pub const OUT_OF_REACH: f64 = 0.5;
}

/// So many open cells reach any remainder, unless some values are far out.
const MIN_UNCONSTRAINED_OPEN_CELLS: usize = 8;

/// The indices of a square's rows, and of its columns.
type RowsAndColumns = [Vec<usize>; 2];

#[derive(Default)]
pub(super) struct ConstraintSystem {
    pub list: Vec<PlanConstraint>,
    /// By line.
    pub remainders: Vec<LinearExpression>,
    /// By site, the region in which its frequency is counted, if it matters.
    pub counted_in: Vec<Option<usize>>,
    pub has_stated_sums: bool,
}

impl ConstraintSystem {
    /// Adds to the layout the sites that represent values.
    pub fn new(
        problem: &PlanningProblem,
        bundles: &Bundles,
        labels: &Labels,
        layout: &mut Layout,
        choices: &AttemptParameters,
        random: &mut Random,
    ) -> ConstraintSystem {
        let rules = &problem.rules;
        let mut conditions = ConstraintSystem::default();
        conditions.counted_in.resize(layout.sites.len(), None);
        for line in &rules.lines {
            let target = conditions.add_demands(line, layout, random);
            let remainder = subtract_planned_cells(target, line, problem, bundles, layout);
            conditions.remainders.push(remainder);
        }

        let mut weights = vec![Some(weight::LINE); rules.lines.len()];
        if rules.shape.scheme != Scheme::Cube {
            conditions.add_squares(problem, layout, choices, &mut weights);
        }
        for open_line in layout.open_lines() {
            weights[open_line.line] = None;
            conditions.add_open_line(problem, labels, choices, open_line);
        }
        for (line, weight) in weights.into_iter().enumerate() {
            if let Some(weight) = weight {
                conditions.require_sum(conditions.remainders[line].clone(), Target::ZERO, weight);
            }
        }
        conditions.add_frequencies(problem, bundles, layout);
        conditions
    }

    fn require_sum(&mut self, sum: LinearExpression, target_range: Target, weight: f64) {
        let sum = sum.into_simplified();
        self.list.push(PlanConstraint {
            sum,
            target_range,
            weight,
        });
    }

    /// Makes the frequencies that a line describes equal, and gives one of them. Where it may describe either end, this
    /// attempt settles on one.
    fn add_demands(
        &mut self,
        line: &Line,
        layout: &Layout,
        random: &mut Random,
    ) -> LinearExpression {
        let mut frequencies = Vec::new();
        for &cell in line.demands.iter().filter_map(|ends| ends.choose(random)) {
            let site = layout.get_site(cell);
            self.counted_in[site] = Some(line.region);
            frequencies.push(LinearExpression::from_quantity(Quantity::Frequency(site)));
        }
        let target = frequencies.swap_remove(0);
        for other in &frequencies {
            self.require_sum(
                target.subtract_expression(other),
                Target::ZERO,
                weight::FREQUENCIES,
            );
        }
        if let Some(stated) = line.stated {
            self.has_stated_sums = true;
            let stated = stated.clamp(0, i64::from(u32::MAX));
            self.require_sum(
                target.clone(),
                Target::from_range(stated, stated),
                weight::FREQUENCIES,
            );
        }
        target
    }

    /// `weights` says, for each line, what it costs if it leaves anything.
    fn add_squares(
        &mut self,
        problem: &PlanningProblem,
        layout: &Layout,
        choices: &AttemptParameters,
        weights: &mut [Option<f64>],
    ) {
        let rules = &problem.rules;
        for square in &rules.balances {
            self.add_parity(problem, layout, square);
        }
        let mut squares = &rules.balances[..];
        if rules.core().is_some() {
            self.add_ring(&squares[0], &squares[1], weights);
            squares = &squares[1..];
        }
        for (layer, [rows, columns]) in squares.iter().enumerate() {
            for &last in rows.last().into_iter().chain(columns.last()) {
                weights[last] = Some(weight::LAST_LINE);
            }
            let block = layout.blocks.iter().position(|block| block.layer == layer);
            let share = block.map_or(weight::IMPLIED_SHARE, |_| 1.0);
            // With the closed lines added in, the values cancel from the difference.
            let mut total = self.sum_remainders(rows);
            let difference = total.subtract_expression(&self.sum_remainders(columns));
            self.require_sum(difference, Target::ZERO, share * weight::FREQUENCIES);
            total
                .terms
                .extend(block.map(|block| (Quantity::Pool(block), -1)));
            let size_of_value = choices.start_reach.max(1) as f64;
            self.require_sum(total, Target::ZERO, share * weight::TOTAL / size_of_value);
        }
    }

    fn sum_remainders(&self, lines: &[usize]) -> LinearExpression {
        let mut total = LinearExpression::default();
        for &line in lines {
            total.add_scaled(1, &self.remainders[line]);
        }
        total
    }

    /// The rows and columns describe each value once and the corner twice, and add up alike. So the corner's frequency
    /// has the parity of the order. That follows from the rest, but a search that has it wrong would seldom recover.
    fn add_parity(&mut self, problem: &PlanningProblem, layout: &Layout, square: &RowsAndColumns) {
        let rules = &problem.rules;
        if rules.listing().is_none() {
            return;
        }
        let described = square
            .iter()
            .flatten()
            .map(|&line| rules.lines[line].demands[0][0]);
        for corner in described.duplicates() {
            let mut frequency =
                LinearExpression::from_quantity(Quantity::Frequency(layout.get_site(corner)));
            frequency.constant = rules.shape.order as i64;
            self.require_sum(frequency, Target::EVEN, weight::FREQUENCIES);
        }
    }

    fn add_ring(
        &mut self,
        around: &RowsAndColumns,
        core: &RowsAndColumns,
        weights: &mut [Option<f64>],
    ) {
        for (lines, core_lines) in around.iter().zip(core) {
            weights[lines[0]] = Some(weight::FIRST_OF_RING);
            weights[lines[lines.len() - 1]] = Some(weight::LAST_OF_RING);
            for (&line, &core_line) in lines[1..].iter().zip(core_lines) {
                weights[line] = None;
                let difference =
                    self.remainders[line].subtract_expression(&self.remainders[core_line]);
                self.require_sum(difference, Target::ZERO, weight::LINE);
            }
        }
    }

    /// What the open cells of a row or column can add up to.
    fn add_open_line(
        &mut self,
        problem: &PlanningProblem,
        labels: &Labels,
        choices: &AttemptParameters,
        open_line: &OpenLine,
    ) {
        let allowed = &problem.rules.allowed;
        let remainder = self.remainders[open_line.line].clone();
        let open_cells = open_line.open_cells as i64;
        if let Some(parity) = allowed.parity() {
            let mut rest = remainder.clone();
            rest.constant -= parity * open_cells;
            self.require_sum(rest, Target::EVEN, weight::LINE);
        }
        let are_values_uneven = choices.reach > 2 * choices.start_reach || allowed.has_sets();
        if open_line.open_cells < MIN_UNCONSTRAINED_OPEN_CELLS || are_values_uneven {
            // Sums in the outer halves of the range come about in too few ways.
            let half_way_to = |offset: i64| {
                open_cells * labels.candidates[labels.find_nearest_candidate(SMALL, offset)].offset
                    / 2
            };
            let target_range = Target::from_range(
                half_way_to(-choices.start_reach),
                half_way_to(choices.start_reach),
            );
            self.require_sum(remainder, target_range, weight::OUT_OF_REACH);
        }
    }

    /// A listing sees to it that a required value occurs. Without one, that is a constraint on its frequency.
    fn add_frequencies(
        &mut self,
        problem: &PlanningProblem,
        bundles: &Bundles,
        layout: &mut Layout,
    ) {
        let rules = &problem.rules;
        for &value in &rules.contains {
            let target_range = match rules.get_stated_frequency(value) {
                Some(stated) => Target::from_range(stated as i64, stated as i64),
                None if rules.listing().is_none() => Target::from_range(1, i64::MAX),
                None => continue,
            };
            let mut frequency = LinearExpression::default();
            for region in rules.members() {
                let site = layout.add_virtual_site(value, bundles.split_value(value).0);
                self.counted_in.push(Some(region));
                frequency.terms.push((Quantity::Frequency(site), 1));
            }
            self.require_sum(frequency, target_range, weight::FREQUENCIES);
        }
    }
}

/// Takes from a sum the cells of a line that are not open.
fn subtract_planned_cells(
    mut sum: LinearExpression,
    line: &Line,
    problem: &PlanningProblem,
    bundles: &Bundles,
    layout: &Layout,
) -> LinearExpression {
    for cell in line
        .cells()
        .filter(|&cell| layout.roles[cell] != Role::Open)
    {
        match problem.question.get_given(cell) {
            Some(value) => sum.constant -= bundles.split_value(value).1,
            None => sum.terms.push((Quantity::Value(layout.get_site(cell)), -1)),
        }
    }
    sum
}
