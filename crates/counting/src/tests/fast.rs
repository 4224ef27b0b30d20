//! The rows, the rings, the Fourier counter and the matchings, each against a slower method.

use itertools::Itertools;
use rand::SeedableRng;
use rand::seq::IteratorRandom;

use crate::fourier::FourierCounter;
use crate::meet_in_the_middle::FillingCounter;
use crate::shard::Shard;
use crate::{Census, CountMethod, Totals, Unit};
use sdsq_cases::plan::Plan;
use sdsq_cases::plan::space::PlanSpace;
use sdsq_cases::rows::sides::Sides;
use sdsq_kernel::error::Error;
use sdsq_runtime::vectors::SimdMode;
use sdsq_runtime::work::{Control, EarlyExit, Random, catch_early_exit};
use sdsq_square::question::Question;
use sdsq_square::symmetry::arrangement_search::ArrangementSearch;
use sdsq_square::symmetry::matchings::Matchings;
use sdsq_testing::{add_random_constraints, parse_question, with_worker};

fn count_totals(method: CountMethod, question: &Question) -> Totals {
    Census::with_method(Some(method), question)
        .unwrap()
        .count_shard(Shard::ALL, &Control::new(2, 1))
        .unwrap()
}

fn count_units(census: &Census, units: impl IntoIterator<Item = Unit> + Send) -> Totals {
    with_worker(|worker| {
        let mut counter = census.create_counter();
        let mut totals = Totals::new_empty(&census.question);
        for unit in units {
            counter.count_unit(&unit, &mut totals, worker)?;
        }
        Ok(totals)
    })
}

fn list_plans(words: &str) -> Vec<Plan> {
    let question = parse_question(words);
    let mut plans = Vec::new();
    with_worker(|worker| {
        PlanSpace::for_classes(&question, question.effective_bound().unwrap())
            .for_each_plan::<Error>(worker, &mut |plan| {
                plans.push(plan.clone());
                Ok(())
            })
    });
    plans
}

fn sample_squares(words: &str, count: usize) -> Vec<Vec<i64>> {
    let census = Census::new(&parse_question(words)).unwrap();
    let mut squares = Vec::new();
    let take = |square: sdsq_square::Square| {
        squares.push(square.to_integers().unwrap());
        if squares.len() < count {
            Ok(())
        } else {
            Err(EarlyExit::With(()))
        }
    };
    with_worker(|worker| catch_early_exit(census.list_squares(worker, take)));
    squares
}

#[test]
fn rows_give_the_census_of_orders_three_and_four() {
    let census = count_totals(CountMethod::Rows, &parse_question("4"));
    assert_eq!(
        (census.isolated, census.largest_isolated_entry),
        (Some(528), Some(29))
    );
    for words in [
        "3",
        "4",
        "4 magic",
        "4 bidirectional",
        "4 perfect",
        "4 magic variables 1",
        "4 bound 7",
        "4 magic bound 5",
    ] {
        assert_eq!(
            count_totals(CountMethod::Rows, &parse_question(words)),
            count_totals(CountMethod::Patterns, &parse_question(words)),
            "{words}"
        );
    }
    assert_eq!(
        count_totals(CountMethod::Rows, &parse_question("4 bound 40")),
        count_totals(CountMethod::Families, &parse_question("4 bound 40"))
    );
    assert_eq!(
        count_totals(CountMethod::Rows, &parse_question("4 variables 2")).families,
        Some([(2, 47)].into())
    );
    assert_eq!(
        count_totals(CountMethod::Rows, &parse_question("4 variables 1")).families,
        census.families
    );
}

#[test]
fn rows_keep_a_concentric_square_of_order_five() {
    let cells = &sample_squares("5 concentric bound 5", 1)[0];
    let frequency =
        |cell: usize| cells.iter().filter(|&&value| value == cells[cell]).count() as i64;
    let by_side = [[4, 9, 14, 19], [20, 21, 22, 23]]
        .map(|side| side.map(frequency).into_iter().sorted().collect_vec());
    let sides = Sides::list_sides(5)
        .into_iter()
        .find(|sides| {
            by_side
                .iter()
                .sorted()
                .flatten()
                .eq(&sides.frequencies[..8])
        })
        .unwrap();
    let question = parse_question("5 concentric")
        .given(cells.iter().map(|&value| Some(value)).collect())
        .unwrap();
    assert_eq!(
        count_units(
            &Census::from_checked_method(CountMethod::Rows, &question),
            [Unit::Sides(sides)]
        )
        .isolated,
        Some(1)
    );
}

#[test]
fn rows_honour_constraints_over_all_integers() {
    let squares = sample_squares("4 bound 4", 95);
    let mut random = Random::seed_from_u64(14);
    for _ in 0..5 {
        let question = add_random_constraints(
            &parse_question("4 bidirectional"),
            squares.iter().choose(&mut random).unwrap(),
            &mut random,
        );
        assert_eq!(
            count_totals(CountMethod::Rows, &question),
            count_totals(CountMethod::Patterns, &question),
            "{question}"
        );
    }
    for cells in squares.iter().step_by(40) {
        let given = cells
            .iter()
            .enumerate()
            .map(|(cell, &value)| (cell % 3 == 0).then_some(value))
            .collect();
        let question = parse_question("4").given(given).unwrap();
        assert_ne!(
            count_totals(CountMethod::Rows, &question),
            Totals::new_empty(&question)
        );
        assert_eq!(
            count_totals(CountMethod::Rows, &question),
            count_totals(CountMethod::Patterns, &question),
            "{question}"
        );
    }
}

#[test]
fn rows_and_plans_agree_on_single_frequencies_at_order_five() {
    let all = Sides::list_sides(5);
    assert_eq!(all.len(), 278);
    for words in ["5 bound 4", "5 bound 5"] {
        let plans = list_plans(words);
        let mut classes = 0;
        for sides in all[170..].iter().step_by(9) {
            let is_alike = |plan: &&Plan| {
                let sorted = [0, 1].map(|side| {
                    plan.frequencies[plan.get_side_slots(side)]
                        .iter()
                        .map(|&frequency| frequency as i64)
                        .sorted()
                        .collect_vec()
                });
                sorted.iter().sorted().flatten().eq(&sides.frequencies[..8])
            };
            let by_plans = count_units(
                &Census::from_checked_method(CountMethod::Plans, &parse_question(words)),
                plans.iter().filter(is_alike).cloned().map(Unit::Plan),
            );
            assert_eq!(
                count_units(
                    &Census::from_checked_method(CountMethod::Rows, &parse_question(words)),
                    [Unit::Sides(sides.clone())]
                ),
                by_plans
            );
            classes += by_plans.classes.unwrap();
        }
        assert!(classes > 0, "{words}");
    }
}

#[test]
fn the_portable_path_agrees_with_the_vector_one() {
    let sides = Unit::Sides(Sides::list_sides(5)[200].clone());
    let plans = list_plans("6 bound 5")
        .into_iter()
        .step_by(30_000)
        .map(Unit::Plan)
        .collect_vec();
    for (words, units) in [("5", vec![sides]), ("6 bound 5", plans)] {
        let census = |vectors| Census {
            vectors,
            ..Census::new(&parse_question(words)).unwrap()
        };
        let widest = count_units(&census(SimdMode::Widest), units.clone());
        assert_ne!(widest, Totals::new_empty(&parse_question(words)));
        assert_eq!(
            count_units(&census(SimdMode::Portable), units),
            widest,
            "{words}"
        );
    }
}

#[test]
fn the_fourier_counter_agrees_with_meeting_in_the_middle() {
    let mut random = Random::seed_from_u64(6);
    let mut fillings = 0;
    let sample = list_plans("6 bound 5").into_iter().sample(&mut random, 30);
    with_worker(|worker| {
        let mut fourier = FourierCounter::default();
        let mut middle = FillingCounter::default();
        for plan in &sample {
            let expected = middle.count_fillings(plan, worker)?;
            assert_eq!(
                fourier.count_fillings(plan, SimdMode::Widest, worker)?,
                expected,
                "{plan:?}"
            );
            fillings += expected.unwrap();
        }
        Ok(())
    });
    assert!(fillings > 1_000_000_000, "{fillings}");
}

#[test]
fn matchings_count_the_arrangements_that_fit() {
    for (listed, kinds) in [
        ("4 bound 5", ["magic", "bidirectional"]),
        (
            "5 bidirectional bound 5",
            ["perfect", "magic bidirectional"],
        ),
        ("6 bound 5", ["magic", "magic"]),
    ] {
        for kinds in kinds.into_iter().dedup() {
            let question = parse_question(&format!("{} {kinds} bound 5", &listed[..1]));
            let matchings = Matchings::new(&question).unwrap();
            let fitter = ArrangementSearch::new(&question);
            let mut total = 0;
            for cells in sample_squares(listed, if question.order() == 6 { 20 } else { 400 }) {
                let mut fitting = 0;
                with_worker(|worker| {
                    fitter.for_each_arrangement::<Error>(&cells, worker, &mut |_| {
                        fitting += 1;
                        Ok(())
                    })
                });
                assert_eq!(
                    matchings.count_arrangements(&cells),
                    fitting,
                    "{kinds}: {cells:?}"
                );
                total += fitting;
            }
            assert!(total > 0, "{question}");
        }
    }
}

/// The slower method of the last release gave these too.
#[test]
fn order_five_has_the_known_counts_of_each_kind() {
    for (words, classes, squares) in [
        ("5 perfect bound 5", 1027, 4772),
        ("5 bidirectional bound 5", 27_375, 1_971_000),
    ] {
        let totals = count_totals(CountMethod::Plans, &parse_question(words));
        assert_eq!(
            (totals.classes, totals.squares),
            (Some(classes), Some(squares)),
            "{words}"
        );
    }
}

#[test]
fn rings_give_what_sat_gives_around_each_core() {
    let question = parse_question("5 concentric bound 5");
    let mut squares = 0;
    let census = Census::new(&question).unwrap();
    let cores = with_worker(|worker| census.list_cores(5, worker));
    assert_eq!((census.method, cores.len()), (CountMethod::Cores, 16));
    for core in cores.iter().step_by(5) {
        let mut given = vec![None; 25];
        for (cell, &value) in core.iter().enumerate() {
            given[(cell / 3 + 1) * 5 + cell % 3 + 1] = Some(value);
        }
        let expected = sdsq_testing::enumerate_grids_by_sat(
            &question.clone().given(given).unwrap(),
            sdsq_kernel::formula::Encoding::Network,
        );
        assert_eq!(
            count_units(&census, [Unit::Core(core.clone())]).squares,
            Some(expected.len() as u128)
        );
        squares += expected.len();
    }
    assert!(squares > 0);
}
