//! Makes the listed values of a cube all different, by swapping inner cells.
//!
//! A swap keeps every frequency and the corner. It changes only the ends of the lines and slices through the two cells.
//! One is kept if it makes no more conflicts than it repairs.

use itertools::Itertools;
use rand::RngExt;
use rand::seq::IndexedRandom;
use rustc_hash::FxHashMap;

use super::inner_cells::{AXES, InnerCells};
use sdsq_kernel::error::Result;
use sdsq_runtime::work::{Random, Worker};

/// How many swaps are tried for each listed value.
const SWAPS_PER_VALUE: usize = 60;

/// The listed values, with how many of them are not admitted or repeat another.
struct Listing<'a> {
    values: Vec<i128>,
    counts: FxHashMap<i128, u32>,
    admits: &'a dyn Fn(i128) -> bool,
    conflicts: usize,
}

impl Listing<'_> {
    fn insert(&mut self, value: i128) {
        let count = self.counts.entry(value).or_default();
        self.conflicts += usize::from(*count > 0 || !(self.admits)(value));
        *count += 1;
    }

    fn shift_value(&mut self, index: usize, change: i128) {
        let old = self.values[index];
        let left = self.counts.remove(&old).unwrap_or(1) - 1;
        if left > 0 {
            self.counts.insert(old, left);
        }
        self.conflicts -= usize::from(left > 0 || !(self.admits)(old));
        self.values[index] += change;
        self.insert(old + change);
    }

    fn has_conflict_at(&self, index: usize) -> bool {
        let value = self.values[index];
        self.counts[&value] > 1 || !(self.admits)(value)
    }

    /// Adds `change` to one inner cell, and takes it from another.
    fn transfer_amount(&mut self, inside: &InnerCells, cells: [usize; 2], change: i128) {
        let [gaining, losing] = cells.map(|cell| inside.get_coordinates(cell));
        for axis in 0..AXES {
            let lines = [gaining, losing].map(|at| inside.get_line_end(axis, at));
            let slices = [losing, gaining].map(|at| inside.get_slice_end(axis, at));
            for [falling, rising] in [lines, slices] {
                if falling != rising {
                    self.shift_value(falling, -change);
                    self.shift_value(rising, change);
                }
            }
        }
    }
}

/// Whether a short try left all listed values different and admitted.
pub(super) fn separate_ends(
    inside: &mut InnerCells,
    admits: &dyn Fn(i128) -> bool,
    random: &mut Random,
    worker: &Worker,
) -> Result<bool> {
    let values = inside.compute_listed_values(&inside.free);
    let inner = (0..=3 * inside.width)
        .map(|label| values[inside.get_listing_index(label)])
        .collect_vec();
    if !inner.iter().all_unique() || !inner.iter().all(|&value| admits(value)) {
        return Ok(false);
    }
    let mut listing = Listing {
        values: values.clone(),
        counts: FxHashMap::default(),
        admits,
        conflicts: 0,
    };
    for value in values {
        listing.insert(value);
    }
    let mut is_movable = vec![false; inside.labels.len()];
    for &cell in &inside.movable_cells {
        is_movable[cell as usize] = true;
    }

    let mut swaps_left = SWAPS_PER_VALUE * listing.values.len();
    while listing.conflicts > 0 && swaps_left > 0 {
        // The last value is the corner's, which no swap changes.
        for index in 0..listing.values.len() - 1 {
            worker.tick(20)?;
            if !listing.has_conflict_at(index) {
                continue;
            }
            swaps_left = swaps_left.saturating_sub(1);
            let first = sample_contributing_cell(inside, index, random);
            let Some(&second) = inside
                .movable_cells
                .choose(random)
                .filter(|_| is_movable[first])
            else {
                continue;
            };
            worker.tick(1000)?;
            let cells = [first, second as usize];
            let [old, new] = cells.map(|cell| inner[inside.labels[cell] as usize]);
            let before = listing.conflicts;
            listing.transfer_amount(inside, cells, new - old);
            if listing.conflicts <= before {
                inside.labels.swap(cells[0], cells[1]);
            } else {
                listing.transfer_amount(inside, cells, old - new);
            }
        }
    }
    Ok(listing.conflicts == 0)
}

/// One of the inner cells of the line or the slice that an index in the listing ends.
fn sample_contributing_cell(inside: &InnerCells, index: usize, random: &mut Random) -> usize {
    let width = inside.width;
    let mut at = [(); AXES].map(|()| random.random_range(0..width));
    match index.checked_sub(AXES * width * width) {
        Some(on_edges) => at[on_edges / width] = on_edges % width,
        None => {
            let axis = index / (width * width);
            at[(axis + 1) % AXES] = index / width % width;
            at[(axis + 2) % AXES] = index % width;
        }
    }
    (at[0] * width + at[1]) * width + at[2]
}
