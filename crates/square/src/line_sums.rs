//! The sums of all lines of a square of small integers, at the speed of memory.
//!
//! Going down a column would miss the cache at every cell. So lines that run side by side are added together, a row at
//! a time. A line has at most 4096 cells of 32 bits, so no sum comes near 64 bits, and the additions wrap only to spare
//! the overflow checks.

use super::Square;
use sdsq_kernel::rules::{Line, Rules};

/// One sum for each line of the rules, or `None` unless every entry fits 32 bits.
pub(super) fn compute_line_sums(square: &Square, rules: &Rules) -> Option<Vec<i64>> {
    let mut values = Vec::with_capacity(square.palette.len());
    for entry in &square.palette {
        values.push(i32::try_from(entry.integer()?).ok()?);
    }
    let mut sums = Vec::with_capacity(rules.lines.len());
    for lines in rules.lines.chunk_by(are_adjacent) {
        match lines {
            [row] if row.last() == row.start + row.length - 1 => {
                sums.push(sum_row(&square.cells[row.start..=row.last()], &values));
            }
            _ => sums.extend(sum_adjacent_lines(lines, &square.cells, &values)),
        }
    }
    Some(sums)
}

/// Whether each cell of `next` comes right after the matching cell of `line`.
fn are_adjacent(line: &Line, next: &Line) -> bool {
    next.start == line.start + 1 && next.last() == line.last() + 1 && next.length == line.length
}

fn sum_row(labels: &[u32], values: &[i32]) -> i64 {
    let mut sum = 0i64;
    for &label in labels {
        sum = sum.wrapping_add(values[label as usize].into());
    }
    sum
}

fn sum_adjacent_lines(lines: &[Line], labels: &[u32], values: &[i32]) -> Vec<i64> {
    let mut sums = vec![0i64; lines.len()];
    for first in lines[0].cells() {
        for (sum, &label) in sums.iter_mut().zip(&labels[first..]) {
            *sum = sum.wrapping_add(values[label as usize].into());
        }
    }
    sums
}
