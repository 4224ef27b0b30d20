//! The state of the search: a label for each cell and a value for each label, with the violations of the rules.
//!
//! Changes form a transaction. They update the sums and frequencies at once, so a move can read the errors that its first
//! step caused and compensate for them. [`Grid::commit_changes`] or [`Grid::roll_back_changes`] ends the transaction.

use itertools::Itertools;

use super::index_set::IndexSet;
use super::problem::{CellInfo, Problem};
use super::violations::Violations;

/// The region of a concentric square's core.
const CORE: usize = 1;

pub(super) struct Grid<'a> {
    pub problem: &'a Problem<'a>,
    labels: Vec<u32>,
    values: Vec<i64>,
    sums: Vec<i64>,
    /// Indexed by `region * label_count + label`, which is called a slot.
    occurrences: Vec<LabelOccurrences>,
    /// How far the listings are from holding each value of their regions once.
    listing_violation: i64,
    changed_cells: Vec<(u32, u32)>,
    changed_values: Vec<(u32, i64)>,
    changed_slots: IndexSet,
    changed_lines: IndexSet,

    // The rest is as of the last commit.
    pub line_violations: Violations,
    committed_sums: Vec<i64>,
    committed_occurrences: Vec<LabelOccurrences>,
    committed_listing_violation: i64,
    /// For each label, its cells that no line describes, and then those that one does.
    cells_by_label: Vec<[Vec<u32>; 2]>,
    /// For each cell, the label under which it is in `cells_by_label`, and its position there.
    positions: Vec<(u32, u32)>,
    /// The labels by ascending value, and the inverse permutation.
    sorted_labels: Vec<u32>,
    ranks: Vec<u32>,
}

#[derive(Clone, Copy, Default)]
struct LabelOccurrences {
    frequency: i32,
    /// How often the region's listing holds the label.
    listed_count: i32,
}

impl LabelOccurrences {
    #[inline]
    fn compute_violation(self) -> i64 {
        i64::from(if self.listed_count == 0 {
            self.frequency
        } else {
            self.listed_count - 1
        })
    }
}

impl<'a> Grid<'a> {
    /// The `values` are distinct.
    pub fn new(problem: &'a Problem<'a>, labels: Vec<u32>, values: Vec<i64>) -> Grid<'a> {
        let slot_count = problem.rules.regions.len() * values.len();
        let sums = problem
            .rules
            .lines
            .iter()
            .map(|line| line.cells().map(|cell| values[labels[cell] as usize]).sum());
        let sums = sums
            .chain(problem.lines.iter().filter_map(|line| line.parity))
            .collect_vec();
        let mut grid = Grid {
            problem,
            committed_sums: sums.clone(),
            sums,
            occurrences: vec![LabelOccurrences::default(); slot_count],
            listing_violation: 0,
            changed_cells: Vec::new(),
            changed_values: Vec::new(),
            changed_slots: IndexSet::new(slot_count),
            changed_lines: IndexSet::new(problem.lines.len()),
            line_violations: Violations::new(Vec::new()),
            committed_occurrences: vec![LabelOccurrences::default(); slot_count],
            committed_listing_violation: 0,
            cells_by_label: vec![Default::default(); values.len()],
            positions: vec![(0, 0); labels.len()],
            sorted_labels: (0..values.len() as u32).collect(),
            ranks: vec![0; values.len()],
            labels,
            values,
        };
        for cell in 0..grid.labels.len() {
            grid.count_cell(&problem.cells[cell], grid.labels[cell], 1);
            grid.index_cell(cell);
        }
        grid.sort_labels();
        grid.line_violations = Violations::new(
            (0..problem.lines.len())
                .map(|line| grid.compute_violation(line))
                .collect(),
        );
        grid.commit_changes();
        grid
    }

    #[inline]
    pub fn get_label(&self, cell: usize) -> u32 {
        self.labels[cell]
    }

    #[inline]
    pub fn values(&self) -> &[i64] {
        &self.values
    }

    #[inline]
    pub fn get_entry(&self, cell: usize) -> i64 {
        self.values[self.labels[cell] as usize]
    }

    pub fn entries(&self) -> Vec<i64> {
        (0..self.labels.len())
            .map(|cell| self.get_entry(cell))
            .collect()
    }

    #[inline]
    pub fn listing_violation(&self) -> i64 {
        self.listing_violation
    }

    #[inline]
    pub fn listing_violation_change(&self) -> i64 {
        self.listing_violation - self.committed_listing_violation
    }

    /// The label's cells that no line describes, and those that one does, as of the last commit.
    #[inline]
    pub fn get_label_cells(&self, label: u32) -> &[Vec<u32>; 2] {
        &self.cells_by_label[label as usize]
    }

    /// Whether the cell can take the label without violating the listing of a core or a condition on that cell alone.
    #[inline]
    pub fn admits_label(&self, cell: usize, label: u32) -> bool {
        let info = &self.problem.cells[cell];
        // A listing must hold each label somewhere, so there the conditions may have to be violated on the way.
        (!info.is_in_core || self.occurrences[self.find_slot(CORE, label)].listed_count > 0)
            && (info.group_listing.is_some()
                || !self
                    .problem
                    .domains
                    .excludes_value(cell, self.values[label as usize]))
    }

    #[inline]
    pub fn find_label(&self, value: i64) -> Option<u32> {
        self.values
            .iter()
            .position(|&other| other == value)
            .map(|label| label as u32)
    }

    /// The label whose value is nearest to `value`. A tie goes to the greater value if `rounds_up`.
    #[inline]
    pub fn find_nearest_label(&self, value: i64, rounds_up: bool) -> u32 {
        let get_value = |label: u32| self.values[label as usize];
        let rank = self
            .sorted_labels
            .partition_point(|&label| get_value(label) < value);
        let above = self.sorted_labels[rank.min(self.values.len() - 1)];
        let below = self.sorted_labels[rank.saturating_sub(1)];
        if get_value(above) - value < value - get_value(below) + i64::from(rounds_up) {
            above
        } else {
            below
        }
    }

    /// The label that is `offset` positions further in the order of the values.
    #[inline]
    pub fn find_neighbor_label(&self, label: u32, offset: i64) -> Option<u32> {
        let rank = usize::try_from(i64::from(self.ranks[label as usize]) + offset).ok()?;
        self.sorted_labels.get(rank).copied()
    }

    /// How many cells of the whole grid hold the value.
    pub fn count_value(&self, value: i64) -> i64 {
        self.find_label(value).map_or(0, |label| {
            self.problem
                .rules
                .members()
                .map(|region| self.get_frequency(region, label))
                .sum()
        })
    }

    /// The line's sum less the nearer of the frequencies that it describes, and the cell of that frequency.
    #[inline]
    pub fn compute_error(&self, line: usize) -> (i64, usize) {
        let [first, second] = self.compute_errors(line);
        let index = usize::from(second.abs() < first.abs());
        (
            [first, second][index],
            self.problem.lines[line].described[index] as usize,
        )
    }

    #[inline]
    pub fn compute_errors(&self, line: usize) -> [i64; 2] {
        let info = &self.problem.lines[line];
        let compute = |cell: u32| {
            self.sums[line] - self.get_frequency(info.region as usize, self.labels[cell as usize])
        };
        [compute(info.described[0]), compute(info.described[1])]
    }

    #[inline]
    fn compute_violation(&self, line: usize) -> i64 {
        let info = &self.problem.lines[line];
        let compute_distance = |cell: u32| {
            (self.sums[line] - self.get_frequency(info.region as usize, self.labels[cell as usize]))
                .abs()
        };
        let [first, second] = info.described;
        let distance = compute_distance(first);
        if info.describes_both {
            distance + compute_distance(second)
        } else if first != second {
            distance.min(compute_distance(second))
        } else if info.parity.is_some() {
            distance & 1
        } else {
            distance
        }
    }

    #[inline]
    fn find_slot(&self, region: usize, label: u32) -> usize {
        region * self.values.len() + label as usize
    }

    #[inline]
    pub fn get_frequency(&self, region: usize, label: u32) -> i64 {
        self.occurrences[self.find_slot(region, label)]
            .frequency
            .into()
    }

    /// Gives the label to the cell and to all of its group.
    #[inline]
    pub fn assign_label(&mut self, cell: usize, label: u32) {
        let problem = self.problem;
        let info = &problem.cells[cell];
        if info.is_grouped {
            for &member in &problem.groups[info.group as usize] {
                self.set_label(member as usize, label);
            }
        } else {
            self.set_label(cell, label);
        }
    }

    /// Exchanges the labels of two groups.
    #[inline]
    pub fn swap_labels(&mut self, first: usize, second: usize) {
        let (first_label, second_label) = (self.labels[first], self.labels[second]);
        let (a, b) = (&self.problem.cells[first], &self.problem.cells[second]);
        if a.is_grouped
            || b.is_grouped
            || (a.region, a.is_in_core, a.listing) != (b.region, b.is_in_core, b.listing)
        {
            self.assign_label(first, second_label);
            self.assign_label(second, first_label);
        } else {
            self.write_label(first, second_label);
            self.write_label(second, first_label);
        }
    }

    #[inline(always)]
    fn set_label(&mut self, cell: usize, label: u32) {
        if self.labels[cell] != label {
            let info = &self.problem.cells[cell];
            self.count_cell(info, self.labels[cell], -1);
            self.count_cell(info, label, 1);
            self.write_label(cell, label);
        }
    }

    /// Changes a cell and the sums, but not the tallies.
    #[inline(always)]
    fn write_label(&mut self, cell: usize, label: u32) {
        let old_label = std::mem::replace(&mut self.labels[cell], label);
        self.changed_cells.push((cell as u32, old_label));
        self.add_to_lines(
            cell,
            self.values[label as usize].wrapping_sub(self.values[old_label as usize]),
        );
        for &line in &self.problem.lines_describing[cell] {
            self.changed_lines.insert(line as usize);
        }
    }

    /// Must precede every change of a cell in the transaction. The values must be distinct again at its end.
    pub fn set_value(&mut self, label: u32, value: i64) {
        debug_assert!(self.changed_cells.is_empty());
        let old_value = std::mem::replace(&mut self.values[label as usize], value);
        self.changed_values.push((label, old_value));
        let lists = std::mem::take(&mut self.cells_by_label[label as usize]);
        for &cell in lists.iter().flatten() {
            self.add_to_lines(cell as usize, value - old_value);
        }
        self.cells_by_label[label as usize] = lists;
    }

    #[inline(always)]
    fn add_to_lines(&mut self, cell: usize, difference: i64) {
        for &line in &self.problem.lines_through[cell] {
            self.sums[line as usize] = self.sums[line as usize].wrapping_add(difference);
            self.changed_lines.insert(line as usize);
        }
    }

    #[inline(always)]
    fn count_cell(&mut self, info: &CellInfo, label: u32, change: i32) {
        self.update_occurrences(info.region.into(), label, change, 0);
        if info.is_in_core {
            self.update_occurrences(CORE, label, change, 0);
        }
        if let Some(region) = info.listing {
            self.update_occurrences(region.into(), label, 0, change);
        }
    }

    #[inline(always)]
    fn update_occurrences(
        &mut self,
        region: usize,
        label: u32,
        frequency_change: i32,
        listed_change: i32,
    ) {
        let slot = self.find_slot(region, label);
        let counts = &mut self.occurrences[slot];
        let old_violation = counts.compute_violation();
        counts.frequency += frequency_change;
        counts.listed_count += listed_change;
        if self.problem.has_listings {
            self.listing_violation += counts.compute_violation() - old_violation;
        }
        self.changed_slots.insert(slot);
    }

    /// How much the transaction raises the weighted violation of the lines.
    pub fn compute_cost_change(&mut self) -> f64 {
        for &slot in self.changed_slots.members() {
            if self.occurrences[slot as usize].frequency
                != self.committed_occurrences[slot as usize].frequency
            {
                for &cell in &self.cells_by_label[self.get_slot_label(slot)][1] {
                    for &line in &self.problem.lines_describing[cell as usize] {
                        self.changed_lines.insert(line as usize);
                    }
                }
            }
        }
        let lines = self
            .changed_lines
            .members()
            .iter()
            .map(|&line| line as usize);
        lines
            .map(|line| {
                self.line_violations
                    .compute_cost_change(line, self.compute_violation(line))
            })
            .sum()
    }

    #[inline]
    fn get_slot_label(&self, slot: u32) -> usize {
        let label_count = self.values.len() as u32;
        (if slot < label_count {
            slot
        } else {
            slot % label_count
        }) as usize
    }

    pub fn is_changed(&self) -> bool {
        !self.changed_cells.is_empty() || !self.changed_values.is_empty()
    }

    /// Visits every cell whose entry the transaction may have changed.
    #[inline]
    pub fn visit_changed_cells(&self, mut visit: impl FnMut(usize)) {
        self.changed_cells
            .iter()
            .for_each(|&(cell, _)| visit(cell as usize));
        for &(label, _) in &self.changed_values {
            self.get_label_cells(label)
                .iter()
                .flatten()
                .for_each(|&cell| visit(cell as usize));
        }
    }

    /// Visits every value whose frequency the transaction may have changed.
    #[inline]
    pub fn visit_changed_frequencies(&self, mut visit: impl FnMut(i64)) {
        for &slot in self.changed_slots.members() {
            if self.occurrences[slot as usize].frequency
                != self.committed_occurrences[slot as usize].frequency
            {
                visit(self.values[self.get_slot_label(slot)]);
            }
        }
        for &(label, old_value) in &self.changed_values {
            visit(old_value);
            visit(self.values[label as usize]);
        }
    }

    /// Keeps the changes. [`Grid::compute_cost_change`] must have been called after the last of them.
    pub fn commit_changes(&mut self) {
        for &line in self.changed_lines.members() {
            let line = line as usize;
            self.committed_sums[line] = self.sums[line];
            self.line_violations
                .set_amount(line, self.compute_violation(line));
        }
        for &slot in self.changed_slots.members() {
            self.committed_occurrences[slot as usize] = self.occurrences[slot as usize];
        }
        while let Some((cell, _)) = self.changed_cells.pop() {
            self.unindex_cell(cell as usize);
            self.index_cell(cell as usize);
        }
        if self.changed_values.drain(..).len() > 0 {
            self.sort_labels();
        }
        self.committed_listing_violation = self.listing_violation;
        self.changed_lines.clear();
        self.changed_slots.clear();
    }

    pub fn roll_back_changes(&mut self) {
        for &line in self.changed_lines.members() {
            self.sums[line as usize] = self.committed_sums[line as usize];
        }
        for &slot in self.changed_slots.members() {
            self.occurrences[slot as usize] = self.committed_occurrences[slot as usize];
        }
        while let Some((cell, label)) = self.changed_cells.pop() {
            self.labels[cell as usize] = label;
        }
        while let Some((label, value)) = self.changed_values.pop() {
            self.values[label as usize] = value;
        }
        self.listing_violation = self.committed_listing_violation;
        self.changed_lines.clear();
        self.changed_slots.clear();
    }

    fn get_cell_list(&mut self, cell: usize, label: u32) -> &mut Vec<u32> {
        let is_described = !self.problem.lines_describing[cell].is_empty();
        &mut self.cells_by_label[label as usize][usize::from(is_described)]
    }

    fn index_cell(&mut self, cell: usize) {
        let label = self.labels[cell];
        let list = self.get_cell_list(cell, label);
        let position = list.len() as u32;
        list.push(cell as u32);
        self.positions[cell] = (label, position);
    }

    fn unindex_cell(&mut self, cell: usize) {
        let (label, position) = self.positions[cell];
        let list = self.get_cell_list(cell, label);
        list.swap_remove(position as usize);
        if let Some(&moved) = list.get(position as usize) {
            self.positions[moved as usize].1 = position;
        }
    }

    fn sort_labels(&mut self) {
        self.sorted_labels
            .sort_by_key(|&label| self.values[label as usize]);
        for (rank, &label) in self.sorted_labels.iter().enumerate() {
            self.ranks[label as usize] = rank as u32;
        }
    }
}
