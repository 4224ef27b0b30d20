//! Counts the fillings of a plan without visiting them, by meeting in the middle.
//!
//! A filling puts the plan's [`ValueMultiset`] into the inner cells so that each row and column gets the sum that it
//! needs. Each row is taken from a list of the multisets with its sum, so only the inner values and the columns remain
//! to be watched. The rows are split in three:
//!
//! - The *upper* rows, all but three, are summed up in [`UpperState`]s: what values they leave, what each column still needs,
//!   and in how many ways they do so.
//! - For the *last two* rows, a table says in how many ways they give each vector of column sums. It is filled for one
//!   multiset at a time that the two can use between them.
//! - The *middle* row joins them. It takes what a state leaves and the last two rows do not use. Each of its orders
//!   leaves the columns some needs, which are looked up in the table.
//!
//! A filling splits in just one way into these three parts, so the products of their numbers of ways add up to the count.
//!
//! Every row is tried in all of its orders, so the number of ways to finish does not depend on which column has which
//! need. That is why a state may sort its needs. For example, if three columns need (3, 3, 1), then the rows (2, 0, 1)
//! and (0, 2, 1) leave (1, 3, 0) and (3, 1, 0). These are the one state (0, 1, 3), reached in two ways.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::value_multiset::{Multiset, ValueMultiset, build_multiset, subtract_multiset};
use sdsq_cases::plan::Plan;
use sdsq_kernel::error::Result;
use sdsq_runtime::work::Worker;

const MAX_COLUMNS: usize = 5;
const MAX_TABLE_ENTRIES: i32 = 1 << 25;

/// One number for each inner column, in the multiset's lowered values, and then zeros.
type Columns = [i32; MAX_COLUMNS];

/// A multiset with the sum that a row needs.
struct Row {
    multiset: Multiset,
    /// Its different orders.
    orders: Vec<Columns>,
    /// The [`SumEncoding::encode_sums`] of each order.
    codes: Vec<usize>,
}

/// What some choices of the upper rows have in common, besides the inner values that they leave.
struct UpperState {
    /// The [`SumEncoding::encode_sums`] of what the columns still need.
    code: usize,
    ways: u64,
}

/// Numbers the vectors of column sums, by reading them as digits.
///
/// The digits go up to what three rows can put in a column. So codes add as the vectors do, without a carry, and three
/// rows meet the needs of the columns exactly if their codes add up to the code of those needs.
struct SumEncoding {
    /// The last column has no digit, since the inner values that is used fixes the total of all columns.
    digits: usize,
    radix: usize,
    /// No row has a greater code.
    highest_row: usize,
}

impl SumEncoding {
    /// `None` if the table would be too large.
    fn new(inner_values: &ValueMultiset) -> Option<SumEncoding> {
        let digits = inner_values.width - 1;
        let radix = 3 * inner_values.span() + 1;
        if radix.checked_pow(digits as u32)? > MAX_TABLE_ENTRIES {
            return None;
        }
        let mut encoding = SumEncoding {
            digits,
            radix: radix as usize,
            highest_row: 0,
        };
        encoding.highest_row = encoding.encode_sums(&[inner_values.span(); MAX_COLUMNS]);
        Some(encoding)
    }

    fn encode_sums(&self, sums: &Columns) -> usize {
        let mut code = 0;
        for &sum in &sums[..self.digits] {
            debug_assert!((0..self.radix as i32).contains(&sum));
            code = code * self.radix + sum as usize;
        }
        code
    }
}

/// For each code, in how many ways the last two rows give those column sums. All zero between uses.
#[derive(Default)]
struct WayCounts {
    ways: Vec<u32>,
    /// Where code 0 is. The zeros before it are read when a row exceeds the needs, which spares a test.
    start: usize,
}

impl WayCounts {
    fn reserve_table(&mut self, encoding: &SumEncoding) {
        self.start = encoding.highest_row;
        let length = self.start + 3 * encoding.highest_row + 1;
        self.ways.resize(self.ways.len().max(length), 0);
    }

    /// Changes an entry for each way to order the two rows of each pair.
    fn update_entries(&mut self, pairs: &[[&Row; 2]], change: impl Fn(u32) -> u32) {
        for [first, second] in pairs {
            for first_place in &first.codes {
                let window = &mut self.ways[self.start + first_place..];
                for &second_place in &second.codes {
                    window[second_place] = change(window[second_place]);
                }
            }
        }
    }

    /// The fillings that go from one of these states through the middle row into the table.
    fn count_joins(&self, middle: &Row, states: &[UpperState], worker: &Worker) -> Result<u128> {
        worker.tick((states.len() * middle.codes.len()) as u64)?;
        let mut fillings = 0;
        for state in states {
            let needed = self.start + state.code;
            let mut endings = 0;
            for code in &middle.codes {
                endings += u64::from(self.ways[needed - code]);
            }
            fillings += u128::from(state.ways) * u128::from(endings);
        }
        Ok(fillings)
    }
}

/// Keeps its memory from one plan to the next.
#[derive(Default)]
pub(super) struct FillingCounter {
    table: WayCounts,
    /// The permutations that give the different orders of a sorted row, by which of its neighbours are equal.
    permutations: FxHashMap<Vec<bool>, Vec<Vec<usize>>>,
}

impl FillingCounter {
    /// `None` if the plan is too small, too large or too widely spread for the table.
    pub fn count_fillings(&mut self, plan: &Plan, worker: &Worker) -> Result<Option<u128>> {
        let inner_values = ValueMultiset::new(plan, MAX_COLUMNS, MAX_TABLE_ENTRIES);
        let Some(inner_values) = inner_values.filter(|inner_values| inner_values.width >= 3) else {
            return Ok(None);
        };
        let Some(encoding) = SumEncoding::new(&inner_values) else {
            return Ok(None);
        };
        let row_needs = inner_values.compute_required_sums(plan, 0);
        let column_needs = inner_values.compute_required_sums(plan, 1);
        let possible_sums = 0..=inner_values.width as i64 * i64::from(inner_values.span());
        let mut all_needs = row_needs.iter().chain(&column_needs);
        if !all_needs.all(|need| possible_sums.contains(need)) {
            return Ok(Some(0));
        }

        let mut choices = Vec::new();
        for need in row_needs {
            choices.push(self.list_rows_with_sum(need, &inner_values, &encoding));
        }
        // States cost the most, so the rows with the fewest choices are the upper ones.
        choices.sort_by_key(Vec::len);
        let [upper @ .., middle, second_last, last] = &choices[..] else {
            return Ok(None);
        };
        let states = compute_upper_states(upper, &inner_values, &column_needs, &encoding, worker)?;

        let used_by = |[first, second]: &[&Row; 2]| first.multiset + second.multiset;
        let mut pairs = Vec::new();
        for first in second_last {
            for second in last {
                if subtract_multiset(inner_values.all, used_by(&[first, second])).is_some() {
                    pairs.push([first, second]);
                }
            }
        }
        pairs.sort_unstable_by_key(used_by);

        self.table.reserve_table(&encoding);
        let mut fillings = 0;
        for alike in pairs.chunk_by(|a, b| used_by(a) == used_by(b)) {
            let used = used_by(&alike[0]);
            let with_states = |row: &Row| states.get(&(used + row.multiset));
            let meetings = middle
                .iter()
                .filter_map(|row| Some((row, with_states(row)?)));
            let meetings = meetings.collect_vec();
            if meetings.is_empty() {
                continue;
            }
            self.table.update_entries(alike, |ways| ways + 1);
            let met = meetings
                .iter()
                .map(|(row, states)| self.table.count_joins(row, states, worker));
            let met: Result<u128> = met.sum();
            // The table is cleared even if the work was stopped.
            self.table.update_entries(alike, |_| 0);
            fillings += met?;
        }
        Ok(Some(fillings))
    }

    fn list_rows_with_sum(
        &mut self,
        need: i64,
        inner_values: &ValueMultiset,
        encoding: &SumEncoding,
    ) -> Vec<Row> {
        let mut rows = Vec::new();
        inner_values.for_each_row(need, &mut |indices| {
            let permutations = self.get_permutations(indices);
            let mut orders = vec![Columns::default(); permutations.len()];
            for (order, permutation) in orders.iter_mut().zip(permutations) {
                for (entry, &from) in order.iter_mut().zip(permutation) {
                    *entry = inner_values.values[indices[from]];
                }
            }
            rows.push(Row {
                multiset: build_multiset(indices),
                codes: orders
                    .iter()
                    .map(|order| encoding.encode_sums(order))
                    .collect(),
                orders,
            });
        });
        rows
    }

    /// One permutation for each different order of a row.
    fn get_permutations(&mut self, row: &[usize]) -> &[Vec<usize>] {
        debug_assert!(row.is_sorted());
        let equal_neighbours = row.windows(2).map(|pair| pair[0] == pair[1]).collect();
        self.permutations
            .entry(equal_neighbours)
            .or_insert_with(|| {
                let permuted = |permutation: &Vec<usize>| {
                    permutation.iter().map(|&from| row[from]).collect_vec()
                };
                let all = (0..row.len()).permutations(row.len());
                all.unique_by(permuted).collect()
            })
    }
}

/// The states after the upper rows, by the inner values that is left.
fn compute_upper_states(
    upper_rows: &[Vec<Row>],
    inner_values: &ValueMultiset,
    column_needs: &[i64],
    encoding: &SumEncoding,
    worker: &Worker,
) -> Result<FxHashMap<Multiset, Vec<UpperState>>> {
    type WaysByNeeds = FxHashMap<Columns, u64>;
    let width = inner_values.width;
    let mut first_needs = Columns::default();
    for (first_need, &need) in first_needs.iter_mut().zip(column_needs) {
        *first_need = need as i32;
    }
    let mut reached = FxHashMap::default();
    reached.insert(inner_values.all, WaysByNeeds::from_iter([(first_needs, 1)]));

    for (done, choices) in upper_rows.iter().enumerate() {
        let rows_below = (width - done - 1) as i32;
        let max_need = rows_below * inner_values.span();
        for (available, before) in std::mem::take(&mut reached) {
            for row in choices {
                let Some(left) = subtract_multiset(available, row.multiset) else {
                    continue;
                };
                worker.tick(30 * (before.len() * row.orders.len()) as u64)?;
                let after: &mut WaysByNeeds = reached.entry(left).or_default();
                for (needs, ways) in &before {
                    for order in &row.orders {
                        let mut needs: Columns =
                            std::array::from_fn(|column| needs[column] - order[column]);
                        needs[..width].sort_unstable();
                        if needs[0] >= 0 && needs[width - 1] <= max_need {
                            *after.entry(needs).or_default() += ways;
                        }
                    }
                }
            }
        }
    }

    let mut states = FxHashMap::default();
    for (left, ways_by_needs) in reached {
        let state = |(needs, ways)| UpperState {
            code: encoding.encode_sums(&needs),
            ways,
        };
        states.insert(left, ways_by_needs.into_iter().map(state).collect());
    }
    Ok(states)
}
