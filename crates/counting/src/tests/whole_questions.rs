//! Every part of a question, under every method and every way to ask: count, shards, directory, estimate and list.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

use itertools::{Itertools, iproduct};
use num_traits::ToPrimitive;
use rand::seq::IteratorRandom;
use rand::{RngExt, SeedableRng};

use super::{collect_normal_forms, count_totals, list_squares};
use crate::shard::{Count, Shard};
use crate::totals::Totals;
use crate::{Census, CountMethod};
use sdsq::{Counting, Input, Options, list_up_to, merge};
use sdsq_kernel::error::Error;
use sdsq_runtime::work::{Control, Random};
use sdsq_square::entry::Entry;
use sdsq_square::question::Question;
use sdsq_square::symmetry::Arrangement;
use sdsq_square::{Square, intern_items};
use sdsq_testing::{
    add_random_constraints, compute_closure, give_cells_except, meets_constraints,
    obeys_definitions, parse_question,
};

fn list_arrangements(order: usize) -> Vec<Arrangement> {
    let line_orders = (0..order - 1)
        .permutations(order - 1)
        .map(|lines| [lines, vec![order - 1]].concat());
    iproduct!([false, true], line_orders.clone(), line_orders)
        .map(|(transposed, rows, columns)| Arrangement {
            transposed,
            rows,
            columns,
        })
        .collect()
}

/// Every plain square of a bounded question, in every arrangement.
fn list_all_squares(words: &str) -> BTreeSet<Vec<i64>> {
    let question = parse_question(words);
    let classes = list_squares(&Census::new(&question).unwrap(), usize::MAX);
    let grids = classes.iter().map(|square| square.to_integers().unwrap());
    compute_closure(&question, grids.collect())
}

fn list_limited(question: &Question, limit: u64) -> Vec<Vec<i64>> {
    let mut listed = Vec::new();
    let take = |square: Square| {
        listed.push(square.to_integers().unwrap());
        ControlFlow::Continue(())
    };
    list_up_to(question, limit, &Options::default(), take).unwrap();
    listed
}

/// Holds each way to ask against the answers, and says whether the method took the question at all.
fn check_method(method: CountMethod, question: &Question, answers: &[Vec<i64>]) -> bool {
    let options = Options::default().threads(2);
    let counting = Counting::of(question).method(method.to_string().parse().unwrap());
    let directory = tempfile::tempdir().unwrap();
    let in_directory = counting.clone().results(directory.path());
    let context = format!("{question} by {method}");

    let first = in_directory.clone().shard(sdsq::Shard::new(2, 3).unwrap());
    if let Err(Error::Usage(_)) = first.count(&options) {
        assert!(counting.count(&options).is_err(), "{context}");
        assert!(counting.estimate(None, &options).is_err(), "{context}");
        return false;
    }
    assert_eq!(in_directory.kept().unwrap().unwrap().finished, 1);
    let counted = in_directory.count(&options).unwrap();
    let classes = collect_normal_forms(question, answers.to_vec())
        .into_iter()
        .dedup()
        .collect_vec();
    assert_eq!(counted.method.to_string(), method.to_string());
    let totals = counted.totals;
    assert_eq!(totals.squares, Some(answers.len() as u128), "{context}");
    assert_eq!(totals.classes, Some(classes.len() as u128), "{context}");

    let estimate = counting.estimate(Some(usize::MAX), &options).unwrap();
    assert_eq!(estimate.at_least, totals, "{context}");
    assert_eq!(estimate.squares.expected, answers.len() as f64, "{context}");

    let census = Census::with_method(Some(method), question).unwrap();
    let listed = list_squares(&census, usize::MAX);
    let listed = listed.iter().map(|square| square.to_integers().unwrap());
    assert_eq!(collect_normal_forms(question, listed), classes, "{context}");
    true
}

#[test]
fn each_method_honours_or_refuses_each_part_of_a_bounded_question() {
    let mut random = Random::seed_from_u64(18);
    let plain = list_all_squares("4 bound 5");
    let mut methods_used = BTreeSet::new();
    let mut with_answers = 0;
    for kinds in ["", "magic ", "bidirectional ", "magic bidirectional "] {
        let whole = parse_question(&format!("4 {kinds}bound 5"));
        let of_kind = plain
            .iter()
            .filter(|cells| obeys_definitions(&whole, cells));
        let of_kind = of_kind.collect_vec();
        for round in 0..4 {
            let example = of_kind.iter().copied().choose(&mut random);
            let example = example.or(plain.first()).unwrap();
            let open = if round % 2 == 0 { 16 } else { 14 };
            let with_givens = give_cells_except(&whole, example, open, &mut random);
            let question = add_random_constraints(&with_givens, example, &mut random);
            let answers = of_kind
                .iter()
                .filter(|cells| meets_constraints(&question, cells))
                .map(|cells| cells.to_vec())
                .collect_vec();
            with_answers += usize::from(!answers.is_empty());
            for method in CountMethod::ALL {
                if check_method(method, &question, &answers) {
                    methods_used.insert(method);
                }
            }
            let mut classes = collect_normal_forms(&question, answers);
            classes.dedup();
            let listed = collect_normal_forms(&question, list_limited(&question, 1000));
            assert_eq!(listed, classes, "{question}");
        }
    }
    assert_eq!(methods_used.len(), CountMethod::ALL.len() - 1);
    assert!(with_answers >= 8, "{with_answers}");
}

#[test]
fn cores_honour_each_part_of_a_question() {
    let mut random = Random::seed_from_u64(19);
    let whole = parse_question("5 concentric bound 5");
    let arrangements = list_arrangements(5);
    let mut concentric = Vec::new();
    for square in list_squares(&Census::new(&whole).unwrap(), usize::MAX) {
        let cells = square.to_integers().unwrap();
        let images = arrangements.iter().map(|image| image.permute_cells(&cells));
        concentric.extend(images.filter(|image| obeys_definitions(&whole, image)));
    }
    let mut with_answers = 0;
    for kinds in ["", "", "", "magic "] {
        let example = concentric.iter().choose(&mut random).unwrap();
        let of_kind = parse_question(&format!("5 concentric {kinds}bound 5"));
        let with_givens = give_cells_except(&of_kind, example, 24, &mut random);
        let question = add_random_constraints(&with_givens, example, &mut random);
        let answers = concentric
            .iter()
            .filter(|cells| {
                obeys_definitions(&question, cells) && meets_constraints(&question, cells)
            })
            .cloned()
            .collect_vec();
        with_answers += usize::from(!answers.is_empty());
        assert!(check_method(CountMethod::Cores, &question, &answers));
    }
    assert!(with_answers >= 2, "{with_answers}");
}

#[test]
fn rows_give_the_least_bound_of_generic_squares() {
    for words in ["3 variables 1", "4 variables 1", "4 variables 2"] {
        let question = parse_question(words);
        let by_rows = count_totals(&Census::from_checked_method(CountMethod::Rows, &question));
        let by_patterns = count_totals(&Census::from_checked_method(
            CountMethod::Patterns,
            &question,
        ));
        assert_eq!(by_rows, by_patterns, "{words}");

        // The first bound with a square whose family is wide enough.
        let is_wide = |square: &Square| {
            parse_question(&words[..1])
                .generalize_square(square)
                .unwrap()
                .variables()
                >= question.variable_count()
        };
        let least_bound = (0..=9).find(|&bound| {
            let census = Census::new(&question.with_bound(bound)).unwrap();
            list_squares(&census, usize::MAX).iter().any(is_wide)
        });
        assert_eq!(by_rows.least_bound, least_bound, "{words}");
    }
}

#[test]
fn a_shard_without_a_least_bound_leaves_that_of_the_sum_unknown() {
    let question = parse_question("4 variables 1");
    let census = Census::from_checked_method(CountMethod::Rows, &question);
    let shard = |shard: u64| {
        let share = Shard::new(shard, 2).unwrap();
        census.build_count(
            share,
            census.count_shard(share, &Control::new(1, 1)).unwrap(),
        )
    };
    let merged = |counts: [Count; 2]| {
        let inputs = counts.map(|count| Input::bytes(count.to_json()));
        merge(&inputs).unwrap().totals
    };
    let whole = count_totals(&census);
    assert_eq!(merged([shard(1), shard(2)]).to_string(), whole.to_string());
    let mut released = shard(1);
    released.totals.least_bound = None;
    let expected = Totals {
        least_bound: None,
        ..whole
    };
    assert_eq!(
        merged([released, shard(2)]).to_string(),
        expected.to_string()
    );
}

/// A cell that is given as `modulus` times a letter of its own, plus `remainder`.
#[derive(Debug)]
struct Congruence {
    cell: usize,
    modulus: i64,
    remainder: i64,
}

/// The members of a family whose variables run through every remainder modulo 12, far from any forbidden value.
fn sample_members(family: &Square) -> Vec<Vec<i64>> {
    let entries = (0..16).map(|cell| family.get_entry(cell)).collect_vec();
    let names: BTreeSet<&String> = entries
        .iter()
        .flat_map(|entry| entry.terms.keys())
        .collect();
    let ranges = [1_000..1_012, 1_000_000..1_000_012];
    let mut members = Vec::new();
    for values in ranges[..names.len()]
        .iter()
        .cloned()
        .multi_cartesian_product()
    {
        let value_of: BTreeMap<&String, i64> = names.iter().copied().zip(values).collect();
        let evaluate = |entry: &&Entry| {
            let terms = entry.terms.iter();
            let moving = terms.map(|(name, times)| times.to_i64().unwrap() * value_of[name]);
            entry.constant.to_i64().unwrap() + moving.sum::<i64>()
        };
        members.push(entries.iter().map(evaluate).collect());
    }
    members
}

/// How many different parts of a plain family answer in some arrangement, and lie in no larger such part.
fn count_largest_parts(members: &[Vec<i64>], ties: &[Congruence]) -> u128 {
    let mut members_by_pattern: BTreeMap<Vec<u32>, BTreeSet<usize>> = BTreeMap::new();
    for arrangement in list_arrangements(4) {
        let (_, pattern) = intern_items(arrangement.permute_cells(&members[0]).into_iter());
        let answering = members.iter().positions(|cells| {
            ties.iter().all(|tie| {
                let value = cells[arrangement.get_source_cell(tie.cell / 4, tie.cell % 4)];
                value.rem_euclid(tie.modulus) == tie.remainder
            })
        });
        let part = members_by_pattern.entry(pattern).or_default();
        part.extend(answering);
    }
    let parts: BTreeSet<_> = members_by_pattern.into_values().collect();
    let is_largest = |part: &&BTreeSet<usize>| {
        let is_larger = |other: &BTreeSet<usize>| other != *part && other.is_superset(part);
        !part.is_empty() && !parts.iter().any(is_larger)
    };
    parts.iter().filter(is_largest).count() as u128
}

#[test]
fn a_family_that_a_tie_thins_out_counts_only_if_no_arrangement_holds_more_of_it() {
    let mut random = Random::seed_from_u64(2);
    let plain = list_squares(&Census::new(&parse_question("4")).unwrap(), usize::MAX);
    let samples = plain.iter().map(sample_members).collect_vec();
    let even_first_cell = Congruence {
        cell: 0,
        modulus: 2,
        remainder: 0,
    };
    let mut cases = vec![vec![even_first_cell]];
    for cells in [&[3][..], &[5, 14]] {
        let tie = |&cell: &usize| Congruence {
            cell,
            modulus: random.random_range(2..=4),
            remainder: random.random_range(0..2),
        };
        cases.push(cells.iter().map(tie).collect());
    }
    for ties in cases {
        let mut given = vec![None; 16];
        for (tie, letter) in ties.iter().zip(["x", "y"]) {
            let form = format!("{}{letter}+{}", tie.modulus, tie.remainder);
            given[tie.cell] = Some(form.parse().unwrap());
        }
        let question = parse_question("4").given_entries(given).unwrap();
        let mut expected = BTreeMap::new();
        for (family, members) in plain.iter().zip(&samples) {
            *expected.entry(family.variables()).or_insert(0) += count_largest_parts(members, &ties);
        }
        let census = Census::from_checked_method(CountMethod::Rows, &question);
        let totals = count_totals(&census);
        let mut counted = totals.families.clone().unwrap();
        counted.insert(0, totals.isolated.unwrap());
        assert_eq!(counted, expected, "{ties:?}");
        if ties[0].cell == 3 {
            let by_patterns = Census::from_checked_method(CountMethod::Patterns, &question);
            assert_eq!(count_totals(&by_patterns), totals, "{ties:?}");
            let listed = list_squares(&census, usize::MAX).len() as u128;
            assert_eq!(listed, expected.values().sum(), "{ties:?}");
        }
    }
}
