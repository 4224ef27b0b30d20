//! How long to search before starting afresh.

/// The lengths 1, 1, 2, 1, 1, 2, 4, 1, … for the attempts from 0 on. Whatever fixed length would have been best, these
/// lose at most a logarithmic factor against it (Luby, Sinclair and Zuckerman, 1993).
pub fn compute_luby(attempt: u64) -> u64 {
    let mut index = attempt + 1;
    while !(index + 1).is_power_of_two() {
        index -= (1 << index.ilog2()) - 1;
    }
    1 << index.ilog2()
}

#[test]
fn luby_gives_the_published_sequence() {
    let lengths: Vec<u64> = (0..15).map(compute_luby).collect();
    assert_eq!(lengths, [1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8]);
}
