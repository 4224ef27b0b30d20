//! The symmetry breaks of the SMT and MiniZinc encodings, which are those of `network-1`.
//!
//! Lines that can be reordered freely may as well be sorted by their last entries. Of a square and its transpose, one
//! has a bottom-left entry that is not above its top-right one. `docs/trust.md` shows that no square is lost.

use itertools::Itertools;

use sdsq_kernel::rules::Rules;
use sdsq_kernel::shape::Scheme;
use sdsq_square::question::Question;

/// Two cells of which the first may be assumed to hold no greater entry than the second.
pub(super) struct AscendingPair {
    pub low: usize,
    pub high: usize,
}

pub(super) fn list_ascending_pairs(question: &Question, rules: &Rules) -> Vec<AscendingPair> {
    let mut pairs = Vec::new();
    for lines in &rules.interchangeable {
        let last_cells = lines.iter().map(|&line| rules.lines[line].last());
        for (low, high) in last_cells.tuple_windows() {
            pairs.push(AscendingPair { low, high });
        }
    }
    if rules.shape.scheme == Scheme::Border && !question.has_positional_constraints() {
        let n = rules.shape.order;
        let bottom_left = n * (n - 1);
        let top_right = n - 1;
        pairs.push(AscendingPair {
            low: bottom_left,
            high: top_right,
        });
    }
    pairs
}
