//! Room in a drawn plan for one value of any size: cells that go up and down together and change no line's sum.
//!
//! The cells lie on a closed path that runs by turns along a row and along a column, and by turns they rise and fall:
//!
//! ```text
//! . . . .
//! . + . −      Every row and column has as many rising cells as falling ones.
//! . . . .
//! . − . +
//! ```
//!
//! The values in these cells occur nowhere else, so adding the same amount to the rising ones and taking it from the
//! falling ones changes no frequency either. A plan is drawn with small values in them, which are then shifted until
//! one is the required value. The caller must check that the shifted values differ from all others.
//!
//! This serves the methods that start from a [`PinnedPlan`](super::draw::Draft). The planner makes such room by itself.

use itertools::Itertools;
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::{get_slot_at, is_on_main_diagonal, is_on_other_diagonal};
use sdsq_runtime::work::Random;
use sdsq_square::question::Question;

/// Paths are cheap to try, and most miss the border or leave a diagonal out of balance.
const MAX_PATH_ATTEMPTS: usize = 2000;
/// A path through the corner of a magic square needs three rising cells, and a longer one only adds pins.
const MAX_RISING_CELLS: usize = 4;

/// A value that is too large for the others to balance.
#[derive(Clone, Copy, Debug)]
pub(super) struct Outlier {
    pub value: i64,
    /// The cell in which it is given. `None` if it may be anywhere.
    pub home: Option<usize>,
}

#[derive(Clone, Debug)]
pub(super) struct Shift {
    /// The slots that rise. The first is shifted to `value`.
    rising: Vec<usize>,
    falling: Vec<usize>,
    value: i64,
    /// The inner cells of the path, each with the slot whose value it holds.
    pub pins: Vec<(usize, usize)>,
}

impl Shift {
    /// Finds a path that keeps off the taken cells, but for the outlier's home, and marks its cells as taken.
    pub fn place_outlier(
        question: &Question,
        outlier: Outlier,
        taken: &mut [bool],
        random: &mut Random,
    ) -> Option<Shift> {
        let n = question.order();
        let path = Path::find_path(question, outlier.home, taken, random)?;
        for cell in path.cells() {
            taken[cell] = true;
        }
        let mut pins = Vec::new();
        let rising = pin_inner_cells(n, &path.rising, &mut pins, random)?;
        let falling = pin_inner_cells(n, &path.falling, &mut pins, random)?;
        Some(Shift {
            rising,
            falling,
            value: outlier.value,
            pins,
        })
    }

    pub fn slots(&self) -> impl Iterator<Item = usize> {
        self.rising.iter().chain(&self.falling).copied()
    }

    /// Shifts a plan's values so that the outlier is among them.
    pub fn apply_shift(&self, values: &mut [i64]) {
        let offset = self.value - values[self.rising[0]];
        for &slot in &self.rising {
            values[slot] += offset;
        }
        for &slot in &self.falling {
            values[slot] -= offset;
        }
    }
}

/// Gives the slots among cells that move the same way, and pins each of the other cells to one of those slots. The
/// first cell gets the first slot, which is how an outlier comes to stand in its home.
fn pin_inner_cells(
    n: usize,
    cells: &[usize],
    pins: &mut Vec<(usize, usize)>,
    random: &mut Random,
) -> Option<Vec<usize>> {
    let slots = cells
        .iter()
        .filter_map(|&cell| get_slot_at(n, cell))
        .collect_vec();
    for (index, &cell) in cells.iter().enumerate() {
        if get_slot_at(n, cell).is_none() {
            let slot = if index == 0 {
                slots[0]
            } else {
                *slots.choose(random)?
            };
            pins.push((cell, slot));
        }
    }
    Some(slots)
}

struct Path {
    /// The first is the cell from which the path was drawn.
    rising: Vec<usize>,
    falling: Vec<usize>,
}

impl Path {
    fn find_path(
        question: &Question,
        home: Option<usize>,
        taken: &[bool],
        random: &mut Random,
    ) -> Option<Path> {
        let n = question.order();
        for _ in 0..MAX_PATH_ATTEMPTS {
            let start = home.unwrap_or_else(|| random.random_range(0..n * n));
            let path = Path::draw_path(n, start, random);
            let is_free = path.cells().all(|cell| !taken[cell] || Some(cell) == home);
            if is_free && path.fits_question(question) {
                debug_assert!((0..n).all(|line| {
                    path.keeps_sum_of(|cell| cell / n == line)
                        && path.keeps_sum_of(|cell| cell % n == line)
                }));
                return Some(path);
            }
        }
        None
    }

    fn draw_path(n: usize, start: usize, random: &mut Random) -> Path {
        // Each as its row and column.
        let mut rising = vec![[start / n, start % n]];
        for _ in 1..random.random_range(2..=MAX_RISING_CELLS) {
            let earlier = rising[random.random_range(0..rising.len())];
            let used_line = earlier[random.random_range(0..2)];
            let row = draw_line(n, used_line, random);
            let column = draw_line(n, used_line, random);
            rising.push([row, column]);
        }
        // A falling cell is where the row of one rising cell meets the column of the next.
        let neighbours = rising.iter().circular_tuple_windows();
        Path {
            falling: neighbours
                .map(|([row, _], [_, column])| row * n + column)
                .collect(),
            rising: rising
                .iter()
                .map(|[row, column]| row * n + column)
                .collect(),
        }
    }

    fn cells(&self) -> impl Iterator<Item = usize> {
        self.rising.iter().chain(&self.falling).copied()
    }

    fn fits_question(&self, question: &Question) -> bool {
        let n = question.order();
        // Every value must be listed on the border, the rising ones and the falling ones alike.
        let meets_border =
            |cells: &[usize]| cells.iter().any(|&cell| get_slot_at(n, cell).is_some());
        let keeps_diagonals = || {
            self.keeps_sum_of(|cell| is_on_main_diagonal(n, cell))
                && self.keeps_sum_of(|cell| is_on_other_diagonal(n, cell))
        };
        meets_border(&self.rising)
            && meets_border(&self.falling)
            && (!question.has_diagonals() || keeps_diagonals())
            && self.cells().all_unique()
    }

    fn keeps_sum_of(&self, is_on_line: impl Fn(usize) -> bool) -> bool {
        let count = |cells: &[usize]| cells.iter().filter(|&&cell| is_on_line(cell)).count();
        count(&self.rising) == count(&self.falling)
    }
}

/// A row or a column. It favours the last, the first, and those that meet a used line on a diagonal.
fn draw_line(n: usize, used_line: usize, random: &mut Random) -> usize {
    let favoured = [n - 1, 0, used_line, n - 1 - used_line];
    match favoured.get(random.random_range(0..7)) {
        Some(&line) => line,
        None => random.random_range(0..n),
    }
}
