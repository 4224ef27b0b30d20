//! Says which rule a conflict breaks.

use itertools::Itertools;

use super::Narrator;
use crate::deduce::board::{Board, Conflict};
use crate::deduce::frequencies::FrequencyConflict;
use crate::deduce::wording::{format_times, join_list};

impl Narrator<'_> {
    /// A clause without a capital or a full stop. `board` is the one on which the conflict arises.
    pub(super) fn describe_conflict(&mut self, board: &Board, conflict: Conflict) -> String {
        match conflict {
            Conflict::Sum { line, sum } => self.describe_wrong_sum(board, line, sum),
            Conflict::NotAllowed { value } => format!("the value {value} is not allowed"),
            Conflict::Cell { cell } => format!("no value fits {}", board.name_cell(cell)),
            Conflict::Line { line } => {
                format!("there is no way to finish {}", board.name_line(line))
            }
            Conflict::Positions { region, value } => {
                format!(
                    "too few cells{} can take {value}",
                    board.format_region_suffix(region)
                )
            }
            Conflict::Value {
                region,
                value,
                cause,
            } => {
                let listing = board.name_listing(region);
                let suffix = board.format_region_suffix(region);
                match cause {
                    FrequencyConflict::ListedTwice => {
                        format!("the value {value} is on {listing} twice")
                    }
                    FrequencyConflict::TooManyValues => {
                        format!("with {value} there are more values than fit on {listing}")
                    }
                    FrequencyConflict::TooOften(frequency) => {
                        format!(
                            "the value {value} occurs more than {}{suffix}",
                            format_times(frequency)
                        )
                    }
                    FrequencyConflict::OtherFrequency(frequency) => {
                        format!(
                            "the value {value} is known to occur {}{suffix}",
                            format_times(frequency)
                        )
                    }
                    FrequencyConflict::NoSlack => {
                        self.counted_regions.insert(region);
                        format!("too few cells are left for {value}{suffix}")
                    }
                }
            }
        }
    }

    /// Adds the eliminations that lead to a conflict which is not a single broken rule.
    pub(super) fn add_conflict_evidence(&mut self, conflict: Conflict) {
        let board = self.board;
        match conflict {
            Conflict::Cell { cell } if board.list_candidates(cell) == Some(Vec::new()) => {
                self.add_candidates(cell)
            }
            Conflict::Cell { cell } => {
                let mut domains = board.list_cell_domains().into_iter();
                if let Some(domain) = domains.find(|domain| domain.cell == cell) {
                    self.add_cell_domain(&domain);
                    self.add_rejected_values(cell, &domain.values);
                }
            }
            Conflict::Line { line } => {
                if let Some(completions) = board.find_completions(line, 1..=2) {
                    self.add_completions(&completions);
                }
            }
            Conflict::Positions { region, value } => {
                let domains = &board.domains[region];
                let is_on_listing = board.list_listing_positions(region, value) == Some(Vec::new());
                if is_on_listing {
                    self.add_listing_positions(region, value);
                } else if domains.get_bounds(value).frequency.is_some() {
                    self.add_region_positions(region, value);
                }
            }
            Conflict::Sum { .. } | Conflict::NotAllowed { .. } | Conflict::Value { .. } => {}
        }
    }

    /// Why `cells` cannot hold `values` and so finish `lines`, as a clause. `None` if they can.
    pub(super) fn describe_rejection(
        &mut self,
        cells: &[usize],
        values: &[i64],
        lines: &[usize],
    ) -> Option<String> {
        let mut trial = self.board.clone();
        if let Err(conflict) = trial.fill_and_sum(cells, values, &[]) {
            return Some(self.describe_conflict(&trial, conflict));
        }
        // One line that fails on its own is the shortest reason.
        for &line in lines {
            if let Err(conflict) = trial.clone().fill_and_sum(&[], &[], &[line]) {
                return Some(self.describe_conflict(&trial, conflict));
            }
        }
        let mut premises = String::new();
        for &line in lines {
            let before = trial.clone();
            if let Err(conflict) = trial.fill_and_sum(&[], &[], &[line]) {
                return Some(premises + &self.describe_conflict(&before, conflict));
            }
            let sum = trial.compute_partial_sum(line);
            premises += &format!(
                "{} gives the frequency {sum}, and then ",
                trial.name_line(line)
            );
        }
        None
    }

    fn describe_wrong_sum(&mut self, board: &Board, index: usize, sum: i128) -> String {
        let opening = format!("{} sums to {sum}", board.name_line(index));
        let line = &board.rules().lines[index];
        if let Some(stated) = line.stated.filter(|&stated| i128::from(stated) != sum) {
            return format!("{opening}, but must sum to {stated}");
        }
        if !(1..=board.cells.len() as i128).contains(&sum) {
            return format!("{opening}, which is no frequency");
        }
        let domains = &board.domains[line.region];
        let ends = line.demands.iter().flatten();
        let mut objections = Vec::new();
        for value in ends.filter_map(|&end| board.cells[end]).unique() {
            if domains.with_frequency(value, sum as i64).is_err() {
                let is_too_large =
                    sum as i64 > domains.get_min_frequency(&domains.get_bounds(value));
                objections.push(self.describe_frequency(board, line.region, value, is_too_large));
            }
        }
        if objections.is_empty() {
            self.counted_regions.insert(line.region);
            return format!(
                "{opening}, but there is no room for both of its ends to occur so often"
            );
        }
        format!("{opening}, but {}", join_list(&objections, "and"))
    }
}
