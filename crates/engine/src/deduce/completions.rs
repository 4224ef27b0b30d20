//! The ways to complete a line that has one or two open cells, and the values that they leave for a cell.

use std::ops::RangeInclusive;

use itertools::Itertools;

use super::board::Board;

/// A person lists no more completions of a line than this.
const MAX_COMPLETIONS: usize = 6;

/// Every completion of a line, as far as that line and the frequency domains can tell.
#[derive(Clone)]
pub(super) struct LineCompletions {
    pub line: usize,
    pub open_cells: Vec<usize>,
    /// Each has a value for each open cell.
    pub assignments: Vec<Vec<i64>>,
}

impl LineCompletions {
    /// The values that some completion puts in this open cell, ascending.
    pub fn list_values(&self, cell: usize) -> Vec<i64> {
        let index = self.open_cells.iter().position(|&open| open == cell);
        let index = index.expect("the cell is open and on the line");
        let values = self.assignments.iter().map(|assignment| assignment[index]);
        values.sorted_unstable().dedup().collect()
    }
}

/// The values that are left for a cell.
#[derive(Clone)]
pub(super) struct CellDomain {
    pub cell: usize,
    pub values: Vec<i64>,
    /// The lines through the cell that restrict it. None of them is redundant.
    pub lines: Vec<LineCompletions>,
}

fn intersect_values(lines: &[LineCompletions], cell: usize) -> Option<Vec<i64>> {
    let lists = lines.iter().map(|line| line.list_values(cell));
    lists.reduce(|mut common, values| {
        common.retain(|value| values.contains(value));
        common
    })
}

impl Board<'_> {
    /// What the open cells of a line can add up to, given that the line's sum is a frequency.
    pub fn compute_open_sum_range(&self, line: usize) -> RangeInclusive<i128> {
        let partial_sum = self.compute_partial_sum(line);
        let stated = self.rules().lines[line].stated;
        let domains = &self.domains[self.rules().lines[line].region];
        let mut min = stated.unwrap_or(1);
        let mut max = stated.unwrap_or_else(|| domains.get_overall_max_frequency());
        for value in self.list_described_values(line) {
            let bounds = domains.get_bounds(value);
            min = min.max(domains.get_min_frequency(&bounds));
            max = max.min(domains.get_max_frequency(&bounds));
        }
        i128::from(min) - partial_sum..=i128::from(max) - partial_sum
    }

    /// `None` unless the number of open cells in the line is in `open_counts`, and it has few enough completions.
    pub fn find_completions(
        &self,
        line: usize,
        open_counts: RangeInclusive<usize>,
    ) -> Option<LineCompletions> {
        let open_cells = self.list_open_cells(line);
        if !open_counts.contains(&open_cells.len()) {
            return None;
        }
        let mut assignments = Vec::new();
        for assignment in self.list_assignments_in_range(line, &open_cells)? {
            if self.can_fill(&open_cells, &assignment, &[line]) {
                assignments.push(assignment);
            }
            if assignments.len() > MAX_COMPLETIONS {
                return None;
            }
        }
        Some(LineCompletions {
            line,
            open_cells,
            assignments,
        })
    }

    /// The lines in which this is the only open cell.
    pub fn list_lines_finished_by(&self, cell: usize) -> Vec<usize> {
        let mut lines = self.context.lines_through[cell].clone();
        lines.retain(|&line| self.list_open_cells(line).len() == 1);
        lines
    }

    /// The assignments of candidates to `open_cells` that give a possible sum. `None` if they cannot be listed.
    pub fn list_assignments_in_range(
        &self,
        line: usize,
        open_cells: &[usize],
    ) -> Option<Vec<Vec<i64>>> {
        let range = self.compute_open_sum_range(line);
        match *open_cells {
            [cell] => {
                // An entry beyond 64 bits cannot be tried, and so must not be ruled out.
                let range =
                    i64::try_from(*range.start()).ok()?..=i64::try_from(*range.end()).ok()?;
                let values = range.filter(|&value| self.can_hold(cell, value));
                Some(values.map(|value| vec![value]).collect())
            }
            [first, second] => {
                let firsts = self.list_candidates(first)?;
                let seconds = self.list_candidates(second)?;
                let pairs = firsts.into_iter().cartesian_product(seconds);
                let pairs =
                    pairs.filter(|&(a, b)| range.contains(&(i128::from(a) + i128::from(b))));
                Some(pairs.map(|(a, b)| vec![a, b]).collect())
            }
            _ => None,
        }
    }

    /// The domain of each open cell whose values can be listed.
    pub fn list_cell_domains(&self) -> Vec<CellDomain> {
        let all_lines = 0..self.rules().lines.len();
        let completions = all_lines
            .map(|line| self.find_completions(line, 1..=2))
            .collect_vec();
        let find_domain = |cell: usize| {
            let lines = self.context.lines_through[cell].iter();
            let mut lines = lines
                .filter_map(|&line| completions[line].clone())
                .collect_vec();
            let values = intersect_values(&lines, cell).or_else(|| self.list_candidates(cell))?;
            for index in (0..lines.len()).rev() {
                let line = lines.remove(index);
                if intersect_values(&lines, cell).as_ref() != Some(&values) {
                    lines.insert(index, line);
                }
            }
            Some(CellDomain {
                cell,
                values,
                lines,
            })
        };
        self.open_cells().filter_map(find_domain).collect()
    }
}
