//! Cardinality networks: circuits that count true literals by sorting them, true before false.
//!
//! In a sorted list, item `k` is true exactly when more than `k` are, so sorting `[false, true, true]` gives the count
//! 2 as `[true, true, false]`. The sort is Batcher's odd-even merge sort, cut off after the outputs that are needed.
//!
//! Every gate is an equivalence, so each assignment of the inputs extends to exactly one of the new variables. A
//! network therefore never rules out a square.

use crate::cnf::{Cnf, Lit};

/// Up to this product of input lengths, merging directly takes fewer variables and few more clauses than gates.
const DIRECT_MERGE: usize = 16;

/// The first `limit` outputs: output `k` is true exactly when more than `k` inputs are.
pub(super) fn sort_literals(cnf: &mut Cnf, inputs: &[Lit], limit: usize) -> Vec<Lit> {
    if inputs.len() <= 1 {
        return inputs.iter().copied().take(limit).collect();
    }
    let (left, right) = inputs.split_at(inputs.len() / 2);
    let left = sort_literals(cnf, left, limit);
    let right = sort_literals(cnf, right, limit);
    let outputs = merge_sorted(cnf, &left, &right, limit);
    debug_assert_eq!(outputs.len(), limit.min(inputs.len()));
    outputs
}

/// The first `limit` outputs of the merge of two sorted lists.
fn merge_sorted(cnf: &mut Cnf, a: &[Lit], b: &[Lit], limit: usize) -> Vec<Lit> {
    let a = &a[..a.len().min(limit)];
    let b = &b[..b.len().min(limit)];
    let length = limit.min(a.len() + b.len());
    if a.is_empty() || b.is_empty() {
        return [a, b].concat();
    }
    if a.len() * b.len() <= DIRECT_MERGE {
        return merge_directly(cnf, a, b, length);
    }
    let evens = merge_sorted(
        cnf,
        &take_every_other(a, 0),
        &take_every_other(b, 0),
        length / 2 + 1,
    );
    let odds = merge_sorted(
        cnf,
        &take_every_other(a, 1),
        &take_every_other(b, 1),
        length / 2,
    );
    // A sorted list has as many true items in even places as in odd ones, or one more. So `evens` leads by at most two,
    // and dealing from both in turn leaves at most one pair out of order. One row of comparators mends that.
    let mut outputs = vec![evens[0]];
    for index in 1..length {
        let pair = index.div_ceil(2);
        let even = get_at_least_literal(&evens, pair + 1);
        let odd = get_at_least_literal(&odds, pair);
        if index % 2 == 1 {
            outputs.push(cnf.define_or(even, odd));
        } else {
            outputs.push(cnf.define_and(even, odd));
        }
    }
    outputs
}

/// Merges by clauses for every two counts: at least `i` and at least `j` make at least `i + j`, and likewise at most.
fn merge_directly(cnf: &mut Cnf, a: &[Lit], b: &[Lit], length: usize) -> Vec<Lit> {
    debug_assert!(a.len() <= length && b.len() <= length);
    let outputs: Vec<Lit> = (0..length).map(|_| cnf.new_variable()).collect();
    for i in 0..=a.len() {
        for j in 0..=b.len().min(length - i) {
            cnf.add_clause([
                !get_at_least_literal(a, i),
                !get_at_least_literal(b, j),
                get_at_least_literal(&outputs, i + j),
            ]);
            if i + j < length {
                cnf.add_clause([
                    get_at_least_literal(a, i + 1),
                    get_at_least_literal(b, j + 1),
                    !outputs[i + j],
                ]);
            }
        }
    }
    outputs
}

/// The literal that says that at least `count` items of a sorted list are true.
fn get_at_least_literal(sorted: &[Lit], count: usize) -> Lit {
    if count == 0 {
        return Lit::TRUE;
    }
    sorted.get(count - 1).copied().unwrap_or(Lit::FALSE)
}

fn take_every_other(lits: &[Lit], first: usize) -> Vec<Lit> {
    lits.iter().copied().skip(first).step_by(2).collect()
}
