//! Room for variables: Latin squares of border values, of which any line sees only the sum.
//!
//! A *block* takes `m` slots of one side, and `m − 1` lines that cross the lines of those slots. Every row and column of
//! the block holds each of its `m` values once, and they occur nowhere else. With `m = 2`:
//!
//! ```text
//! . b . a
//! . a . b      Each line holds both a and b, or neither.
//! . . . .
//! . . . .
//! ```
//!
//! So the values can change in any way that keeps their sum: `m − 1` of them are variables, and one makes up the sum.
//! Blocks keep off the diagonals of a magic square, which would see only some of their values.

use itertools::Itertools;
use rand::RngExt;
use rand::seq::SliceRandom;

use super::shift::{Outlier, Shift};
use super::{is_on_main_diagonal, is_on_other_diagonal};
use sdsq_runtime::work::Random;
use sdsq_square::Square;
use sdsq_square::entry::{Entry, generate_variable_names};
use sdsq_square::question::Question;

/// The cells that are set aside before a plan is drawn: blocks for variables, and shifts for outliers.
#[derive(Clone, Debug, Default)]
pub struct Blocks {
    /// The slots of each block.
    pub groups: Vec<Vec<usize>>,
    /// The inner cells of the blocks and the shifts, each with the slot whose value it holds.
    pub pins: Vec<(usize, usize)>,
    pub(super) shifts: Vec<Shift>,
}

impl Blocks {
    /// A block of two slots for each of the question's variables. `None` if they did not fit.
    pub fn place_pairs(question: &Question, random: &mut Random) -> Option<Blocks> {
        Blocks::place_blocks(question, &[], 2, random)
    }

    /// A shift for each outlier, and blocks of up to `largest` slots for the variables. `None` if they did not fit.
    pub(super) fn place_blocks(
        question: &Question,
        outliers: &[Outlier],
        largest: usize,
        random: &mut Random,
    ) -> Option<Blocks> {
        let mut blocks = Blocks::default();
        if question.variable_count() == 0 && outliers.is_empty() {
            return Some(blocks);
        }
        let cells = 0..question.shape.cell_count();
        let mut is_reserved = cells
            .map(|cell| question.get_given(cell).is_some())
            .collect_vec();
        for &outlier in outliers {
            let shift = Shift::place_outlier(question, outlier, &mut is_reserved, random)?;
            blocks.pins.extend(&shift.pins);
            blocks.shifts.push(shift);
        }

        let mut allocator = BlockAllocator::new(question, is_reserved, random);
        let smallest = random.random_range(2..=largest);
        let mut missing_variables = question.variable_count();
        while missing_variables > 0 {
            let requested_size = random
                .random_range(smallest..=largest)
                .min(missing_variables + 1);
            let slots = allocator.allocate_block(requested_size, &mut blocks.pins, random)?;
            missing_variables -= slots.len() - 1;
            blocks.groups.push(slots);
        }
        debug_assert!(blocks.pins.iter().map(|(cell, _)| cell).all_unique());
        Some(blocks)
    }

    /// By slot, its frequency if it is in a block or a shift. Such a value occurs only in its slot and its pins.
    pub(super) fn list_frequencies(&self, slots: usize) -> Vec<Option<usize>> {
        let mut frequencies = vec![None; slots];
        let in_blocks = self.groups.iter().flatten().copied();
        let in_shifts = self.shifts.iter().flat_map(Shift::slots);
        for slot in in_blocks.chain(in_shifts) {
            frequencies[slot] = Some(1);
        }
        for &(_, slot) in &self.pins {
            *frequencies[slot].get_or_insert(1) += 1;
        }
        frequencies
    }
}

/// What is still free for blocks.
struct BlockAllocator {
    order: usize,
    is_bidirectional: bool,
    /// Packing against the first lines fits more blocks. Scattering them finds more different squares.
    is_scattered: bool,
    /// By cell.
    is_reserved: Vec<bool>,
    /// By side, the lines whose slots a block may take.
    free_lines: [Vec<usize>; 2],
}

impl BlockAllocator {
    fn new(question: &Question, mut is_reserved: Vec<bool>, random: &mut Random) -> BlockAllocator {
        let n = question.order();
        if question.has_diagonals() {
            for (cell, is_taken) in is_reserved.iter_mut().enumerate() {
                *is_taken |= is_on_main_diagonal(n, cell) || is_on_other_diagonal(n, cell);
            }
        }
        // The first line of a bidirectional square ends in a value with the corner's frequency, not with a block's.
        let first_line = usize::from(question.is_bidirectional());
        let mut free_lines = [0, 1].map(|side| {
            let has_free_slot = |&line: &usize| !is_reserved[get_cell(n, side, line, n - 1)];
            (first_line..n - 1).filter(has_free_slot).collect_vec()
        });
        let is_scattered = !random.random_bool(0.5);
        if is_scattered {
            for lines in &mut free_lines {
                lines.shuffle(random);
            }
        }
        BlockAllocator {
            order: n,
            is_bidirectional: question.is_bidirectional(),
            is_scattered,
            is_reserved,
            free_lines,
        }
    }

    /// Places a block of at most the requested size on the emptier side. Adds its pins, and gives its slots.
    fn allocate_block(
        &mut self,
        requested_size: usize,
        pins: &mut Vec<(usize, usize)>,
        random: &mut Random,
    ) -> Option<Vec<usize>> {
        let n = self.order;
        let side = usize::from(self.free_lines[1].len() > self.free_lines[0].len());
        let free = &mut self.free_lines[side];
        let size = requested_size.min(free.len());
        if size < 2 {
            return None;
        }
        let lines = free.split_off(free.len() - size);
        let crossings = self.choose_crossings(side, &lines, random)?;
        let slots = lines.iter().map(|line| side * (n - 1) + line).collect_vec();
        // Each crossing line holds the slots' values rotated by one step more, which makes a Latin square.
        for (i, &line) in lines.iter().enumerate() {
            for (j, &crossing) in crossings.iter().enumerate() {
                let cell = get_cell(n, side, line, crossing);
                self.is_reserved[cell] = true;
                pins.push((cell, slots[(i + j + 1) % size]));
            }
        }
        Some(slots)
    }

    /// Lines that cross all these in free cells, one fewer than they are.
    fn choose_crossings(
        &self,
        side: usize,
        lines: &[usize],
        random: &mut Random,
    ) -> Option<Vec<usize>> {
        let n = self.order;
        let is_clear = |&crossing: &usize| {
            lines
                .iter()
                .all(|&line| !self.is_reserved[get_cell(n, side, line, crossing)])
        };
        let mut crossings = (0..n - 1).filter(is_clear).collect_vec();
        if crossings.len() < lines.len() - 1 {
            return None;
        }
        // A bidirectional line must start with a value as frequent as its last, so the block must hold its first cell.
        if self.is_bidirectional && crossings[0] != 0 {
            return None;
        }
        if self.is_scattered {
            let first_movable = usize::from(self.is_bidirectional);
            crossings[first_movable..].shuffle(random);
        }
        crossings.truncate(lines.len() - 1);
        Some(crossings)
    }
}

/// The cell at a position in a row (side 0) or in a column (side 1).
fn get_cell(n: usize, side: usize, line: usize, position: usize) -> usize {
    if side == 0 {
        line * n + position
    } else {
        position * n + line
    }
}

/// The square whose cells hold the values of these slots, with variables in place of each block's values.
pub fn build_square(
    question: &Question,
    values: &[i64],
    blocks: &[Vec<usize>],
    slots: Vec<u32>,
) -> Square {
    let mut entries = values.iter().map(|&value| Entry::from(value)).collect_vec();
    let mut names = generate_variable_names(question.variable_count()).into_iter();
    for block in blocks {
        let mut rest = Entry::from(block.iter().map(|&slot| values[slot]).sum::<i64>());
        for (&slot, name) in block[1..].iter().zip(&mut names) {
            entries[slot] = Entry::from_variable(name);
            rest = rest.subtract_entry(&entries[slot]);
        }
        entries[block[0]] = rest;
    }
    Square::from_labels(question.shape, &entries, slots)
}
