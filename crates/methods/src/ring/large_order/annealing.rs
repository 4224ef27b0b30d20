//! Anneals each value's frequency, and the start of the line that it ends, until the ring is consistent.
//!
//! A value occurs once on the border and once for each line that it starts. Its other copies are in the core. So the
//! frequencies and the starts settle both lists: the core's frequencies, and the core sums. The cost has three parts,
//! and when all are zero the ring is consistent and agrees with the chosen values:
//!
//! - the distance between the two lists;
//! - how far the values times their frequencies are from the sum that a plan must have;
//! - how far the core's corner is from the frequency that was chosen for it.
//!
//! A move gives one line another start, or takes a cell from one value to another. It changes each part in constant
//! time, and is undone from a journal if it is not kept.

use std::ops::RangeInclusive;

use itertools::Itertools;
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use rustc_hash::FxHashMap;

use super::sorted_distance::SortedDistance;
use super::values::{ChosenValues, RARE_FREQUENCY, VARIABLE_FREQUENCY};
use crate::ring::layout::LineEnds;
use sdsq_kernel::error::Result;
use sdsq_runtime::metropolis::{Metropolis, MetropolisState};
use sdsq_runtime::work::{Random, Worker};

/// What the two ends of a regular line may add up to. Outside it, the core would have no line with the sum left.
const END_SUMS: RangeInclusive<i64> = -1..=8;
/// A value that starts one line has two copies outside the core. So ends that sum to 2 leave the core just that
/// value's frequency there, and sums near 2 leave it common ones.
const COMMON_END_SUMS: RangeInclusive<i64> = 1..=3;
/// For a line's first start, best first.
const FIRST_END_SUMS: [i64; 7] = [2, 1, 3, 4, 0, 5, 6];
/// How far a frequency may stray from the even share, which is rounded down.
const BAND: RangeInclusive<i64> = -1..=2;
const TEMPERATURE: f64 = 0.3;
const STEPS_PER_VALUE: usize = 400;
const ATTEMPTS_PER_RESTART: usize = 8;

/// What something was before the current move.
enum Undo {
    Frequency { label: usize, frequency: i64 },
    Start { end: usize, start: usize },
}

pub(super) struct RingAnnealer<'a> {
    chosen: &'a ChosenValues,
    /// By value, for those that may start a regular line.
    label_of: FxHashMap<i64, usize>,
    /// By label, its frequency in the whole square.
    frequencies: Vec<i64>,
    /// By label, the start of the line that it ends. `None` for the corners and the variables, which never change.
    starts: Vec<Option<usize>>,
    /// By label, how many copies it has in the first row and the first column, off the border.
    times_started: Vec<i64>,
    even_share: i64,
    mismatch: SortedDistance,
    /// How far the values times their frequencies are above the sum that a plan must have.
    excess: i64,
    journal: Vec<Undo>,
}

impl MetropolisState for RingAnnealer<'_> {
    type Move = ();

    fn is_solved(&self) -> bool {
        self.cost() == 0
    }

    fn propose_move(&mut self, random: &mut Random) -> Option<((), f64)> {
        let cost_before = self.cost();
        self.journal.clear();
        if self.apply_random_move(random).is_none() {
            self.undo_move();
            return None;
        }
        Some(((), (self.cost() - cost_before) as f64))
    }

    fn reject_move(&mut self, (): ()) {
        self.undo_move();
    }
}

impl<'a> RingAnnealer<'a> {
    /// `None` if a short try did not make a consistent ring of the chosen values.
    pub fn anneal_ring(
        chosen: &'a ChosenValues,
        random: &mut Random,
        worker: &Worker,
    ) -> Result<Option<RingAnnealer<'a>>> {
        let Some(mut annealer) = RingAnnealer::with_even_frequencies(chosen, random) else {
            return Ok(None);
        };
        let mut metropolis = Metropolis {
            temperature: TEMPERATURE,
            max_cost_increase: f64::INFINITY,
            remaining_steps: (STEPS_PER_VALUE * chosen.regular.len()) as u64,
            nanos_per_step: 100,
        };
        if !metropolis.run_steps(&mut annealer, random, worker)? {
            return Ok(None);
        }
        debug_assert!(
            annealer
                .offered_sums()
                .sorted()
                .eq(annealer.required_sums().sorted())
        );
        debug_assert_eq!(annealer.count_excess(), 0);
        let core_has_all = chosen
            .core_labels()
            .all(|label| annealer.get_core_frequency(label) > 0);
        Ok(core_has_all.then_some(annealer))
    }

    pub fn get_frequency(&self, label: usize) -> i64 {
        self.frequencies[label]
    }

    pub fn get_core_frequency(&self, label: usize) -> i64 {
        self.frequencies[label] - 1 - self.times_started[label]
    }

    pub fn get_line_ends(&self, end: usize) -> LineEnds {
        LineEnds {
            start: self.get_start(end),
            end,
        }
    }

    /// What the core must add to the line that this label ends.
    pub fn get_core_sum(&self, end: usize) -> i64 {
        self.frequencies[end] - self.chosen.values[end] - self.chosen.values[self.get_start(end)]
    }

    /// A label whose line never changes counts as its own start.
    fn get_start(&self, end: usize) -> usize {
        self.starts[end].unwrap_or(end)
    }

    /// The sums of the core's lines. Its corner ends two.
    fn offered_sums(&self) -> impl Iterator<Item = i64> {
        let frequencies = self
            .chosen
            .core_labels()
            .map(|label| self.get_core_frequency(label));
        frequencies.chain([self.chosen.core_corner_frequency])
    }

    fn required_sums(&self) -> impl Iterator<Item = i64> {
        self.chosen.line_ends().map(|end| self.get_core_sum(end))
    }

    fn count_excess(&self) -> i64 {
        let labels = self.chosen.values.iter().zip(&self.frequencies);
        let weighted_sum: i64 = labels.map(|(value, frequency)| value * frequency).sum();
        weighted_sum - (self.chosen.order.pow(2) as i64 + self.chosen.corner_frequency) / 2
    }

    fn cost(&self) -> i64 {
        let corner_miss =
            self.get_core_frequency(self.chosen.core_corner) - self.chosen.core_corner_frequency;
        self.mismatch.distance() + self.excess.abs() + corner_miss.abs()
    }

    /// The state to start from, with frequencies as even as can be.
    fn with_even_frequencies(
        chosen: &'a ChosenValues,
        random: &mut Random,
    ) -> Option<RingAnnealer<'a>> {
        let labels = chosen.values.len();
        let special_cells = 4 * RARE_FREQUENCY
            + 2 * VARIABLE_FREQUENCY * chosen.variable_pairs.len() as i64
            + 3 * chosen.corner_frequency;
        let regular_cells = chosen.order.pow(2) as i64 - special_cells;
        let even_share = regular_cells / chosen.regular.len() as i64;
        let mut annealer = RingAnnealer {
            chosen,
            label_of: chosen
                .core_labels()
                .map(|label| (chosen.values[label], label))
                .collect(),
            frequencies: vec![even_share; labels],
            starts: vec![None; labels],
            times_started: vec![0; labels],
            even_share,
            mismatch: SortedDistance::default(),
            excess: 0,
            journal: Vec::new(),
        };
        let favoured = shuffle_in_pairs(chosen, random)?;
        let left_over = usize::try_from(regular_cells).ok()? % chosen.regular.len();
        for &label in &favoured[..left_over] {
            annealer.frequencies[label] += 1;
        }
        annealer.enter_special_labels();
        for &end in &chosen.regular {
            let start = FIRST_END_SUMS
                .into_iter()
                .find_map(|sum| annealer.find_start(end, sum))?;
            annealer.starts[end] = Some(start);
            annealer.times_started[start] += 1;
        }

        annealer.excess = annealer.count_excess();
        let slack = 32 + even_share / 8;
        let mut mismatch = SortedDistance::new(-slack..even_share + slack);
        for (offered, needed) in annealer.offered_sums().zip(annealer.required_sums()) {
            mismatch.add_pair(offered, needed);
        }
        annealer.mismatch = mismatch;
        Some(annealer)
    }

    fn enter_special_labels(&mut self) {
        let chosen = self.chosen;
        for label in chosen.corners.border_labels() {
            self.frequencies[label] = chosen.corner_frequency;
        }
        self.times_started[chosen.corners.top_left] = 1;
        for &label in chosen.variable_pairs.as_flattened() {
            self.frequencies[label] = VARIABLE_FREQUENCY;
        }
        for [a, b] in chosen.rare_pairs {
            for (label, partner) in [(a, b), (b, a)] {
                self.frequencies[label] = RARE_FREQUENCY;
                self.starts[label] = Some(partner);
            }
        }
    }

    /// The label that makes this sum with `end`, if it may start that line.
    fn find_start(&self, end: usize, sum: i64) -> Option<usize> {
        let start = *self.label_of.get(&(sum - self.chosen.values[end]))?;
        let may_start =
            !self.chosen.is_bidirectional || self.frequencies[start] == self.frequencies[end];
        may_start.then_some(start)
    }

    /// Makes one random change. `None` if it is against the rules, and must be undone.
    fn apply_random_move(&mut self, random: &mut Random) -> Option<()> {
        let regular = &self.chosen.regular;
        let index = random.random_range(0..regular.len());
        let label = regular[index];
        match random.random_range(0..8) {
            0..4 => self.change_start(label, random),
            // A cell that goes to a value nearby changes the weighted sum only a little.
            4..6 => {
                let offset = random.random_range(-3..=3_i32) as isize;
                let neighbour = *regular.get(index.checked_add_signed(offset)?)?;
                self.transfer_cell(label, neighbour, random)
            }
            _ => {
                let other = *regular.choose(random)?;
                self.transfer_cell(label, other, random)
            }
        }
    }

    fn transfer_cell(&mut self, from: usize, to: usize, random: &mut Random) -> Option<()> {
        let changes = [
            (from, -1),
            (to, 1),
            (self.get_start(from), -1),
            (self.get_start(to), 1),
        ];
        // Moving a cell between their starts too keeps both lines bidirectional, and the weighted sum nearly as it is.
        let changes = if random.random_bool(0.5) {
            &changes[..]
        } else {
            &changes[..2]
        };
        for &(label, change) in changes {
            let frequency = self.frequencies[label];
            if self.starts[label].is_none()
                || !BAND.contains(&(frequency + change - self.even_share))
            {
                return None;
            }
            self.journal.push(Undo::Frequency { label, frequency });
            self.set_frequency(label, frequency + change);
        }
        if self.chosen.is_bidirectional {
            for &(label, _) in changes {
                self.restore_both_directions(label, random)?;
            }
        }
        Some(())
    }

    /// Finds new starts for the lines whose two ends differ in frequency, now that this label's has changed.
    fn restore_both_directions(&mut self, changed: usize, random: &mut Random) -> Option<()> {
        let value = self.chosen.values[changed];
        let ends_it_may_start = END_SUMS.map(|sum| sum - value);
        for end_value in ends_it_may_start.chain([value]) {
            if let Some(&end) = self.label_of.get(&end_value)
                && self.frequencies[self.get_start(end)] != self.frequencies[end]
            {
                self.change_start(end, random)?;
            }
        }
        Some(())
    }

    /// Gives a line another start, by preference one that leaves the core a common sum.
    fn change_start(&mut self, end: usize, random: &mut Random) -> Option<()> {
        for _ in 0..ATTEMPTS_PER_RESTART {
            let sums = if random.random_bool(0.7) {
                COMMON_END_SUMS
            } else {
                END_SUMS
            };
            if let Some(start) = self.find_start(end, random.random_range(sums)) {
                self.journal.push(Undo::Start {
                    end,
                    start: self.get_start(end),
                });
                self.set_start(end, start);
                return Some(());
            }
        }
        None
    }

    fn undo_move(&mut self) {
        while let Some(undo) = self.journal.pop() {
            match undo {
                Undo::Frequency { label, frequency } => self.set_frequency(label, frequency),
                Undo::Start { end, start } => self.set_start(end, start),
            }
        }
    }

    fn set_frequency(&mut self, label: usize, frequency: i64) {
        let change = frequency - self.frequencies[label];
        let offered = self.get_core_frequency(label);
        let needed = self.get_core_sum(label);
        self.frequencies[label] = frequency;
        self.excess += change * self.chosen.values[label];
        self.mismatch.change_offered(offered, offered + change);
        self.mismatch.change_needed(needed, needed + change);
    }

    fn set_start(&mut self, end: usize, start: usize) {
        let needed = self.get_core_sum(end);
        self.count_start(self.get_start(end), -1);
        self.count_start(start, 1);
        self.starts[end] = Some(start);
        self.mismatch.change_needed(needed, self.get_core_sum(end));
    }

    /// A copy that starts a line is one that the core does not have.
    fn count_start(&mut self, label: usize, change: i64) {
        let offered = self.get_core_frequency(label);
        self.times_started[label] += change;
        self.mismatch.change_offered(offered, offered - change);
    }
}

/// The regular labels in a random order, but with two values that sum to 2 side by side. The cells that are left over
/// go to the first few, so those two nearly always get the same frequency, and each can start the other's line.
fn shuffle_in_pairs(chosen: &ChosenValues, random: &mut Random) -> Option<Vec<usize>> {
    let couple_of = |value: i64| (value - 1).unsigned_abs() as usize;
    let last_couple = chosen.values.iter().map(|&value| couple_of(value)).max()?;
    let mut ranks = (0..=last_couple).collect_vec();
    ranks.shuffle(random);
    let mut labels = chosen.regular.clone();
    labels.sort_by_key(|&label| ranks[couple_of(chosen.values[label])]);
    Some(labels)
}
