//! A short try at one filling of a pinned plan. A failure means nothing.
//!
//! The lines that a kind cares about are filled first, one at a time. The other cells are then open to the swaps of a
//! [`SwapFiller`]. Where few cells are open, there are too few swaps, and backtracking does better.

use itertools::Itertools;
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::draw::PinnedPlan;
use super::fill::{Filler, create_pinned_grid};
use super::swaps::{CLOSED, SwapFiller};
use crate::partial_grid::{PartialGrid, UNASSIGNED};
use sdsq_kernel::error::Result;
use sdsq_kernel::rules::{Line, Rules};
use sdsq_runtime::work::{EarlyExit, Random, Worker, catch_early_exit};

/// Backtracking beats swaps on fewer open cells than this.
const MIN_SWAPPED_CELLS: usize = 32;
/// On more than this it gets lost.
const MAX_BACKTRACKED_CELLS: usize = 80;
/// Below this order it goes through a whole plan about as fast as the lines of a kind can be filled.
const MIN_LINE_SEARCH_ORDER: usize = 6;
const BACKTRACKING_STEPS: u64 = 20_000;
/// For each cell of a line that is being filled.
const LINE_SEARCH_STEPS: usize = 100;

/// A slot for every cell, such that each line sums to its target. The rules must have no core.
pub fn fill_inner_cells(
    rules: &Rules,
    pinned_plan: &PinnedPlan,
    targets: &[i64],
    random: &mut Random,
    worker: &Worker,
) -> Result<Option<Vec<u32>>> {
    let n = rules.shape.order;
    let open_cells = (n - 1) * (n - 1) - pinned_plan.pins.len();
    let mut local_filler = LocalFiller {
        grid: create_pinned_grid(rules, pinned_plan),
        frequencies: &pinned_plan.plan.frequencies,
        targets,
    };
    if !pinned_plan
        .pins
        .iter()
        .all(|&(cell, slot)| local_filler.may_hold(cell, slot))
    {
        return Ok(None);
    }
    if n >= MIN_LINE_SEARCH_ORDER {
        worker.tick(2000 * n as u64)?;
        // Where the lines of a kind cannot be filled, backtracking nearly always spends its steps in vain.
        if local_filler.fill_kind_lines(random).is_none() {
            return Ok(None);
        }
        if open_cells >= MIN_SWAPPED_CELLS {
            let slots = local_filler.fill_by_swaps(random, worker)?;
            // Pins can leave so few fillings that only backtracking meets one.
            if slots.is_some() || pinned_plan.pins.is_empty() || open_cells > MAX_BACKTRACKED_CELLS
            {
                return Ok(slots);
            }
        }
    }
    let mut slots = (0..2 * n - 1).collect_vec();
    slots.shuffle(random);
    worker.tick(200 * (n * n) as u64)?;
    let exit_at_first = &mut |cells: &[u32]| Err(EarlyExit::With(cells.to_vec()));
    let filler = Filler::new(rules, &pinned_plan.pins);
    catch_early_exit(filler.for_each_filling(
        (pinned_plan, targets),
        slots,
        BACKTRACKING_STEPS,
        worker,
        exit_at_first,
    ))
}

struct LocalFiller<'a> {
    grid: PartialGrid<'a>,
    /// By slot.
    frequencies: &'a [usize],
    targets: &'a [i64],
}

impl LocalFiller<'_> {
    fn count_remaining_copies(&self, slot: usize) -> i64 {
        self.frequencies[slot] as i64 - self.grid.counts[slot]
    }

    /// A line that describes its first cell needs a value there whose frequency is the line's sum.
    fn may_hold(&self, cell: usize, slot: usize) -> bool {
        let n = self.grid.rules.shape.order;
        let frequency = self.frequencies[slot] as i64;
        [cell / n, n + cell % n].into_iter().all(|index| {
            let line = &self.grid.rules.lines[index];
            line.demands.len() == 1 || line.start != cell || self.targets[index] == frequency
        })
    }

    fn get_remainder(&self, line: usize) -> i64 {
        self.targets[line] - self.grid.sums[line]
    }

    /// The first row and column of a bidirectional square, and any diagonals.
    fn fill_kind_lines(&mut self, random: &mut Random) -> Option<()> {
        let rules = self.grid.rules;
        let n = rules.shape.order;
        let is_bidirectional = rules.lines[0].demands.len() > 1;
        let first_lines = [0, n].into_iter().filter(|_| is_bidirectional);
        for line in first_lines.chain(2 * n..rules.lines.len()) {
            self.fill_line(line, &rules.lines[line], random)?;
        }
        Some(())
    }

    /// Fills one line from the remaining values, and exchanges its cells with the remaining values until it has its sum.
    fn fill_line(&mut self, index: usize, line: &Line, random: &mut Random) -> Option<()> {
        let slots = self.frequencies.len();
        let open = line
            .cells()
            .filter(|&cell| self.grid.labels[cell] == UNASSIGNED)
            .collect_vec();
        for &cell in &open {
            let first = random.random_range(0..slots);
            let mut candidates = (first..slots).chain(0..first);
            let slot = candidates
                .find(|&slot| self.count_remaining_copies(slot) > 0 && self.may_hold(cell, slot))?;
            self.grid.set_label(cell, slot);
        }
        for _ in 0..LINE_SEARCH_STEPS * line.length {
            let remainder = self.get_remainder(index);
            if remainder == 0 {
                return Some(());
            }
            let cell = *open.choose(random)?;
            let slot = random.random_range(0..slots);
            let values = self.grid.values;
            let after = remainder + values[self.grid.labels[cell] as usize] - values[slot];
            // A rare step the wrong way gets a short line out of a dead end.
            let mut is_nearer =
                || after.abs() <= remainder.abs() || random.random_range(0..4 * line.length) == 0;
            if self.count_remaining_copies(slot) > 0 && self.may_hold(cell, slot) && is_nearer() {
                self.grid.set_label(cell, slot);
            }
        }
        None
    }

    fn fill_by_swaps(mut self, random: &mut Random, worker: &Worker) -> Result<Option<Vec<u32>>> {
        let n = self.grid.rules.shape.order;
        let has_open_cell = |&line: &usize| self.grid.open_in_line[line] > 0;
        let rows = (0..n).filter(has_open_cell).collect_vec();
        let columns = (n..2 * n).filter(has_open_cell).collect_vec();
        let mut is_closed = (0..2 * n).filter(|line| !has_open_cell(line));
        if rows.is_empty() || is_closed.any(|line| self.get_remainder(line) != 0) {
            return Ok(None);
        }
        let iter_cells = || {
            rows.iter()
                .flat_map(|row| columns.iter().map(move |column| row * n + column - n))
        };
        let blank = |cell: usize| {
            if self.grid.labels[cell] == UNASSIGNED {
                0
            } else {
                CLOSED
            }
        };
        let mut filler = SwapFiller {
            cells: iter_cells().map(blank).collect(),
            width: columns.len(),
            remainders: [&rows, &columns]
                .map(|lines| lines.iter().map(|&line| self.get_remainder(line)).collect()),
            values: self.grid.values,
        };
        let remaining_counts = (0..self.frequencies.len())
            .map(|slot| self.count_remaining_copies(slot))
            .collect_vec();
        if !filler.fill_cells(&remaining_counts, random, worker)? {
            return Ok(None);
        }
        for (cell, slot) in iter_cells().zip(filler.cells) {
            if slot != CLOSED {
                self.grid.labels[cell] = slot;
            }
        }
        Ok(Some(self.grid.labels))
    }
}
