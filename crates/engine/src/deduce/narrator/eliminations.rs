//! Goes through the values of a cell, the completions of a line, or the positions of a value.

use itertools::Itertools;

use super::Narrator;
use crate::deduce::board::{Board, Conflict};
use crate::deduce::completions::{CellDomain, LineCompletions};
use crate::deduce::frequencies::FrequencyConflict;
use crate::deduce::wording::{format_assignment, format_range, group_by_key, join_list};

impl Narrator<'_> {
    /// Lists the candidates of an open cell, with the reason against each other value.
    pub fn add_candidates(&mut self, cell: usize) {
        let board = self.board;
        let (Some(values), Some(candidates)) = (
            board.list_possible_values(cell),
            board.list_candidates(cell),
        ) else {
            return;
        };
        let name = board.name_cell(cell);
        let left = match candidates[..] {
            [] => format!("none is left for {name}"),
            [value] => format!("only {value} is left for {name}"),
            _ if candidates == values => format!("all are left for {name}"),
            _ => format!(
                "those left for {name} are {}",
                join_list(&candidates, "and")
            ),
        };
        let reasons = match self.describe_exclusions(cell, &values) {
            Some(reasons) => format!(", as {reasons}"),
            None => String::new(),
        };
        self.add_sentence(format!(
            "of the {} possible values, {left}{reasons}",
            values.len()
        ));
    }

    /// Why the open cell cannot hold some of `values`, whatever its lines sum to. `None` if it can hold them all.
    fn describe_exclusions(&mut self, cell: usize, values: &[i64]) -> Option<String> {
        let board = self.board;
        let describe = |&value: &i64| {
            let conflict = board.find_value_conflict(cell, value)?;
            Some((self.describe_exclusion(conflict), value))
        };
        let groups = group_by_key(values.iter().filter_map(describe));
        let clauses = groups.iter().map(|(predicate, values)| {
            let verb = if values.len() == 1 { "is" } else { "are" };
            format!("{} {verb} {predicate}", join_list(values, "and"))
        });
        (!groups.is_empty()).then(|| clauses.format("; ").to_string())
    }

    /// A predicate that follows "is" or "are".
    fn describe_exclusion(&mut self, conflict: Conflict) -> String {
        let Conflict::Value {
            region,
            value,
            cause,
        } = conflict
        else {
            return "not allowed".into();
        };
        let listing = self.board.name_listing(region);
        let suffix = self.board.format_region_suffix(region);
        let domains = &self.board.domains[region];
        let bounds = domains.get_bounds(value);
        match cause {
            FrequencyConflict::ListedTwice => format!("on {listing} already"),
            FrequencyConflict::TooManyValues => {
                format!("not among the {} values{suffix}", domains.known.len())
            }
            FrequencyConflict::TooOften(frequency) if bounds.count < frequency => {
                format!("used up but for a copy on {listing}")
            }
            FrequencyConflict::TooOften(_) | FrequencyConflict::OtherFrequency(_) => {
                format!("used up{suffix}")
            }
            FrequencyConflict::NoSlack => {
                self.counted_regions.insert(region);
                format!("ruled out by the reserved cells{suffix}")
            }
        }
    }

    /// What limits the sum of a line on `board`, as a clause. Without `shows_max` it gives only the lower limit.
    pub fn describe_sum_limits(&mut self, board: &Board, line: usize, shows_max: bool) -> String {
        let region = board.rules().lines[line].region;
        let stated = board.rules().lines[line].stated;
        let mut limits = Vec::from_iter(stated.map(|sum| format!("the sum is stated as {sum}")));
        if stated.is_none() || board.compute_open_sum_range(line).is_empty() {
            for value in board.list_described_values(line).unique() {
                limits.push(self.describe_frequency(board, region, value, shows_max));
            }
        }
        if !limits.is_empty() {
            return join_list(&limits, "and");
        }
        if !shows_max {
            return "every value occurs at least once".into();
        }
        self.counted_regions.insert(region);
        let max = board.domains[region].get_overall_max_frequency();
        format!("no frequency is below 1 or above {max}")
    }

    /// Shows that a line has no other completions than these.
    pub fn add_completions(&mut self, completions: &LineCompletions) {
        let board = self.board;
        let line = completions.line;
        let open = match completions.open_cells[..] {
            [_] => "one open cell",
            _ => "two open cells",
        };
        let (name, partial_sum) = (board.name_line(line), board.compute_partial_sum(line));
        self.add_sentence(format!(
            "{name} has {open}, and its other entries sum to {partial_sum}"
        ));
        let tried = match completions.open_cells[..] {
            [cell] => self.add_values_in_range(line, cell),
            _ => self.add_pairs_in_range(line, &completions.open_cells),
        };
        let describe = |values: &Vec<i64>| {
            let reason = self.describe_rejection(&completions.open_cells, values, &[line])?;
            Some((reason, format_assignment(values)))
        };
        for (reason, assignments) in group_by_key(tried.iter().filter_map(describe)) {
            self.add_sentence(format!("with {}, {reason}", join_list(&assignments, "or")));
        }
        let left = completions
            .assignments
            .iter()
            .map(|values| format_assignment(values))
            .collect_vec();
        if left.len() > 1 || (left.len() == 1 && completions.open_cells.len() > 1) {
            self.add_sentence(format!(
                "so {name} is finished by {}",
                join_list(&left, "or")
            ));
        }
    }

    /// Narrows down the one open cell of a line, and returns the values that are left to try.
    fn add_values_in_range(&mut self, line: usize, cell: usize) -> Vec<Vec<i64>> {
        let board = self.board;
        let range = board.compute_open_sum_range(line);
        let range_length = range.end() - range.start() + 1;
        // A reader goes through the candidates or the range, whichever is shorter.
        let candidates = board
            .list_candidates(cell)
            .filter(|values| (values.len() as i128) < range_length);
        let mut shows_max = true;
        if let Some(candidates) = &candidates {
            self.add_candidates(cell);
            if board.list_described_values(line).next().is_none() {
                return candidates.iter().map(|&value| vec![value]).collect();
            }
            shows_max = candidates
                .iter()
                .any(|&value| i128::from(value) > *range.end());
        }
        let limits = self.describe_sum_limits(board, line, shows_max);
        self.add_sentence(format!(
            "since {limits}, the open cell is {}",
            format_range(&range, shows_max)
        ));
        if candidates.is_none() {
            let values = range
                .filter_map(|value| i64::try_from(value).ok())
                .collect_vec();
            if let Some(reasons) = self.describe_exclusions(cell, &values) {
                self.add_sentence(format!("of these, {reasons}"));
            }
        }
        board
            .list_assignments_in_range(line, &[cell])
            .unwrap_or_default()
    }

    /// The same for the two open cells of a line.
    fn add_pairs_in_range(&mut self, line: usize, cells: &[usize]) -> Vec<Vec<i64>> {
        let board = self.board;
        let candidates = cells
            .iter()
            .map(|&cell| board.list_candidates(cell).unwrap_or_default())
            .collect_vec();
        self.add_candidates(cells[0]);
        if candidates[0] == candidates[1] {
            self.add_sentence(format!("the same goes for {}", board.name_cell(cells[1])));
        } else {
            self.add_candidates(cells[1]);
        }
        let get_largest = |index: usize| {
            candidates[index]
                .last()
                .map_or(0, |&value| i128::from(value))
        };
        let is_end = |cell: &usize| board.rules().lines[line].demands.contains(&vec![*cell]);
        let Some(end) = cells.iter().position(is_end) else {
            let range = board.compute_open_sum_range(line);
            let shows_max = get_largest(0) + get_largest(1) > *range.end();
            let limits = self.describe_sum_limits(board, line, shows_max);
            self.add_sentence(format!(
                "since {limits}, the sum of the two is {}",
                format_range(&range, shows_max)
            ));
            return board
                .list_assignments_in_range(line, cells)
                .unwrap_or_default();
        };

        // The sum depends on the value that the line describes, so each of those is a case of its own.
        let other = 1 - end;
        let mut pairs = Vec::new();
        for &end_value in &candidates[end] {
            let mut trial = board.clone();
            trial
                .fill_cell(cells[end], end_value)
                .expect("a candidate has no conflict");
            let range = trial.compute_open_sum_range(line);
            let shows_max = get_largest(other) > *range.end();
            let limits = self.describe_sum_limits(&trial, line, shows_max);
            self.add_sentence(format!(
                "if {} is {end_value}, then {limits}, so the other cell is {}",
                board.name_cell(cells[end]),
                format_range(&range, shows_max)
            ));
            for &value in candidates[other]
                .iter()
                .filter(|&&value| range.contains(&value.into()))
            {
                let mut pair = vec![value; 2];
                pair[end] = end_value;
                pairs.push(pair);
            }
        }
        pairs
    }

    /// Shows that a cell can hold no other values than those of `domain`.
    pub fn add_cell_domain(&mut self, domain: &CellDomain) {
        if domain.lines.is_empty() {
            self.add_candidates(domain.cell);
        }
        for completions in &domain.lines {
            self.add_completions(completions);
            let values = completions.list_values(domain.cell);
            if completions.open_cells.len() > 1 && !values.is_empty() {
                let cell = self.board.name_cell(domain.cell);
                self.add_sentence(format!(
                    "that leaves {} for {cell}",
                    join_list(&values, "or")
                ));
            }
        }
    }

    /// Gives the reason against each of `values` that does not suit all the lines which `cell` finishes.
    pub fn add_rejected_values(&mut self, cell: usize, values: &[i64]) {
        let lines = self.board.list_lines_finished_by(cell);
        for &value in values {
            if let Some(reason) = self.describe_rejection(&[cell], &[value], &lines) {
                self.add_sentence(format!("with {value} there, {reason}"));
            }
        }
    }

    /// Gives the reason against each open cell of a region's listing that cannot take the value.
    pub fn add_listing_positions(&mut self, region: usize, value: i64) {
        let board = self.board;
        self.add_sentence(format!(
            "the value {value} must be on {}",
            board.name_listing(region)
        ));
        let listing = board.rules().regions[region].listing.iter().flatten();
        self.add_rejected_cells(listing.copied(), value);
    }

    /// The same for the whole region, if the value's frequency is known.
    pub fn add_region_positions(&mut self, region: usize, value: i64) {
        let board = self.board;
        let frequency = self.describe_frequency(board, region, value, false);
        let missing_count = board.count_missing_copies(region, value);
        self.add_sentence(format!(
            "the value {frequency}, so it needs {missing_count} more"
        ));
        self.add_rejected_cells(board.rules().regions[region].cells(), value);
    }

    fn add_rejected_cells(&mut self, cells: impl Iterator<Item = usize>, value: i64) {
        let board = self.board;
        let describe = |cell: usize| {
            let reason =
                self.describe_rejection(&[cell], &[value], &board.list_lines_finished_by(cell))?;
            Some((reason, board.name_cell(cell)))
        };
        let open_cells = cells.filter(|&cell| board.cells[cell].is_none());
        for (reason, names) in group_by_key(open_cells.filter_map(describe)) {
            self.add_sentence(format!(
                "if it is in {}, then {reason}",
                names.join(" or in ")
            ));
        }
    }
}
