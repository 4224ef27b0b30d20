//! Steps on eight numbers at a time, written so that the compiler makes vector instructions of them.
//!
//! A *lane* is one of the eight positions. The compiler does a loop over the lanes in a few instructions only if its body
//! has no branch. So the code here wraps where an overflow check would branch, and stands for a truth value by a *mask*:
//! all bits set for true, and none for false.

#![allow(
    clippy::needless_range_loop,
    reason = "lanes are indexed alike in several arrays"
)]

use super::inner_cells::LABELS;

pub(super) const LANES: usize = 8;

/// Floats from 2²³ to 2²⁴ have no bits for a fraction, and this is the one in the middle. So adding it to a float
/// within ±2²² rounds that to the nearest integer, and subtracting it again is exact.
pub(super) const ROUNDING_BIAS: f32 = (3 << 22) as f32;

/// For each byte, the positions of its set bits, and then zeros. For `0b1010` they are 1 and 3.
static SET_BITS: [[u16; LANES]; 256] = {
    let mut table = [[0; LANES]; 256];
    // A constant cannot be made with `for` loops.
    let mut byte = 0usize;
    while byte < 256 {
        let mut bits = byte;
        let mut found = 0;
        while bits > 0 {
            table[byte][found] = bits.trailing_zeros() as u16;
            found += 1;
            // This clears the lowest set bit.
            bits &= bits - 1;
        }
        byte += 1;
    }
    table
};

#[inline(always)]
pub(super) fn to_mask(condition: bool) -> i32 {
    -i32::from(condition)
}

/// Writes to `list` the positions below `length` whose flag has bit number `bit` set, and gives their number.
///
/// It reads and writes whole groups of lanes. So the flags must be clear from `length` to the end of its group, and
/// `list` needs room for a group more than is found.
#[inline(always)]
pub(super) fn find_flagged_indices(
    bit: u32,
    flags: &[u8],
    length: usize,
    list: &mut [u16],
) -> usize {
    let flags = &flags[..length.next_multiple_of(LANES)];
    debug_assert!(flags[length..].iter().all(|&flag| flag == 0));
    let mut count = 0usize;
    for (group, first) in flags
        .as_chunks::<LANES>()
        .0
        .iter()
        .zip((0u16..).step_by(LANES))
    {
        let low_bits = (u64::from_le_bytes(load_lanes(group, 0)) >> bit) & 0x0101_0101_0101_0101;
        // The product moves the low bit of byte number i to bit number i of the top byte.
        let gathered = (low_bits.wrapping_mul(0x0102_0408_1020_4080) >> 56) as usize;
        let mut indices = SET_BITS[gathered];
        for index in &mut indices {
            *index = index.wrapping_add(first);
        }
        // The next group overwrites the positions that were not set.
        list[count..][..LANES].copy_from_slice(&indices);
        count = count.wrapping_add(gathered.count_ones() as usize);
    }
    count
}

/// In each lane, a mask that says whether two of the first `labels` values are equal.
///
/// The loops must have a fixed length to be fast. So the values of the other labels are overwritten with different
/// numbers near `i32::MAX`, which no true value may reach.
#[inline(always)]
pub(super) fn detect_collisions(
    values: &mut [[i32; LANES]; LABELS],
    labels: usize,
) -> [i32; LANES] {
    for label in labels..LABELS {
        values[label] = [i32::MAX - label as i32; LANES];
    }
    let mut collides = [0; LANES];
    for second in 1..LABELS {
        for first in 0..second {
            for lane in 0..LANES {
                collides[lane] |= to_mask(values[first][lane] == values[second][lane]);
            }
        }
    }
    collides
}

/// The eight items from `start` on.
#[inline(always)]
pub(super) fn load_lanes<T: Copy>(items: &[T], start: usize) -> [T; LANES] {
    let items = &items[start..][..LANES];
    [
        items[0], items[1], items[2], items[3], items[4], items[5], items[6], items[7],
    ]
}

/// The integer to which [`ROUNDING_BIAS`] was added. Such floats are one apart, and so are their bit patterns.
/// A cast would do too, but it would guard against larger numbers, one lane at a time.
#[inline(always)]
pub(super) fn to_integer(rounded: f32) -> i32 {
    rounded.to_bits().wrapping_sub(ROUNDING_BIAS.to_bits()) as i32
}
