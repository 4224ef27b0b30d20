//! Integers in clauses, against their truth tables.

use itertools::Itertools;

use sdsq_kernel::cnf::{Cnf, Lit};
use sdsq_kernel::number::Number;
use sdsq_testing::enumerate_models;

fn decode_value(number: &Number, model: &[bool]) -> i64 {
    let reached = number
        .reaches
        .iter()
        .map(|lit| lit.is_true_under(|l| model[l.unsigned_abs() as usize] == (l > 0)))
        .collect_vec();
    assert!(
        reached.is_sorted_by(|a, b| a >= b),
        "the literals of a number must descend"
    );
    number.values()[reached.iter().filter(|&&reached| reached).count() - 1]
}

#[test]
fn networks_match_their_truth_table() {
    // Eleven inputs reach the odd-even gates, beyond the direct merges.
    for (size, cap) in (0..=11).flat_map(|size| [0, 1, 2, 5, 6, 9, 11].map(|cap| (size, cap))) {
        let mut cnf = Cnf::default();
        let inputs = (0..size).map(|_| cnf.new_variable()).collect_vec();
        let count = Number::count_literals(
            &mut cnf,
            inputs.iter().copied().chain([Lit::TRUE, Lit::FALSE]),
            cap,
        );
        let models = enumerate_models(&cnf);
        assert_eq!(models.len(), 1 << size, "each input has exactly one model");
        for model in models {
            let expected = (1 + model[1..=size].iter().filter(|&&bit| bit).count()).min(cap);
            assert_eq!(
                decode_value(&count, &model),
                expected as i64,
                "{size} inputs, cap {cap}"
            );
        }
    }
}

#[test]
fn deep_networks_count_every_split_of_their_inputs() {
    // By the zero-one principle a merge is right if it is right on all pairs of sorted halves.
    for (size, cap) in [(25, 25), (36, 7), (37, 20)] {
        let mut cnf = Cnf::default();
        let inputs = (0..size).map(|_| cnf.new_variable()).collect_vec();
        let (left, right) = inputs.split_at(size / 2);
        for pair in left.windows(2).chain(right.windows(2)) {
            cnf.add_clause([pair[0], !pair[1]]);
        }
        let count = Number::count_literals(&mut cnf, inputs.iter().copied(), cap);
        let models = enumerate_models(&cnf);
        assert_eq!(models.len(), (left.len() + 1) * (right.len() + 1));
        for model in models {
            assert_eq!(
                decode_value(&count, &model) as usize,
                model[1..=size].iter().filter(|&&bit| bit).count().min(cap)
            );
        }
    }
}

#[test]
fn sums_match_their_truth_table() {
    let domains: [&[i64]; 5] = [
        &[-2, -1, 0, 1, 2],
        &[-7, 0, 3],
        &[4],
        &[0, 1],
        &[-3, -1, 2, 8],
    ];
    let totals: [&[i64]; 4] = [&[0], &[-1, 2, 3, 9], &[1, 2, 3, 4, 5], &[100]];
    for (length, total) in (0..=domains.len()).cartesian_product(totals) {
        let mut cnf = Cnf::default();
        let terms = domains[..length]
            .iter()
            .map(|values| Number::new_variable(&mut cnf, values.to_vec()))
            .collect_vec();
        let sum = Number::new_variable(&mut cnf, total.to_vec());
        sum.require_sum_of(&mut cnf, &terms.iter().collect_vec());
        let read = |model: &Vec<bool>| {
            (
                terms
                    .iter()
                    .map(|term| decode_value(term, model))
                    .collect_vec(),
                decode_value(&sum, model),
            )
        };
        let found = enumerate_models(&cnf)
            .iter()
            .map(read)
            .sorted()
            .collect_vec();
        let rows = domains[..length]
            .iter()
            .map(|values| values.iter().copied())
            .multi_cartesian_product();
        let expected = rows
            .map(|row| (row.clone(), row.iter().sum()))
            .filter(|(_, sum)| total.contains(sum));
        assert_eq!(found, expected.sorted().collect_vec());
    }
}
