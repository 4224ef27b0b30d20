//! Puts a multiset of values into the open cells of a square so that every row and column gets its remainder.
//!
//! The values are assigned at random, and then only swapped. A swap within a column changes two rows and no column. So in a
//! large square one row after another is repaired that way, and then the columns by swaps within rows, which takes time
//! linear in the cells. The plan sees to it that the last row and the last column come out right by themselves.
//! Short lines offer too few such swaps. There any two cells are swapped, now and then for the worse.

use itertools::Itertools;
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use sdsq_kernel::error::Result;
use sdsq_runtime::metropolis::{Metropolis, MetropolisState};
use sdsq_runtime::work::{Random, Worker};

/// Stands for a cell that is not open.
pub const CLOSED: u32 = u32::MAX;
/// Scans without progress after which a row is left as it is.
const MAX_STALLS: usize = 300;
/// Two rows need about so many columns in which both are open, for swaps between them to reach an exact sum.
const MIN_COMMON_CELLS: f64 = 9.0;
const SWAPS_PER_LINE: usize = 2000;
/// How often the second cell of a swap is in the first one's other line, which the swap then leaves as it is.
const CROSSING_LINE_PROBABILITY: f64 = 0.4;

/// The rows and columns of a square that have open cells.
pub struct SwapFiller<'a> {
    /// A label or [`CLOSED`] for each cell, row by row.
    pub cells: Vec<u32>,
    pub width: usize,
    /// What the open cells of each row, and of each column, must sum to.
    pub remainders: [Vec<i64>; 2],
    /// By label.
    pub values: &'a [i64],
}

impl SwapFiller<'_> {
    /// Whether a short try filled it.
    pub fn fill_cells(
        &mut self,
        remaining_counts: &[i64],
        random: &mut Random,
        worker: &Worker,
    ) -> Result<bool> {
        self.assign_randomly(remaining_counts.to_vec(), random, worker)?;
        let open_cells = remaining_counts.iter().sum::<i64>() as usize;
        let common_cells =
            self.width as f64 * (open_cells as f64 / self.cells.len() as f64).powi(2);
        if common_cells >= MIN_COMMON_CELLS {
            let mut is_repaired = true;
            for _ in 0..2 {
                is_repaired &= self.repair_rows(random, worker)?;
                self.transpose_grid();
            }
            if is_repaired {
                return Ok(true);
            }
        }
        self.anneal_swaps(random, worker)
    }

    /// Assigns in rounds of one copy of each label, which stays in the cache where a shuffle of all would not.
    fn assign_randomly(
        &mut self,
        mut remaining_counts: Vec<i64>,
        random: &mut Random,
        worker: &Worker,
    ) -> Result<()> {
        let mut round = (0..remaining_counts.len() as u32).collect_vec();
        let mut next = round.len();
        for row in self.cells.chunks_mut(self.width) {
            worker.tick(4 * row.len() as u64)?;
            for cell in row.iter_mut().filter(|cell| **cell != CLOSED) {
                if next == round.len() {
                    round.retain(|&label| remaining_counts[label as usize] > 0);
                    for &label in &round {
                        remaining_counts[label as usize] -= 1;
                    }
                    round.shuffle(random);
                    next = 0;
                }
                *cell = round[next];
                next += 1;
            }
        }
        Ok(())
    }

    fn get_value(&self, label: u32) -> i64 {
        self.values.get(label as usize).copied().unwrap_or(0)
    }

    fn compute_row_excesses(&self) -> Vec<i64> {
        let sum = |row: &[u32]| row.iter().map(|&label| self.get_value(label)).sum::<i64>();
        let rows = self.cells.chunks(self.width).zip(&self.remainders[0]);
        rows.map(|(row, remainder)| sum(row) - remainder).collect()
    }

    /// Gives each row its sum in turn, at the expense of the rows below.
    fn repair_rows(&mut self, random: &mut Random, worker: &Worker) -> Result<bool> {
        let mut excess = self.compute_row_excesses();
        for row in 0..excess.len() - 1 {
            let mut stalls = 0;
            while excess[row] != 0 && stalls < MAX_STALLS {
                worker.tick(50 + 2 * self.width as u64)?;
                let candidates = [(); 3].map(|()| random.random_range(row + 1..excess.len()));
                let most_opposite = candidates
                    .into_iter()
                    .min_by_key(|&other| excess[other] * excess[row].signum());
                let partner = most_opposite.unwrap_or(row + 1);
                let is_stuck = stalls % 3 == 2;
                let left = self.swap_between_rows([row, partner], excess[row], is_stuck, random);
                stalls += usize::from(left.abs() >= excess[row].abs() || is_stuck);
                excess[partner] += excess[row] - left;
                excess[row] = left;
            }
        }
        Ok(excess.iter().all(|&excess| excess == 0))
    }

    /// Makes every swap between two rows that lessens the excess of the upper one, and gives what is left of that. If
    /// the row is stuck, the first swap is made whatever it does, to open up new ones.
    fn swap_between_rows(
        &mut self,
        [row, partner]: [usize; 2],
        mut excess: i64,
        mut is_stuck: bool,
        random: &mut Random,
    ) -> i64 {
        let width = self.width;
        let (above, below) = self.cells.split_at_mut(partner * width);
        let upper = &mut above[row * width..][..width];
        let lower = &mut below[..width];
        let start = random.random_range(0..width);
        for column in (start..width).chain(0..start) {
            if upper[column] == CLOSED || lower[column] == CLOSED {
                continue;
            }
            let after =
                excess + self.values[lower[column] as usize] - self.values[upper[column] as usize];
            if std::mem::take(&mut is_stuck) || after.abs() < excess.abs() {
                std::mem::swap(&mut upper[column], &mut lower[column]);
                excess = after;
                if excess == 0 {
                    break;
                }
            }
        }
        excess
    }

    fn transpose_grid(&mut self) {
        /// A tile's rows and columns all stay in the cache.
        const TILE: usize = 16;
        let height = self.cells.len() / self.width;
        let mut transposed = vec![0; self.cells.len()];
        for top in (0..height).step_by(TILE) {
            for column in 0..self.width {
                for row in top..height.min(top + TILE) {
                    transposed[column * height + row] = self.cells[row * self.width + column];
                }
            }
        }
        self.cells = transposed;
        self.width = height;
        self.remainders.swap(0, 1);
    }

    /// Swaps a cell of a violated line with another cell, by the rule of annealing, until no line is violated.
    fn anneal_swaps(&mut self, random: &mut Random, worker: &Worker) -> Result<bool> {
        let width = self.width;
        let height = self.cells.len() / width;
        // Rows are the first lines, and columns follow.
        let mut excess = self
            .remainders
            .iter()
            .flatten()
            .map(|remainder| -remainder)
            .collect_vec();
        let mut cells_of_line = vec![Vec::new(); height + width];
        let mut open = Vec::new();
        for (cell, &label) in self
            .cells
            .iter()
            .enumerate()
            .filter(|(_, label)| **label != CLOSED)
        {
            let lines = [cell / width, height + cell % width];
            for line in lines {
                excess[line] += self.get_value(label);
                cells_of_line[line].push((cell, lines));
            }
            open.push((cell, lines));
        }
        let mean_size = open
            .iter()
            .map(|&(cell, _)| self.get_value(self.cells[cell]).abs())
            .sum::<i64>() as f64
            / open.len() as f64;
        let per_line = open.len() as f64 / height as f64;
        // The fewer cells a line has, and the further apart their values, the larger the steps that it has to take.
        let temperature = 0.2 + 0.25 * mean_size / per_line;
        let mut metropolis = Metropolis {
            temperature,
            max_cost_increase: 10.0 * temperature,
            remaining_steps: (SWAPS_PER_LINE * (height + width)) as u64,
            nanos_per_step: 25,
        };
        let mut search = SwapSearch {
            violated_lines: excess.iter().positions(|&excess| excess != 0).collect(),
            cells: &mut self.cells,
            values: self.values,
            row_count: height,
            excess,
            cells_of_line,
            open_cells: open,
        };
        metropolis.run_steps(&mut search, random, worker)
    }
}

/// A cell, with the indices of its row and its column among all lines.
type CellWithLines = (usize, [usize; 2]);

/// The cost is the sum of the lines' absolute excesses.
struct SwapSearch<'a> {
    cells: &'a mut [u32],
    values: &'a [i64],
    row_count: usize,
    /// By line, its sum less its remainder.
    excess: Vec<i64>,
    violated_lines: Vec<usize>,
    cells_of_line: Vec<Vec<CellWithLines>>,
    open_cells: Vec<CellWithLines>,
}

struct Swap {
    cells: [CellWithLines; 2],
    /// What the first cell's value gains, and the second's loses.
    change: i64,
}

impl Swap {
    /// Each line that gains `change`, with the parallel line that loses it.
    #[inline]
    fn iter_changed_lines(&self) -> impl Iterator<Item = (usize, usize)> {
        let [(_, first_lines), (_, second_lines)] = self.cells;
        std::iter::zip(first_lines, second_lines).filter(|(gaining, losing)| gaining != losing)
    }
}

impl MetropolisState for SwapSearch<'_> {
    type Move = Swap;

    #[inline]
    fn is_solved(&self) -> bool {
        self.violated_lines.is_empty()
    }

    #[inline]
    fn propose_move(&mut self, random: &mut Random) -> Option<(Swap, f64)> {
        let line = *self.violated_lines.choose(random)?;
        let line_cells = &self.cells_of_line[line];
        let first = line_cells[random.random_range(0..line_cells.len())];
        let partners = if random.random_bool(CROSSING_LINE_PROBABILITY) {
            &self.cells_of_line[first.1[usize::from(line < self.row_count)]]
        } else {
            &self.open_cells
        };
        let second = partners[random.random_range(0..partners.len())];
        let get_value = |cell: usize| self.values[self.cells[cell] as usize];
        let change = get_value(second.0) - get_value(first.0);
        let swap = Swap {
            cells: [first, second],
            change,
        };
        let get_cost_change =
            |line: usize, change: i64| (self.excess[line] + change).abs() - self.excess[line].abs();
        let cost_change: i64 = swap
            .iter_changed_lines()
            .map(|(gaining, losing)| {
                get_cost_change(gaining, change) + get_cost_change(losing, -change)
            })
            .sum();
        (change != 0).then_some((swap, cost_change as f64))
    }

    #[inline]
    fn accept_move(&mut self, swap: Swap) {
        self.cells.swap(swap.cells[0].0, swap.cells[1].0);
        for (gaining, losing) in swap.iter_changed_lines() {
            let was_satisfied = |&line: &usize| self.excess[line] == 0;
            self.violated_lines
                .extend([gaining, losing].into_iter().filter(was_satisfied));
            self.excess[gaining] += swap.change;
            self.excess[losing] -= swap.change;
        }
        self.violated_lines.retain(|&line| self.excess[line] != 0);
    }
}
