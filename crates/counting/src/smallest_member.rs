//! The smallest bound within which a family has a member.

use sdsq_cases::pattern::family::Family;
use sdsq_kernel::error::Result;
use sdsq_runtime::work::Worker;

/// The smallest bound that holds these cells.
pub(super) fn get_max_magnitude(cells: &[i64]) -> i64 {
    let sizes = cells.iter().map(|value| value.saturating_abs());
    sizes.max().unwrap_or(0)
}

/// The smallest bound that holds a member of the family, or `bound` if that is smaller.
pub(super) fn minimize_bound(family: &Family, mut bound: i64, worker: &Worker) -> Result<i64> {
    while bound > 0
        && let Some(cells) = family.find_member(Some(bound - 1), worker)?
    {
        debug_assert!(!cells.is_empty() && get_max_magnitude(&cells) < bound);
        bound = get_max_magnitude(&cells);
    }
    Ok(bound)
}
