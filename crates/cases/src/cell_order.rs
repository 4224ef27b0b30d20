//! Static variable ordering: the order in which a search assigns the open cells.
//!
//! The order is greedy. Every search prefers the cells of lines with few open cells, since a complete line is what
//! prunes. They differ only in the sort key by which they break ties and put some cells first.

use std::ops::Range;

use itertools::Itertools;
use sdsq_kernel::rules::Rules;
use sdsq_square::geometry::RulesGeometry;

/// The assignment of one cell, with all that it affects.
#[derive(Clone)]
pub struct FillStep {
    pub cell: usize,
    pub lines: Vec<LineThrough>,
    /// The regions in which the cell counts.
    pub regions: Range<usize>,
    /// The region whose listing holds the cell.
    pub listing: Option<usize>,
}

#[derive(Clone, Copy)]
pub struct LineThrough {
    pub line: usize,
    /// How many of its cells are still open after this step.
    pub later_cell_count: i64,
}

impl FillStep {
    /// The number of open cells in each line through the cell, given those of all lines.
    pub fn iter_open_counts(&self, open_in_line: &[i64]) -> impl Iterator<Item = i64> + Clone {
        self.lines.iter().map(|through| open_in_line[through.line])
    }

    /// The lines whose last open cell this is.
    #[inline]
    pub fn iter_completed_lines(&self) -> impl Iterator<Item = usize> {
        let completed = self
            .lines
            .iter()
            .filter(|through| through.later_cell_count == 0);
        completed.map(|through| through.line)
    }
}

/// A step for each of `cells`, as if they were assigned in that order to a grid in which every cell is open.
pub fn iter_steps(
    rules: &Rules,
    cells: impl IntoIterator<Item = usize>,
) -> impl Iterator<Item = FillStep> {
    let mut listing_by_cell = vec![None; rules.shape.cell_count()];
    for (index, region) in rules.regions.iter().enumerate() {
        for &cell in region.listing.iter().flatten() {
            listing_by_cell[cell] = Some(index);
        }
    }
    let mut open_in_line = rules
        .lines
        .iter()
        .map(|line| line.length as i64)
        .collect_vec();
    cells.into_iter().map(move |cell| {
        let take_cell = |line: usize| {
            open_in_line[line] -= 1;
            LineThrough {
                line,
                later_cell_count: open_in_line[line],
            }
        };
        FillStep {
            cell,
            lines: rules.iter_lines_through(cell).map(take_cell).collect(),
            regions: rules.get_cell_regions(cell),
            listing: listing_by_cell[cell],
        }
    })
}

/// A step for each of `open_cells`, such that each has the least key among those that are left. `get_key` receives a
/// step, and the number of cells that are open in each line at that point.
pub fn order_cells<Key: Ord>(
    rules: &Rules,
    open_cells: impl IntoIterator<Item = usize>,
    get_key: impl Fn(&FillStep, &[i64]) -> Key,
) -> Vec<FillStep> {
    let mut steps = iter_steps(rules, open_cells).collect_vec();
    let mut open_in_line = vec![0; rules.lines.len()];
    for through in steps.iter().flat_map(|step| &step.lines) {
        open_in_line[through.line] += 1;
    }
    for index in 0..steps.len() {
        let keys = steps[index..]
            .iter()
            .map(|step| get_key(step, &open_in_line));
        let offset = keys.position_min().unwrap_or(0);
        steps.swap(index, index + offset);
        for through in &mut steps[index].lines {
            open_in_line[through.line] -= 1;
            through.later_cell_count = open_in_line[through.line];
        }
    }
    steps
}

/// Completes one line after another: always the first of those with the fewest open cells. Lists depend on this order.
pub fn order_line_by_line(rules: &Rules, is_open: &[bool]) -> Vec<FillStep> {
    let open_cells = is_open.iter().positions(|&is_open| is_open);
    order_cells(rules, open_cells, |step, open_in_line| {
        // Line indices are below 2³², so this orders by open cells and then by line.
        let get_rank =
            |through: &LineThrough| (open_in_line[through.line] as u64) << 32 | through.line as u64;
        (step.lines.iter().map(get_rank).min(), step.cell)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_line_with_fewest_open_cells_is_completed_first() {
        let rules = sdsq_square::question::Question::new(4)
            .unwrap()
            .build_rules();
        let open_cells = [0, 1, 2, 4, 5, 6, 9, 10];
        let is_open = (0..16).map(|cell| open_cells.contains(&cell)).collect_vec();
        let steps = order_line_by_line(&rules, &is_open);
        let cells = steps.iter().map(|step| step.cell).collect_vec();
        assert_eq!(cells, [9, 10, 0, 4, 1, 2, 5, 6]);
        assert_eq!(steps[0].iter_completed_lines().count(), 0);
        assert_eq!(steps[1].iter_completed_lines().collect_vec(), [2]);
        assert_eq!(steps[7].iter_completed_lines().collect_vec(), [1, 6]);
    }
}
