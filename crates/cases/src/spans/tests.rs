//! The enumeration through spans against the census, with which it shares nothing but the solving of equations.

use std::collections::BTreeSet;

use itertools::{Itertools, iproduct};

use super::SpanEnumerator;
use sdsq_kernel::error::Error;
use sdsq_runtime::work::WorkerGroup;
use sdsq_square::symmetry::Arrangement;
use sdsq_testing::with_worker;

/// The same for all patterns of a class.
fn canonicalize_pattern(order: usize, labels: &[u32]) -> Vec<usize> {
    let orders = (0..order - 1)
        .permutations(order - 1)
        .map(|inner| [inner, vec![order - 1]].concat());
    let arranged = |(transposed, rows, columns)| {
        let arrangement = Arrangement {
            transposed,
            rows,
            columns,
        };
        let cells = arrangement.permute_cells(labels);
        let first_cell_with = |label: &u32| cells.iter().position(|other| other == label).unwrap();
        cells.iter().map(first_cell_with).collect_vec()
    };
    let all = iproduct!([false, true], orders.clone(), orders);
    all.map(arranged).min().unwrap()
}

fn count_classes(order: usize, variables: usize) -> usize {
    let mut patterns = BTreeSet::new();
    with_worker(|worker| {
        let group = WorkerGroup::new(1);
        let mut enumerator = SpanEnumerator::new(order, variables, worker);
        enumerator.for_each_family::<Error>(
            &mut group.distributor.create_claimer(),
            &mut |family| {
                assert!(family.lattice.dimension() >= variables);
                patterns.insert(family.labels.clone());
                Ok(())
            },
        )
    });
    let least = patterns
        .iter()
        .map(|labels| canonicalize_pattern(order, labels));
    least.unique().count()
}

#[test]
fn the_spans_hold_the_families_of_the_census() {
    assert_eq!(count_classes(3, 0), 2);
    assert_eq!(count_classes(4, 2), 47);
    assert_eq!(count_classes(4, 3), 0);
    assert_eq!(count_classes(5, 4), 108);
    assert_eq!(count_classes(5, 5), 0);
}
