//! The counting methods against each other, against known counts, and against enumeration by SAT or brute force.

mod fast;
mod whole_questions;

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use rand::SeedableRng;
use rand::seq::IteratorRandom;

use super::meet_in_the_middle::FillingCounter;
use super::shard::Shard;
use super::{Census, CountMethod, Totals};
use sdsq_cases::plan::fill::{Filler, compute_targets};
use sdsq_cases::plan::space::PlanSpace;
use sdsq_kernel::formula::Encoding;
use sdsq_runtime::work::{Control, EarlyExit, Random, catch_early_exit};
use sdsq_square::Square;
use sdsq_square::question::Question;
use sdsq_square::symmetry::arrangement_search::ArrangementSearch;
use sdsq_square::symmetry::{Arrangement, compute_normal_form};
use sdsq_testing::{
    add_random_constraints, compute_closure, enumerate_by_brute_force, enumerate_grids_by_sat,
    give_cells_except, meets_constraints, parse_question, with_worker,
};

fn count_totals(census: &Census) -> Totals {
    census.count_shard(Shard::ALL, &Control::new(2, 1)).unwrap()
}

fn count_classes_and_squares(census: &Census) -> (u128, u128) {
    let totals = count_totals(census);
    (totals.classes.unwrap(), totals.squares.unwrap())
}

fn list_squares(census: &Census, limit: usize) -> Vec<Square> {
    let mut squares = Vec::new();
    let take = |square| {
        squares.push(square);
        if squares.len() < limit {
            Ok(())
        } else {
            Err(EarlyExit::With(()))
        }
    };
    with_worker(|worker| catch_early_exit(census.list_squares(worker, take)));
    squares
}

fn collect_normal_forms(
    question: &Question,
    grids: impl IntoIterator<Item = Vec<i64>>,
) -> Vec<Vec<i64>> {
    let in_normal_form = |cells: Vec<i64>| {
        let (square, _) = compute_normal_form(&Square::from_integers(question.shape, &cells));
        square.to_integers().unwrap()
    };
    grids.into_iter().map(in_normal_form).sorted().collect()
}

#[test]
fn plans_families_and_patterns_give_the_known_counts() {
    for (words, expected) in [
        ("1 bound 1", (1, 1)),
        ("2 bound 9", (0, 0)),
        ("3 bound 9", (2, 16)),
        ("4 bound 3", (0, 0)),
        ("4 bound 4", (95, 6840)),
        ("4 bound 5", (411, 29_592)),
        ("4 magic bound 4", (8, 36)),
        ("4 magic bound 5", (52, 260)),
        ("4 bidirectional bound 5", (5, 40)),
    ] {
        for method in [
            CountMethod::Plans,
            CountMethod::Families,
            CountMethod::Patterns,
        ] {
            assert_eq!(
                count_classes_and_squares(&Census::from_checked_method(
                    method,
                    &parse_question(words)
                )),
                expected,
                "{words} by {method:?}"
            );
        }
    }
}

#[test]
fn plans_and_families_agree_at_large_bounds() {
    for words in [
        "4 bound 12",
        "4 bound 16",
        "4 magic bound 12",
        "4 bidirectional bound 12",
    ] {
        assert_eq!(
            count_totals(&Census::from_checked_method(
                CountMethod::Plans,
                &parse_question(words)
            )),
            count_totals(&Census::from_checked_method(
                CountMethod::Families,
                &parse_question(words)
            )),
            "{words}"
        );
    }
}

#[test]
fn order_five_has_the_known_counts() {
    let census = Census::new(&parse_question("5 bound 4")).unwrap();
    assert_eq!(
        count_classes_and_squares(&census),
        (481_360, 481_360 * 1152)
    );
    assert_eq!(
        count_classes_and_squares(
            &Census::new(&parse_question("5 bidirectional bound 4")).unwrap()
        ),
        (0, 0)
    );
    assert_eq!(
        count_classes_and_squares(&Census::new(&parse_question("5 magic bound 4")).unwrap()),
        (447_481, 7_400_120)
    );
}

#[test]
fn the_fast_counter_agrees_with_backtracking_at_order_six() {
    let question = parse_question("6 bound 5");
    let rules = question.build_rules();
    let mut checked = 0;
    let mut fillings = 0;
    with_worker(|worker| {
        let mut counter = FillingCounter::default();
        let enumerator = PlanSpace::for_classes(&question, 5).for_each_plan(worker, &mut |plan| {
            // Plans with few different values inside are the ones that backtracking gets through.
            let inside = plan.frequencies.iter().filter(|&&frequency| frequency > 1);
            if inside.count() > 5 {
                return Ok(());
            }
            let pinned_plan = plan.clone().into();
            let mut expected = 0;
            Filler::new(&rules, &[]).for_each_filling::<EarlyExit<()>>(
                (
                    &pinned_plan,
                    &compute_targets(&rules, &pinned_plan, || false),
                ),
                (0..11).collect(),
                u64::MAX,
                worker,
                &mut |_| {
                    expected += 1;
                    Ok(())
                },
            )?;
            assert_eq!(
                counter.count_fillings(plan, worker)?,
                Some(expected),
                "{plan:?}"
            );
            checked += 1;
            fillings += expected;
            if checked < 300 {
                Ok(())
            } else {
                Err(EarlyExit::With(()))
            }
        });
        catch_early_exit(enumerator)
    });
    assert!(
        checked == 300 && fillings > 1000,
        "{checked} plans, {fillings} fillings"
    );
}

#[test]
fn the_census_is_the_known_one() {
    for (words, isolated, families, largest) in [
        ("1", 1, vec![], 1),
        ("3", 2, vec![], 5),
        ("4", 528, vec![(1, 736), (2, 47)], 29),
        ("2 trivial", 1, vec![(1, 2)], 2),
    ] {
        let census = Census::new(&parse_question(words)).unwrap();
        let totals = count_totals(&census);
        let families = BTreeMap::from_iter(families);
        assert_eq!(
            (
                totals.isolated,
                totals.families.as_ref(),
                totals.largest_isolated_entry
            ),
            (Some(isolated), Some(&families), Some(largest))
        );
        let listed = list_squares(&census, usize::MAX)
            .iter()
            .map(Square::variables)
            .counts();
        assert!(
            families
                .into_iter()
                .chain([(0, isolated)])
                .all(|(variables, count)| listed[&variables] as u128 == count)
        );
    }
    assert_eq!(
        count_totals(&Census::new(&parse_question("4 variables 2")).unwrap()).families,
        Some(BTreeMap::from([(2, 47)]))
    );
    assert_eq!(
        count_totals(&Census::new(&parse_question("4 perfect")).unwrap()),
        Totals::new_empty(&parse_question("4"))
    );
}

#[test]
fn lists_hold_exactly_the_classes_that_sat_enumerates() {
    for words in [
        "3 bound 5",
        "4 bound 4",
        "4 magic bound 4",
        "4 bidirectional bound 5",
    ] {
        let question = parse_question(words);
        let expected = collect_normal_forms(
            &question,
            enumerate_grids_by_sat(&question, Encoding::Network),
        )
        .into_iter()
        .dedup()
        .collect_vec();
        for method in [
            CountMethod::Plans,
            CountMethod::Families,
            CountMethod::Patterns,
        ] {
            let listed = list_squares(&Census::from_checked_method(method, &question), usize::MAX)
                .into_iter()
                .map(|square| square.to_integers().unwrap());
            assert_eq!(
                collect_normal_forms(&question, listed),
                expected,
                "{words} by {method:?}"
            );
        }
    }
}

#[test]
fn given_cells_are_counted_alike_by_every_method_and_by_sat() {
    let mut random = Random::seed_from_u64(3);
    for (words, open) in [
        ("4 bound 5", 13),
        ("4 magic bound 5", 14),
        ("4 bound 4", 15),
        ("5 bound 4", 16),
        ("5 magic bound 4", 17),
    ] {
        let example = list_squares(&Census::new(&parse_question(words)).unwrap(), 20)
            .pop()
            .unwrap()
            .to_integers()
            .unwrap();
        let question = give_cells_except(&parse_question(words), &example, open, &mut random);
        let squares = enumerate_grids_by_sat(&question, Encoding::Network);
        let expected = (
            collect_normal_forms(&question, squares.clone())
                .into_iter()
                .dedup()
                .count() as u128,
            squares.len() as u128,
        );
        assert!(expected.0 > 0);
        let methods = [
            CountMethod::Plans,
            CountMethod::Completions,
            CountMethod::Patterns,
            CountMethod::Families,
        ];
        for &method in &methods[..if question.shape.order == 4 { 4 } else { 2 }] {
            let census = Census::from_checked_method(method, &question);
            assert_eq!(
                count_classes_and_squares(&census),
                expected,
                "{question} by {method:?}"
            );
            assert_eq!(list_squares(&census, usize::MAX).len() as u128, expected.0);
        }
    }
}

#[test]
fn the_concentric_arrangements_of_a_class_are_those_that_pass_the_rules() {
    let question = parse_question("5 concentric bound 5");
    let fitter = ArrangementSearch::new(&question);
    let mut concentric = 0;
    let squares = [
        list_squares(&Census::new(&question).unwrap(), 6),
        list_squares(&Census::new(&parse_question("5 bound 5")).unwrap(), 6),
    ];
    for cells in squares
        .iter()
        .flatten()
        .map(|square| square.to_integers().unwrap())
    {
        let orders = (0..4)
            .permutations(4)
            .map(|order| [order, vec![4]].concat());
        let expected = itertools::iproduct!([false, true], orders.clone(), orders)
            .map(|(transposed, rows, columns)| {
                Arrangement {
                    transposed,
                    rows,
                    columns,
                }
                .permute_cells(&cells)
            })
            .filter(|cells| {
                question
                    .objections(&Square::from_integers(question.shape, cells))
                    .is_empty()
            });
        let mut fitting = Vec::new();
        let mut take = |arrangement: &Arrangement| {
            fitting.push(arrangement.permute_cells(&cells));
            Ok(())
        };
        with_worker(|worker| fitter.for_each_arrangement(&cells, worker, &mut take));
        concentric += fitting.len();
        assert_eq!(
            fitting.into_iter().sorted().collect_vec(),
            expected.sorted().collect_vec()
        );
    }
    assert!(concentric >= 12);
}

#[test]
fn other_schemes_match_brute_force() {
    for words in [
        "1 trivial bound 3",
        "2 trivial bound 3",
        "3 trivial bound 2",
        "3 trivial bound 3",
        "3 diagonal bound 4",
        "2 cube bound 3",
        "2 loop bound 3",
    ] {
        let census = Census::new(&parse_question(words)).unwrap();
        let expected = enumerate_by_brute_force(&parse_question(words));
        assert_eq!(
            count_totals(&census).squares,
            Some(expected.len() as u128),
            "{words}"
        );
        assert_eq!(
            list_squares(&census, usize::MAX)
                .iter()
                .map(|square| square.to_integers().unwrap())
                .collect::<BTreeSet<_>>(),
            expected
        );
    }
    let mut random = Random::seed_from_u64(8);
    for (words, open) in [("4 diagonal bound 5", 12), ("3 cube bound 20", 21)] {
        let example = list_squares(&Census::new(&parse_question(words)).unwrap(), 1)
            .remove(0)
            .to_integers()
            .unwrap();
        let question = give_cells_except(&parse_question(words), &example, open, &mut random);
        let expected = enumerate_grids_by_sat(&question, Encoding::Network).len() as u128;
        assert!(expected > 0);
        assert_eq!(
            count_totals(&Census::new(&question).unwrap()).squares,
            Some(expected),
            "{question}"
        );
    }
}

#[test]
fn shards_add_up_and_are_even() {
    for words in ["5 bound 4", "4", "4 bound 40", "3 trivial bound 2"] {
        let census = Census::new(&parse_question(words)).unwrap();
        let parts = (1..=5)
            .map(|shard| {
                census
                    .count_shard(Shard { shard, shards: 5 }, &Control::new(2, 1))
                    .unwrap()
            })
            .collect_vec();
        assert_eq!(
            Totals::sum_parts(&census.question, &parts).unwrap(),
            count_totals(&census),
            "{words}"
        );
        if words == "5 bound 4" {
            assert!(
                parts
                    .iter()
                    .all(|part| (80_000..115_000).contains(&part.classes.unwrap())),
                "{parts:?}"
            );
        }
    }
}

#[test]
fn estimates_mostly_cover_the_true_count() {
    let census = Census::new(&parse_question("5 bound 4")).unwrap();
    let ranges = (1..=40)
        .map(|seed| {
            census
                .estimate_total(Some(100), &Control::new(2, seed))
                .unwrap()
                .classes
                .unwrap()
        })
        .collect_vec();
    assert!(
        ranges
            .iter()
            .filter(|range| (range.low..=range.high).contains(&481_360.0))
            .count()
            >= 33
    );
    assert!(ranges.iter().all(|range| range.high < 3.0 * range.low));
}

#[test]
fn every_method_honours_constraints() {
    let mut random = Random::seed_from_u64(12);
    let mut nonempty = 0;
    for words in [
        "3 bound 5",
        "3 trivial bound 2",
        "3 diagonal bound 4",
        "4 bound 4",
        "4 magic bound 4",
    ] {
        let whole = parse_question(words);
        let all = match whole.order() {
            4 => compute_closure(&whole, enumerate_grids_by_sat(&whole, Encoding::Network)),
            _ => enumerate_by_brute_force(&whole),
        };
        for _ in 0..16 {
            let question = add_random_constraints(
                &whole,
                all.iter().choose(&mut random).unwrap(),
                &mut random,
            );
            let squares = all
                .iter()
                .filter(|cells| meets_constraints(&question, cells))
                .cloned()
                .collect_vec();
            let classes = collect_normal_forms(&question, squares.clone())
                .into_iter()
                .dedup()
                .count();
            nonempty += usize::from(classes > 0);
            for method in [
                CountMethod::Plans,
                CountMethod::Completions,
                CountMethod::Families,
                CountMethod::Patterns,
            ] {
                let Ok(census) = Census::with_method(Some(method), &question) else {
                    continue;
                };
                let totals = count_totals(&census);
                assert_eq!(
                    totals.squares,
                    Some(squares.len() as u128),
                    "{question} by {method}"
                );
                assert!(
                    totals
                        .classes
                        .is_none_or(|counted| counted == classes as u128),
                    "{question} by {method}"
                );
                let listed = list_squares(&census, usize::MAX).len();
                assert_eq!(
                    listed,
                    if totals.classes.is_some() {
                        classes
                    } else {
                        squares.len()
                    },
                    "{question}"
                );
            }
        }
    }
    assert!(nonempty >= 40, "{nonempty}");
}
