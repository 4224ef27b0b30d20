//! Every ring around a given core, for concentric squares of orders 4 to 6.
//!
//! The core comes as a pattern: a label for each cell, with the lattice of values that make it self-descriptive. Its
//! labels keep their numbers. The whole square's border is four cells longer than the core's, so the ring brings four
//! new labels. The ring consists of the border, which holds each label once, and of the *starts*: the first cells of
//! the lines that cross the core, and the top left corner. At order 5, with the core's cells as dots:
//!
//! ```text
//! s  s s s  T      s: a start
//! s  . . .  e      e: the end of a line that crosses the core
//! s  . . .  e      T: top right
//! s  . . .  e      B: bottom left
//! B  e e e  C      C: the corner
//! ```
//!
//! The enumeration tries every choice at each of these steps. Each equation narrows the lattice, and a branch ends only
//! if no values are left or two labels collide, so no ring is lost.
//!
//! 0. A label for each given cell, which then has the given value. The later steps put no other label there.
//! 1. The corner's label and its frequency c. The last row and the last column each sum to c, so all labels together,
//!    with the corner's twice, sum to 2c.
//! 2. How many starts each label has. That settles every frequency, and all cells must sum to (n²+c)/2.
//! 3. An end and a start for each row that crosses the core. What the core adds to that row is known, since it is a
//!    frequency within the core. If that is 2 and the end's frequency is 5, start and end must sum to 3.
//! 4. The top right cell, which completes the last column.
//! 5. An end and a start for each column that crosses the core.
//! 6. One label is left for the bottom left, and one start for the top left. They complete the first row and column.
//!
//! The last row needs no equation, since it follows from step 1 and the last column's.

use std::ops::RangeInclusive;

use itertools::Itertools;

use super::plan::iter_outwards;
use super::small_lattice::SmallLattice;
use sdsq_kernel::error::Error;
use sdsq_runtime::work::Worker;

const MAX_ENUMERATED_ORDER: usize = 6;
pub const ORDERS: RangeInclusive<usize> = 4..=MAX_ENUMERATED_ORDER;
/// How many labels the ring has that the core has not. They are the last ones.
pub const NEW_LABELS: usize = 4;
/// The values of the labels of the whole square.
pub type RingValues = SmallLattice<{ 2 * MAX_ENUMERATED_ORDER - 1 }>;

/// A core's values with every set of four others within a bound.
pub fn with_new_values(core: &[i64], bound: i64) -> impl Iterator<Item = RingValues> {
    let others = (-bound..=bound).filter(move |value| !core.contains(value));
    others
        .combinations(NEW_LABELS)
        .map(move |new| RingValues::from_point(&[core, &new].concat()))
}

pub struct RingEnumerator<'a> {
    /// A label for each cell of the core.
    pub core: &'a [u32],
    /// Cells of the whole square, with their values.
    pub givens: &'a [(usize, i64)],
    pub is_bidirectional: bool,
    /// Rings with fewer dimensions are left out.
    pub variables: usize,
    /// Keeps one of the rings that differ by exchanging the ends of two lines to which the core gives one sum. That
    /// moves no corner and no cell of the core, and so keeps every kind. It would move given cells.
    pub sorts_lines: bool,
    /// Keeps one of the rings that differ by the names of the new labels, whose values must then be open.
    pub sorts_new_labels: bool,
}

/// Gets the labels of the whole square, and their values.
type RingCallback<'a, E> = &'a mut dyn FnMut(&[u32], &RingValues) -> Result<(), E>;

impl RingEnumerator<'_> {
    /// Visits the rings whose labels take some of these `values`.
    pub fn for_each_ring<E: From<Error>>(
        &self,
        values: &RingValues,
        worker: &Worker,
        visit: RingCallback<E>,
    ) -> Result<(), E> {
        let core_order = self.core.len().isqrt();
        let order = core_order + 2;
        let labels = values.origin().len();
        debug_assert!(order <= MAX_ENUMERATED_ORDER && labels == 2 * order - 1);
        debug_assert!(!self.sorts_lines || self.givens.is_empty());

        let mut in_core = vec![0; labels];
        let mut cells = vec![0; order * order];
        let mut fixed = [None; MAX_ENUMERATED_ORDER * MAX_ENUMERATED_ORDER];
        for (cell, &label) in self.core.iter().enumerate() {
            in_core[label as usize] += 1;
            let row = cell / core_order + 1;
            let column = cell % core_order + 1;
            cells[row * order + column] = label;
            fixed[row * order + column] = Some(label as u8);
        }
        let last = core_order - 1;
        let row_ends = (0..core_order).map(|row| row * core_order + last);
        let column_ends = (0..core_order).map(|column| last * core_order + column);
        let core_sums = row_ends
            .chain(column_ends)
            .map(|cell| in_core[self.core[cell] as usize]);
        let mut builder = RingBuilder {
            enumerator: self,
            order,
            core_sums: core_sums.collect(),
            frequencies: in_core.iter().map(|count| count + 1).collect(),
            starts: vec![0; labels],
            min_starts: Vec::new(),
            on_border: 0,
            cells,
            fixed,
            first_interchangeable: if self.sorts_new_labels {
                labels - NEW_LABELS
            } else {
                labels
            },
            worker,
            visit,
        };
        builder.label_givens(self.givens, values)
    }
}

/// A ring in the making. Each step undoes its changes to the counts before it returns.
///
/// The lines that cross the core are numbered from 0, first the rows and then the columns.
struct RingBuilder<'a, 't, E> {
    enumerator: &'a RingEnumerator<'a>,
    order: usize,
    /// What the core adds to each line that crosses it.
    core_sums: Vec<i64>,
    /// By label, how often it occurs in the core, on the border and in the starts that it has been given.
    frequencies: Vec<i64>,
    /// By label, how many of its starts have no cell yet.
    starts: Vec<i64>,
    /// By label, how many of its starts are given cells.
    min_starts: Vec<i64>,
    /// A bit for each label that has its cell on the border.
    on_border: u32,
    /// The label of each cell of the whole square.
    cells: Vec<u32>,
    /// The label that a cell must have, since it is in the core or is given.
    fixed: [Option<u8>; MAX_ENUMERATED_ORDER * MAX_ENUMERATED_ORDER],
    /// Nothing tells the labels from this one on apart, so only one way to name them is tried.
    first_interchangeable: usize,
    worker: &'a Worker,
    visit: RingCallback<'t, E>,
}

impl<E: From<Error>> RingBuilder<'_, '_, E> {
    fn count_labels(&self) -> usize {
        self.starts.len()
    }

    fn get_core_order(&self) -> usize {
        self.order - 2
    }

    fn get_corner_label(&self) -> usize {
        self.cells[self.order * self.order - 1] as usize
    }

    fn get_frequency_at(&self, cell: usize) -> i64 {
        self.frequencies[self.cells[cell] as usize]
    }

    fn is_on_border(&self, label: usize) -> bool {
        self.on_border & (1 << label) != 0
    }

    fn may_hold(&self, cell: usize, label: usize) -> bool {
        self.fixed[cell].is_none_or(|fixed| usize::from(fixed) == label)
    }

    /// How many starts have this label by being given.
    fn count_given_starts(&self, label: usize) -> i64 {
        let order = self.order;
        let starts = (0..order - 1).chain((1..order - 1).map(|row| row * order));
        let has_label = |&cell: &usize| self.fixed[cell] == Some(label as u8);
        starts.filter(has_label).count() as i64
    }

    /// Makes `values` the part of `wider` in which these labels add up to `sum`. False if that ends the branch.
    #[inline(always)]
    fn restrict_lattice(
        &self,
        values: &mut RingValues,
        wider: &RingValues,
        labels: &[u8],
        sum: i64,
    ) -> Result<bool, Error> {
        self.worker.tick(40)?;
        Ok(values.restrict_from(wider, labels, sum)?
            && values.dimension() >= self.enumerator.variables)
    }

    /// The same for a line that lies wholly in the ring, given by its first cell and the distance to its next.
    fn restrict_by_outer_line(
        &self,
        values: &mut RingValues,
        wider: &RingValues,
        first: usize,
        step: usize,
    ) -> Result<bool, Error> {
        let mut labels = [0; MAX_ENUMERATED_ORDER];
        let labels = &mut labels[..self.order];
        for (index, label) in labels.iter_mut().enumerate() {
            *label = self.cells[first + index * step] as u8;
        }
        let sum = self.get_frequency_at(first + (self.order - 1) * step);
        self.restrict_lattice(values, wider, labels, sum)
    }

    /// Step 0.
    fn label_givens(&mut self, givens: &[(usize, i64)], wider: &RingValues) -> Result<(), E> {
        let Some((&(cell, value), later)) = givens.split_first() else {
            self.min_starts = (0..self.count_labels())
                .map(|label| self.count_given_starts(label))
                .collect();
            return self.choose_corner(wider);
        };
        let fixed = self.fixed[cell];
        let first_interchangeable = self.first_interchangeable;
        let mut values = RingValues::default();
        for label in 0..self.count_labels().min(first_interchangeable + 1) {
            if self.may_hold(cell, label)
                && self.restrict_lattice(&mut values, wider, &[label as u8], value)?
            {
                self.fixed[cell] = Some(label as u8);
                self.first_interchangeable = first_interchangeable.max(label + 1);
                self.label_givens(later, &values)?;
                self.fixed[cell] = fixed;
                self.first_interchangeable = first_interchangeable;
            }
        }
        Ok(())
    }

    /// Step 1.
    fn choose_corner(&mut self, wider: &RingValues) -> Result<(), E> {
        let order = self.order;
        let all_starts = 2 * self.get_core_order() as i64 + 1;
        let mut values = RingValues::default();
        // Even shares come first, since most rings have one.
        for corner_starts in iter_outwards(1, 0, all_starts) {
            for corner in 0..self.count_labels() {
                let frequency = self.frequencies[corner] + corner_starts;
                // The two sides share n² − c equally, so that must be even.
                if frequency % 2 != order as i64 % 2 || !self.may_hold(order * order - 1, corner) {
                    continue;
                }
                let both_lines = (0..self.count_labels() as u8)
                    .chain([corner as u8])
                    .collect_vec();
                if self.restrict_lattice(&mut values, wider, &both_lines, 2 * frequency)? {
                    self.cells[order * order - 1] = corner as u32;
                    self.on_border = 1 << corner;
                    self.distribute_starts(0, all_starts - corner_starts, corner_starts, &values)?;
                }
            }
        }
        Ok(())
    }

    /// Step 2: distributes the `spare` starts to the labels from this one on. The corner's are set aside already.
    fn distribute_starts(
        &mut self,
        label: usize,
        spare: i64,
        corner_starts: i64,
        values: &RingValues,
    ) -> Result<(), E> {
        if label == self.count_labels() {
            if spare == 0 {
                self.begin_lines(values)?;
            }
            return Ok(());
        }
        let first_new = self.count_labels() - NEW_LABELS;
        // In a bidirectional square every frequency is also that of an inner cell's value, and so is 2 or more.
        let must_start = self.enumerator.is_bidirectional && label >= first_new;
        let least = self.min_starts[label].max(i64::from(must_start));
        let most = if label > self.first_interchangeable {
            self.starts[label - 1]
        } else {
            i64::MAX
        };
        let is_corner = label == self.get_corner_label();
        let shares = if is_corner {
            corner_starts..=corner_starts
        } else if label + 1 == self.count_labels() {
            spare..=spare
        } else {
            0..=spare
        };
        for starts in iter_outwards(1, *shares.start(), *shares.end()) {
            if !(least..=most).contains(&starts) {
                continue;
            }
            let still_spare = if is_corner { spare } else { spare - starts };
            self.starts[label] = starts;
            self.frequencies[label] += starts;
            self.distribute_starts(label + 1, still_spare, corner_starts, values)?;
            self.frequencies[label] -= starts;
        }
        Ok(())
    }

    /// Whether the starts can be paired with ends of their own frequency, as a bidirectional square needs.
    ///
    /// All four corners have the frequency c there. Three of them are on the border and one is a start. The other border
    /// cells and starts pair off along their lines. So the labels of one frequency have as many starts as there are such
    /// labels, but two fewer for c.
    fn starts_match_ends(&self) -> bool {
        let corner_frequency = self.frequencies[self.get_corner_label()];
        for &frequency in &self.frequencies {
            let mut surplus = 0;
            for (&other_frequency, &starts) in self.frequencies.iter().zip(&self.starts) {
                if other_frequency == frequency {
                    surplus += starts - 1;
                }
            }
            let expected = if frequency == corner_frequency { -2 } else { 0 };
            if surplus != expected {
                return false;
            }
        }
        true
    }

    /// The end of step 2: the equation for the sum of all cells.
    fn begin_lines(&mut self, wider: &RingValues) -> Result<(), E> {
        self.worker.tick(30)?;
        if self.enumerator.is_bidirectional && !self.starts_match_ends() {
            return Ok(());
        }
        let mut every_cell = [0; MAX_ENUMERATED_ORDER * MAX_ENUMERATED_ORDER];
        let mut cells = 0;
        for (label, &frequency) in self.frequencies.iter().enumerate() {
            every_cell[cells..][..frequency as usize].fill(label as u8);
            cells += frequency as usize;
        }
        debug_assert_eq!(cells, self.order * self.order);
        let total = (cells as i64 + self.frequencies[self.get_corner_label()]) / 2;
        let mut values = RingValues::default();
        if self.restrict_lattice(&mut values, wider, &every_cell[..cells], total)? {
            values.reduce_basis().map_err(Error::from)?;
            self.branch_on_core_line(0, &values)?;
        }
        Ok(())
    }

    /// The first and the last cell of a line that crosses the core.
    fn get_outer_cells(&self, line: usize) -> [usize; 2] {
        let order = self.order;
        if line < self.get_core_order() {
            let row = line + 1;
            [row * order, row * order + order - 1]
        } else {
            let column = line - self.get_core_order() + 1;
            [column, (order - 1) * order + column]
        }
    }

    /// The least label that may end a line. Where lines are sorted, neighbours with one sum have ascending ends.
    fn get_min_end(&self, line: usize) -> usize {
        let has_previous_sum = self.enumerator.sorts_lines
            && !line.is_multiple_of(self.get_core_order())
            && self.core_sums[line] == self.core_sums[line - 1];
        if has_previous_sum {
            let [_, previous_end] = self.get_outer_cells(line - 1);
            self.cells[previous_end] as usize
        } else {
            0
        }
    }

    /// Steps 3 and 5: gives this line each end and each start in turn.
    fn branch_on_core_line(&mut self, line: usize, wider: &RingValues) -> Result<(), E> {
        if line == 2 * self.get_core_order() {
            return self.complete_ring(wider);
        }
        let [first_cell, last_cell] = self.get_outer_cells(line);
        let mut values = RingValues::default();
        for end in self.get_min_end(line)..self.count_labels() {
            if self.is_on_border(end) || !self.may_hold(last_cell, end) {
                continue;
            }
            let missing = self.frequencies[end] - self.core_sums[line];
            for start in 0..self.count_labels() {
                let may_start = self.starts[start] > 0
                    && self.may_hold(first_cell, start)
                    && (!self.enumerator.is_bidirectional
                        || self.frequencies[start] == self.frequencies[end]);
                if !may_start
                    || !self.restrict_lattice(
                        &mut values,
                        wider,
                        &[start as u8, end as u8],
                        missing,
                    )?
                {
                    continue;
                }
                self.cells[first_cell] = start as u32;
                self.cells[last_cell] = end as u32;
                self.starts[start] -= 1;
                self.on_border |= 1 << end;
                if line + 1 == self.get_core_order() {
                    self.choose_top_right(&values)?;
                } else {
                    self.branch_on_core_line(line + 1, &values)?;
                }
                self.starts[start] += 1;
                self.on_border &= !(1 << end);
            }
        }
        Ok(())
    }

    /// Step 4. The frequencies above the corner must be half of all but the corner's.
    fn choose_top_right(&mut self, wider: &RingValues) -> Result<(), E> {
        let order = self.order;
        let top_right = order - 1;
        let both_sides = (order * order) as i64 - self.frequencies[self.get_corner_label()];
        let row_ends = (1..order - 1).map(|row| row * order + order - 1);
        let below: i64 = row_ends.map(|cell| self.get_frequency_at(cell)).sum();
        let mut values = RingValues::default();
        for label in 0..self.count_labels() {
            if self.is_on_border(label)
                || !self.may_hold(top_right, label)
                || 2 * (self.frequencies[label] + below) != both_sides
            {
                continue;
            }
            self.cells[top_right] = label as u32;
            if self.restrict_by_outer_line(&mut values, wider, top_right, order)? {
                self.on_border |= 1 << label;
                self.branch_on_core_line(self.get_core_order(), &values)?;
                self.on_border &= !(1 << label);
            }
        }
        Ok(())
    }

    /// Step 6.
    fn complete_ring(&mut self, wider: &RingValues) -> Result<(), E> {
        debug_assert_eq!(
            self.on_border.count_ones() as usize,
            self.count_labels() - 1
        );
        debug_assert_eq!(self.starts.iter().sum::<i64>(), 1);
        let order = self.order;
        let bottom_left = order * (order - 1);
        let last_start = self.starts.iter().position(|&starts| starts > 0);
        self.cells[bottom_left] = self.on_border.trailing_ones();
        self.cells[0] = last_start.unwrap_or(0) as u32;

        let corners = [0, order - 1, bottom_left, order * order - 1];
        let fits = |&cell: &usize| self.may_hold(cell, self.cells[cell] as usize);
        if !corners.iter().all(fits) {
            return Ok(());
        }
        if self.enumerator.is_bidirectional
            && !corners
                .iter()
                .map(|&cell| self.get_frequency_at(cell))
                .all_equal()
        {
            return Ok(());
        }
        let mut with_first_row = RingValues::default();
        let mut with_both = RingValues::default();
        if self.restrict_by_outer_line(&mut with_first_row, wider, 0, 1)?
            && self.restrict_by_outer_line(&mut with_both, &with_first_row, 0, order)?
        {
            (self.visit)(&self.cells, &with_both)?;
        }
        Ok(())
    }
}
