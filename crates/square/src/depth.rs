//! How many levels deep a square is concentric.

use super::Square;
use super::entry::Entry;
use crate::check::count_frequencies;

/// The number of rings that can be removed in turn, with a self-descriptive square left each time. `square` must itself
/// be self-descriptive in the border scheme.
///
/// A line of the core sums to the sum of the whole line less its two outer cells, and the whole line's sum is a known
/// frequency. So each level takes time linear in the order.
pub(crate) fn measure_concentric_depth(square: &Square) -> usize {
    let order = square.order();
    let integers: Vec<Option<i64>> = square.palette.iter().map(Entry::integer).collect();
    let pair_sums_to =
        |start: usize, end: usize, expected: i64| match (integers[start], integers[end]) {
            (Some(first), Some(second)) => first.checked_add(second) == Some(expected),
            _ => {
                Entry::from(expected).subtract_entry(&square.palette[start]) == square.palette[end]
            }
        };
    // With `is_row` false, rows and columns are exchanged.
    let get_label = |is_row: bool, line: usize, index: usize| {
        let cell = if is_row {
            line * order + index
        } else {
            index * order + line
        };
        square.cells[cell] as usize
    };

    let mut outer_counts = count_frequencies(square, 0..order * order);
    let mut depth = 0;
    while order - 2 * depth >= 3 {
        let (near, far) = (depth, order - 1 - depth);
        let core_lines = || {
            [true, false]
                .into_iter()
                .flat_map(move |is_row| (near + 1..far).map(move |line| (is_row, line)))
        };

        let mut core_counts = outer_counts.clone();
        let corner_rows = [(true, near), (true, far)];
        for (is_row, line) in core_lines().chain(corner_rows) {
            core_counts[get_label(is_row, line, near)] -= 1;
            core_counts[get_label(is_row, line, far)] -= 1;
        }
        let mut is_listed = vec![false; core_counts.len()];
        let mut listed_count = 0;
        for (is_row, line) in core_lines() {
            let [start, core_end, end] =
                [near, far - 1, far].map(|index| get_label(is_row, line, index));
            if !pair_sums_to(
                start,
                end,
                outer_counts[end] as i64 - core_counts[core_end] as i64,
            ) {
                return depth;
            }
            listed_count += usize::from(!std::mem::replace(&mut is_listed[core_end], true));
        }
        let border_length = 2 * (far - near - 1) - 1;
        let value_count = core_counts.iter().filter(|&&count| count > 0).count();
        if listed_count != border_length || value_count != border_length {
            return depth;
        }
        outer_counts = core_counts;
        depth += 1;
    }
    depth
}
