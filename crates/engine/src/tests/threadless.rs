//! The race without threads against the race with them.

use rand::SeedableRng;

use crate::options::Options;
use crate::puzzle::puzzle;
use crate::{Answer, find};
use sdsq_methods::engines::Engine;
use sdsq_runtime::work::Random;
use sdsq_square::question::Question;
use sdsq_testing::{add_random_constraints, give_cells_except, parse_question};

fn make_threadless_options() -> Options {
    Options::default().without_threads()
}

/// Order 4 in several kinds, and each that has a square also with constraints and with given cells.
fn list_questions() -> Vec<Question> {
    let mut random = Random::seed_from_u64(23);
    let mut questions = Vec::new();
    for words in [
        "4",
        "4 bound 3",
        "4 bound 4",
        "4 minimal",
        "4 magic",
        "4 magic bound 4",
        "4 bidirectional",
        "4 perfect",
        "4 concentric",
        "4 magic bidirectional bound 5",
    ] {
        let question = parse_question(words);
        let outcome = find(&question, &Options::default().threads(1)).unwrap();
        if let Answer::Found(square) = outcome.answer {
            let cells = square.to_integers().unwrap();
            for _ in 0..2 {
                questions.push(add_random_constraints(&question, &cells, &mut random));
                questions.push(give_cells_except(&question, &cells, 12, &mut random));
            }
        }
        questions.push(question);
    }
    questions
}

#[test]
fn order_four_gets_the_answers_that_threads_give() {
    let mut nones = 0;
    for question in list_questions() {
        let expected = find(&question, &Options::default().threads(2))
            .unwrap()
            .answer;
        assert_ne!(expected, Answer::Unknown, "{question}");
        nones += usize::from(expected == Answer::None);
        // With the exact methods alone no search comes first, so it is a restarted one that has to find the square.
        for engine in [Engine::Auto, Engine::Varisat] {
            let answer = find(&question, &make_threadless_options().engine(engine))
                .unwrap()
                .answer;
            assert_eq!(answer.status(), expected.status(), "{engine}: {question}");
        }
    }
    assert!(nones >= 3, "{nones}");
}

#[test]
fn a_puzzle_keeps_the_clues_that_threads_keep() {
    let square = find(&parse_question("4 bound 5"), &make_threadless_options())
        .unwrap()
        .answer;
    let Answer::Found(square) = square else {
        panic!("order 4 has squares");
    };
    let cells = square.to_integers().unwrap();
    // These cells settle the square, so that both races make their puzzle of the same one.
    let question = give_cells_except(
        &parse_question("4 bound 5"),
        &cells,
        6,
        &mut Random::seed_from_u64(1),
    );
    let expected = puzzle(&question, &Options::default().threads(2)).unwrap();
    assert_eq!(
        puzzle(&question, &make_threadless_options()).unwrap(),
        expected
    );
}
