//! The moves. Each starts from a [`Repair`], changes the grid, and returns `None` if it does not apply.
//!
//! Changing one cell disturbs its row, its column and the lines that describe its old and its new value. So most moves
//! are compound: they make the change that was asked for, and then others that restore what it disturbed.

use sdsq_runtime::work::Random;

use super::grid::Grid;
use super::repair::Repair;
use super::sampling::Sampling;

/// How far the search for a label that a cell admits goes beyond the nearest one.
const MAX_SKIPPED_LABELS: usize = 4;
// The probability of each choice. The search is not sensitive to them.
const SMALL_CHANGE_PERCENT: usize = 70;
const PARTIAL_CHANGE_PERCENT: usize = 40;
const BALANCED_SHIFT_PERCENT: usize = 50;
const VIOLATED_PARTNER_PERCENT: usize = 70;
const NEAREST_SWAP_PERCENT: usize = 50;
const OPPOSITE_VALUE_PERCENT: usize = 30;

pub(super) struct Mover<'a, 'b> {
    pub grid: &'b mut Grid<'a>,
    pub random: &'b mut Random,
}

impl Mover<'_, '_> {
    /// A repair that no constraint asked for: a small change of a random cell, or any change.
    pub fn draw_repair(&mut self) -> Option<Repair> {
        let cell = self.random.draw_item(&self.grid.problem.movable_cells)? as usize;
        let change = if self.random.draw_percent(SMALL_CHANGE_PERCENT) {
            self.draw_small_change()
        } else {
            self.random.draw_item(self.grid.values())? - self.grid.get_entry(cell)
        };
        Some(Repair::Entry { cell, change })
    }

    fn draw_small_change(&mut self) -> i64 {
        [-2, -1, -1, -1, 1, 1, 1, 2][self.random.draw_index(8)]
    }

    pub fn apply_repair(&mut self, repair: Repair) -> Option<()> {
        let (cell, change) = self.resolve_repair(repair)?;
        let info = &self.grid.problem.cells[cell];
        if info.is_given || change == 0 {
            return None;
        }
        let target = self.grid.get_entry(cell) + change;
        let axis = self.random.draw_index(self.grid.problem.axis_count);
        let is_listed = info.group_listing.is_some() && self.grid.listing_violation() == 0;
        // The ranges are the percentages of the moves.
        match self.random.draw_index(100) {
            0..3 => self.change_value(cell, target),
            3..7 => self.swap_lines(cell, target, axis),
            7..12 if is_listed => self.replace_value(cell, target),
            _ if is_listed => self.swap_listed(cell, target),
            7..27 => self.change_cell(cell, target),
            27..42 => self.shift_along_line(cell, target, axis),
            42..52 => self.shift_rectangle(cell, target, axis),
            52..62 => self.swap_anywhere(cell, target),
            _ => self.swap_in_line(cell, target, axis),
        }
    }

    /// A cell, and the change of its entry. Only a part of a large change is often easier to make.
    pub fn resolve_repair(&mut self, repair: Repair) -> Option<(usize, i64)> {
        match repair {
            Repair::Entry { cell, change }
                if change.abs() > 1 && self.random.draw_percent(PARTIAL_CHANGE_PERCENT) =>
            {
                let size = change.abs().min(self.grid.values().len() as i64) as usize;
                Some((
                    cell,
                    change.signum() * (1 + self.random.draw_index(size) as i64),
                ))
            }
            Repair::Entry { cell, change } => Some((cell, change)),
            Repair::Frequency { value, change } => {
                let label = self.grid.find_nearest_label(
                    value.clamp(-self.grid.problem.limit, self.grid.problem.limit),
                    false,
                );
                let offset = self.draw_small_change();
                let neighbor = self.grid.find_neighbor_label(label, offset)?;
                let own_value = self.grid.values()[label as usize];
                if own_value != value && change > 0 {
                    return Some((
                        self.draw_cell_of(label)?,
                        value
                            .checked_sub(own_value)?
                            .clamp(-self.grid.problem.limit, self.grid.problem.limit),
                    ));
                }
                let (from, to) = if change > 0 {
                    (neighbor, label)
                } else {
                    (label, neighbor)
                };
                let cell = self.draw_cell_of(from)?;
                Some((
                    cell,
                    self.grid.values()[to as usize] - self.grid.get_entry(cell),
                ))
            }
        }
    }

    #[inline]
    fn draw_cell_of(&mut self, label: u32) -> Option<usize> {
        let [undescribed, described] = self.grid.get_label_cells(label);
        let index = self.random.draw_index(undescribed.len() + described.len());
        undescribed
            .get(index)
            .or_else(|| described.get(index - undescribed.len()))
            .map(|&cell| cell as usize)
    }

    /// Another label than the cell's, with a value near `target`, that the cell admits.
    #[inline]
    fn find_label_near(&mut self, cell: usize, target: i64) -> Option<u32> {
        let direction = (target - self.grid.get_entry(cell)).signum();
        let mut label = self.grid.find_nearest_label(target, direction > 0);
        for _ in 0..MAX_SKIPPED_LABELS {
            if label != self.grid.get_label(cell) && self.grid.admits_label(cell, label) {
                return Some(label);
            }
            label = self.grid.find_neighbor_label(label, direction)?;
        }
        None
    }

    /// Changes one cell to a label near `target`.
    #[inline]
    pub fn change_cell(&mut self, cell: usize, target: i64) -> Option<()> {
        let label = self.find_label_near(cell, target)?;
        let info = &self.grid.problem.cells[cell];
        let is_free =
            !info.is_given && (info.group_listing.is_none() || self.grid.listing_violation() > 0);
        is_free.then(|| self.grid.assign_label(cell, label))
    }

    /// Changes the cell, and another of the same line by the opposite amount. Returns that one.
    #[inline]
    fn shift_pair(&mut self, cell: usize, target: i64, axis: usize) -> Option<(usize, i64)> {
        let other = self.draw_partner(cell, axis, target - self.grid.get_entry(cell))?;
        let old_entry = self.grid.get_entry(cell);
        self.change_cell(cell, target)?;
        let change = self.grid.get_entry(cell) - old_entry;
        self.change_cell(other, self.grid.get_entry(other) - change)?;
        Some((other, change))
    }

    fn shift_along_line(&mut self, cell: usize, target: i64, axis: usize) -> Option<()> {
        let (other, _) = self.shift_pair(cell, target, axis)?;
        if self.random.draw_percent(BALANCED_SHIFT_PERCENT) {
            self.balance_lines(cell, other, axis);
        }
        Some(())
    }

    /// Adds +d, −d, −d and +d at the corners of a rectangle, which changes only frequencies.
    fn shift_rectangle(&mut self, cell: usize, target: i64, axis: usize) -> Option<()> {
        let (other, change) = self.shift_pair(cell, target, axis)?;
        let cross_axis = self.draw_cross_axis(axis);
        let position = self.random.draw_index(self.grid.problem.order);
        let [third, fourth] =
            [cell, other].map(|cell| self.grid.problem.locate_cell(cell, cross_axis, position));
        if third == cell {
            return None;
        }
        self.change_cell(third, self.grid.get_entry(third) - change)?;
        self.change_cell(fourth, self.grid.get_entry(fourth) + change)
    }

    #[inline]
    fn draw_cross_axis(&mut self, axis: usize) -> usize {
        if self.grid.problem.axis_count == 2 {
            1 - axis
        } else {
            (axis + 1 + self.random.draw_index(2)) % 3
        }
    }

    /// Another cell of the line along `axis`, often on a violated line that crosses it with an error of the sign of `change`.
    #[inline]
    fn draw_partner(&mut self, cell: usize, axis: usize, change: i64) -> Option<usize> {
        let problem = self.grid.problem;
        let mut position = self.random.draw_index(problem.order);
        if self.random.draw_percent(VIOLATED_PARTNER_PERCENT) {
            for _ in 0..3 {
                let Some(line) = self.random.draw_item(self.grid.line_violations.violated()) else {
                    break;
                };
                if let Some(crossing) = problem.lines[line as usize].positions[axis]
                    && crossing != problem.cells[cell].coordinates[axis]
                    && (self.grid.compute_error(line as usize).0 > 0) == (change > 0)
                {
                    position = crossing.into();
                    break;
                }
            }
        }
        Some(problem.locate_cell(cell, axis, position)).filter(|&other| other != cell)
    }

    #[inline]
    fn can_swap(&self, first: usize, second: usize) -> bool {
        let [a, b] = [first, second].map(|cell| &self.grid.problem.cells[cell]);
        let [first_label, second_label] = [first, second].map(|cell| self.grid.get_label(cell));
        !a.is_given
            && !b.is_given
            && a.group_listing == b.group_listing
            && first_label != second_label
            && self.grid.admits_label(first, second_label)
            && self.grid.admits_label(second, first_label)
    }

    #[inline]
    fn swap_cells(&mut self, first: usize, second: usize) -> Option<()> {
        self.can_swap(first, second)
            .then(|| self.grid.swap_labels(first, second))
    }

    /// The cell of the line along `axis` whose entry is nearest to `target`, among those that can swap with `cell`.
    #[inline]
    fn find_in_line(&mut self, cell: usize, target: i64, axis: usize) -> Option<usize> {
        let problem = self.grid.problem;
        let start = problem.locate_cell(cell, axis, 0);
        let mut best = (i64::MAX, None);
        for position in self.random.draw_rotation(problem.order) {
            let other = start + position * problem.strides[axis];
            let distance = (self.grid.get_entry(other) - target).abs();
            if distance < best.0
                && problem.cells[other].is_in_core == problem.cells[cell].is_in_core
                && self.can_swap(cell, other)
            {
                best = (distance, Some(other));
            }
        }
        best.1
    }

    /// Swaps two cells of one line, and usually restores the two crossing lines by a second swap.
    fn swap_in_line(&mut self, cell: usize, target: i64, axis: usize) -> Option<()> {
        let other = if self.random.draw_percent(NEAREST_SWAP_PERCENT) {
            self.find_in_line(cell, target, axis)?
        } else {
            self.draw_partner(cell, axis, target - self.grid.get_entry(cell))?
        };
        self.swap_cells(cell, other)?;
        self.balance_lines(cell, other, axis);
        Some(())
    }

    fn swap_anywhere(&mut self, cell: usize, target: i64) -> Option<()> {
        let label = self.find_label_near(cell, target)?;
        let other = self.draw_cell_of(label)?;
        self.swap_cells(cell, other)
    }

    /// Swaps two cells of a listing.
    pub fn swap_listed(&mut self, cell: usize, target: i64) -> Option<()> {
        let problem = self.grid.problem;
        let label = self.find_label_near(cell, target)?;
        let listing = problem.cells[cell].group_listing;
        let mut candidates = self.grid.get_label_cells(label)[1]
            .iter()
            .map(|&other| other as usize);
        let other = candidates.find(|&other| problem.cells[other].listing == listing)?;
        self.swap_cells(cell, other)?;
        let [first, second] = [cell, other].map(|cell| problem.cells[cell].coordinates);
        let mut differing_axes = (0..3).filter(|&axis| first[axis] != second[axis]);
        if let (Some(axis), None) = (differing_axes.next(), differing_axes.next())
            && axis < problem.axis_count
        {
            self.balance_lines(cell, other, axis);
        }
        Some(())
    }

    /// `first` and `second` are on one line along `axis`. Between the two parallel lines that cross it there, this makes
    /// the swap that most reduces their errors, if any does.
    fn balance_lines(&mut self, first: usize, second: usize, axis: usize) {
        let problem = self.grid.problem;
        let cross_axis = self.draw_cross_axis(axis);
        let lines = [first, second].map(|cell| problem.lines_through[cell][cross_axis] as usize);
        let errors = [
            self.grid.compute_error(lines[0]).0,
            self.grid.compute_error(lines[1]).0,
        ];
        // A swap moves an amount from one line to the other, so it cannot reduce two errors of the same sign.
        let [low, high] = [(-errors[0]).min(errors[1]), (-errors[0]).max(errors[1])];
        let compute_excess = |amount: i64| (low - amount).max(amount - high).max(0);
        let mut best = (compute_excess(0), None);
        if best.0 == 0 {
            return;
        }
        let starts = [first, second].map(|cell| problem.locate_cell(cell, cross_axis, 0));
        for position in self.random.draw_rotation(problem.order) {
            let offset = position * problem.strides[cross_axis];
            let (a, b) = (starts[0] + offset, starts[1] + offset);
            let info = &problem.cells[a];
            let excess = compute_excess(
                (self.grid.get_entry(b) - self.grid.get_entry(a))
                    * i64::from(info.multiplicities[cross_axis]),
            );
            if excess < best.0
                && info.group_listing.is_none()
                && info.is_in_core == problem.cells[first].is_in_core
                && info.group != problem.cells[first].group
                && self.can_swap(a, b)
            {
                best = (excess, Some((a, b)));
                if excess == 0 {
                    break;
                }
            }
        }
        if let Some((a, b)) = best.1 {
            self.swap_cells(a, b);
        }
    }

    /// Swaps the whole line that crosses `axis` at the cell with a parallel one. That keeps rule 1 in every row and column.
    fn swap_lines(&mut self, cell: usize, target: i64, axis: usize) -> Option<()> {
        let problem = self.grid.problem;
        let other = self.find_in_line(cell, target, axis)?;
        let cross_axis = self.draw_cross_axis(axis);
        let mut assignments = Vec::new();
        for position in 0..problem.order {
            let [a, b] = [cell, other].map(|cell| problem.locate_cell(cell, cross_axis, position));
            if problem.cells[a].is_given || problem.cells[b].is_given {
                continue;
            }
            assignments.extend([(a, self.grid.get_label(b)), (b, self.grid.get_label(a))]);
        }
        for (cell, label) in assignments {
            self.grid.assign_label(cell, label);
        }
        Some(())
    }

    /// Moves a random label to the unused value `target`, and gives it to the cell. The other cells of its old label stay.
    pub fn recycle_label(&mut self, cell: usize, target: i64) -> Option<()> {
        let problem = self.grid.problem;
        let label = self.random.draw_index(self.grid.values().len()) as u32;
        if problem.cells[cell].is_given
            || !problem.allows_value(target)
            || self.grid.find_label(target).is_some()
            || problem
                .required_values
                .contains(&self.grid.values()[label as usize])
        {
            return None;
        }
        self.grid.set_value(label, target);
        if problem.cells[cell].group_listing.is_some() {
            let listing = problem.cells[cell].group_listing;
            let other = self.grid.get_label_cells(label)[1]
                .iter()
                .find(|&&other| problem.cells[other as usize].listing == listing);
            return self.swap_cells(cell, *other? as usize);
        }
        self.grid.assign_label(cell, label);
        Some(())
    }

    /// Gives a listed cell the first unused value from `target` on. The other cells of its label get neighboring labels.
    fn replace_value(&mut self, cell: usize, target: i64) -> Option<()> {
        let problem = self.grid.problem;
        let (label, value) = (self.grid.get_label(cell), self.grid.get_entry(cell));
        let direction = (target - value).signum();
        if problem.rules.exact_range.is_some() || problem.required_values.contains(&value) {
            return None;
        }
        let mut unused = target;
        let mut next = Some(self.grid.find_nearest_label(target, false));
        while let Some(occupant) =
            next.filter(|&label| self.grid.values()[label as usize] == unused)
        {
            unused += direction;
            next = self.grid.find_neighbor_label(occupant, direction);
        }
        unused += direction * self.random.draw_index(2) as i64;
        if !problem.allows_value(unused) || self.grid.find_label(unused).is_some() {
            return None;
        }
        self.grid.set_value(label, unused);
        for index in 0..self.grid.get_label_cells(label)[0].len() {
            let other = self.grid.get_label_cells(label)[0][index] as usize;
            if let Some(neighbor) = self
                .grid
                .find_neighbor_label(label, self.random.draw_sign())
                && problem.cells[other].group_listing.is_none()
            {
                self.grid.assign_label(other, neighbor);
            }
        }
        Some(())
    }

    /// Moves the value of the cell's label to `target`. A label that has that value gets the old one.
    pub fn change_value(&mut self, cell: usize, target: i64) -> Option<()> {
        let problem = self.grid.problem;
        let (label, value) = (self.grid.get_label(cell), self.grid.get_entry(cell));
        let has_given_cell = |grid: &Grid, label: u32| {
            problem
                .required_values
                .contains(&grid.values()[label as usize])
                && grid
                    .get_label_cells(label)
                    .iter()
                    .flatten()
                    .any(|&cell| problem.cells[cell as usize].is_given)
        };
        match self.grid.find_label(target) {
            Some(other)
                if other == label
                    || has_given_cell(self.grid, label)
                    || has_given_cell(self.grid, other) =>
            {
                return None;
            }
            Some(other) => self.grid.set_value(other, value),
            None if !problem.allows_value(target) || problem.required_values.contains(&value) => {
                return None;
            }
            None => {
                // Large values cancel in pairs, so the opposite one often has to move with this one.
                let opposite = self.grid.find_nearest_label(-value, false);
                let opposite_value = self.grid.values()[opposite as usize];
                let opposite_target = opposite_value + value - target;
                if opposite != label
                    && opposite_target != target
                    && self.random.draw_percent(OPPOSITE_VALUE_PERCENT)
                    && problem.allows_value(opposite_target)
                    && !problem.required_values.contains(&opposite_value)
                    && self.grid.find_label(opposite_target).is_none()
                {
                    self.grid.set_value(opposite, opposite_target);
                }
            }
        }
        self.grid.set_value(label, target);
        Some(())
    }
}
