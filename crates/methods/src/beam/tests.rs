use std::collections::BTreeSet;

use rand::SeedableRng;

use super::Beam;
use crate::every_square::enumerate_by_completion;
use crate::planner;
use sdsq_kernel::error::Error;
use sdsq_runtime::work::{Control, Random};
use sdsq_square::question::Question;
use sdsq_testing::{give_cells_except, parse_question};

fn open_cells_of_square(words: &str, open: usize, seed: u64) -> (Question, Vec<i64>) {
    let search = |worker: &_| planner::search_square(&parse_question(words), worker);
    let square = Control::new(1, seed).run_job(search).unwrap().unwrap();
    let cells = square.to_integers().unwrap();
    let question = give_cells_except(
        &parse_question(words),
        &cells,
        open,
        &mut Random::seed_from_u64(seed),
    );
    let values = BTreeSet::from_iter(cells).into_iter().collect();
    (question, values)
}

fn collect_reached_grids(question: &Question, values: &[i64], width: usize) -> BTreeSet<Vec<i64>> {
    let rules = question.build_rules();
    let beam = Beam::new(question, &rules, values).unwrap();
    let mut squares = BTreeSet::new();
    let searched = Control::new(1, 1).run_job(|worker| {
        beam.for_each_grid::<Error>(width, &mut worker.create_rng(), worker, &mut |cells| {
            squares.insert(cells.to_vec());
            Ok(())
        })
    });
    searched.unwrap();
    squares
}

#[test]
fn a_beam_that_drops_nothing_reaches_what_backtracking_does() {
    for (words, open) in [
        ("6 bidirectional", 12),
        ("7 perfect", 15),
        ("7 magic bidirectional", 15),
        ("8 bidirectional concentric", 18),
    ] {
        for seed in 1..=3 {
            let (question, values) = open_cells_of_square(words, open, seed);
            let mut all = BTreeSet::new();
            let enumeration = Control::new(1, 1).run_job(|worker| {
                enumerate_by_completion::<Error>(&question, &values, worker, &mut |cells| {
                    all.insert(cells.to_vec());
                    Ok(())
                })
            });
            enumeration.unwrap();
            assert!(!all.is_empty());
            assert_eq!(
                collect_reached_grids(&question, &values, 1 << 20),
                all,
                "{question}"
            );
        }
    }
}

#[test]
fn a_narrow_beam_mostly_completes_a_square_with_three_cells_in_ten_open() {
    let mut completed = 0;
    for seed in 1..=10 {
        let (question, values) = open_cells_of_square("12 bidirectional", 43, seed);
        completed += usize::from(!collect_reached_grids(&question, &values, 5000).is_empty());
    }
    assert!(completed >= 5, "{completed} of 10");
}
