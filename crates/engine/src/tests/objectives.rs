//! The optimizer against brute force.

use std::sync::mpsc;

use rand::SeedableRng;
use sdsq_runtime::work::Random;
use sdsq_square::Square;
use sdsq_square::expression::objective::Objective;
use sdsq_testing::expressions::generate_integer;
use sdsq_testing::{enumerate_by_brute_force, parse_question};

use crate::optimize::{ObjectiveStatus, optimize};
use crate::options::Options;

#[test]
fn the_optimum_of_a_random_objective_is_that_of_brute_force() {
    let question = parse_question("2 trivial bound 3");
    let squares: Vec<Square> = enumerate_by_brute_force(&question)
        .iter()
        .map(|cells| Square::from_integers(question.shape, cells))
        .collect();
    let random = &mut Random::seed_from_u64(1);
    for _ in 0..20 {
        let text = generate_integer(2, 2, random);
        let objective = Objective::minimize(&text).unwrap();
        let values = squares
            .iter()
            .filter_map(|square| objective.evaluate(square).unwrap());
        let Some(expected) = values.min() else {
            continue;
        };
        let (sender, improvements) = mpsc::channel();
        let options = Options::default()
            .threads(1)
            .on_improvement(move |optimum| sender.send(optimum.value).unwrap());
        let optimum = optimize(&question, &objective, &options).unwrap();
        assert_eq!(
            (optimum.value, optimum.bound),
            (Some(expected), Some(expected)),
            "{text}"
        );
        assert_eq!(optimum.status(), Some(ObjectiveStatus::Optimal), "{text}");
        let reported: Vec<Option<i64>> = improvements.try_iter().collect();
        assert!(reported.is_sorted_by(|a, b| a >= b), "{text}: {reported:?}");
        assert_eq!(reported.last(), Some(&optimum.value), "{text}");
    }
}
