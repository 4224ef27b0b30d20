//! What open cells would come to if they were filled at random.
//!
//! All grids of a beam have the same open cells, and are only compared with each other. So each table is scaled to a
//! peak of 1, which keeps long products from vanishing.

use sdsq_cases::partial_grid::PartialGrid;

/// A frequency is looked for among so many numbers, from the least that it can be.
pub(super) const WINDOW: usize = 8;
/// The probability of consecutive numbers.
pub(super) type Weights = [f32; WINDOW];

/// How likely a value that no given cell holds is, beside one that is given.
const NEW_VALUE_WEIGHT: f32 = 0.02;

/// The probability that so many open cells have a certain sum.
pub(super) struct SumDistribution {
    /// By the number of cells, then by the sum plus `offset`.
    tables: Vec<Vec<f32>>,
    offset: i64,
}

impl SumDistribution {
    pub fn new(grid: &PartialGrid) -> SumDistribution {
        let most_open = grid.open_in_line.iter().copied().max().unwrap_or(0) as usize;
        let largest = grid.values.iter().map(|value| value.abs()).max();
        let offset = most_open as i64 * largest.unwrap_or(0) + WINDOW as i64;
        let mut of_no_cells = vec![0.0; 2 * offset as usize + 1];
        of_no_cells[offset as usize] = 1.0;

        let mut tables = vec![of_no_cells];
        for cells in 0..most_open {
            let mut with_one_more = vec![0.0; tables[cells].len()];
            for (&value, &count) in grid.values.iter().zip(&grid.counts) {
                let of_value = if count > 0 { 1.0 } else { NEW_VALUE_WEIGHT };
                for (index, &weights) in tables[cells].iter().enumerate() {
                    if weights > 0.0 {
                        with_one_more[(index as i64 + value) as usize] += weights * of_value;
                    }
                }
            }
            scale_to_peak(&mut with_one_more);
            tables.push(with_one_more);
        }
        SumDistribution { tables, offset }
    }

    /// For the sums from `least` on.
    #[inline]
    pub fn get_sum_weights(&self, cells: usize, least: i64) -> Weights {
        let index = usize::try_from(least + self.offset).ok();
        let rest = index.and_then(|index| self.tables[cells].get(index..));
        let window = rest.and_then(<[f32]>::first_chunk);
        window.copied().unwrap_or_default()
    }
}

/// The probability that open cells hold so many more copies of a value: a Poisson distribution.
pub(super) struct CountDistribution([f32; 2 * WINDOW]);

impl CountDistribution {
    pub fn with_mean(mean: f32) -> CountDistribution {
        let mut weights = [1.0; 2 * WINDOW];
        for copies in 1..weights.len() {
            weights[copies] = weights[copies - 1] * mean / copies as f32;
        }
        scale_to_peak(&mut weights);
        CountDistribution(weights)
    }

    /// For the numbers of copies from `least` on.
    #[inline]
    pub fn get_count_weights(&self, least: i64) -> Weights {
        let window = self.0.get(least as usize..).and_then(<[f32]>::first_chunk);
        window.copied().unwrap_or_default()
    }
}

fn scale_to_peak(weights: &mut [f32]) {
    let peak = weights.iter().copied().fold(0.0, f32::max);
    for entry in weights {
        *entry /= peak;
    }
}

/// The probability that two independent things both come to each number.
#[inline]
pub(super) fn multiply_weights(first: Weights, second: Weights) -> Weights {
    std::array::from_fn(|index| first[index] * second[index])
}

/// It adds in pairs, which the processor can do side by side.
#[inline]
pub(super) fn sum_weights(weights: Weights) -> f32 {
    let [a, b, c, d, e, f, g, h] = weights;
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}
