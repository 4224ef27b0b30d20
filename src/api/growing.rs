//! A square, four orders larger.

use itertools::Itertools;
use sdsq_kernel::constraint::Constraint;
use sdsq_kernel::message;
use sdsq_kernel::message::Message;

use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::shape::{Kind, Scheme};
use sdsq_square::Square;
use sdsq_square::check::check;
use sdsq_square::growth::{MIN_GROWN_ORDER, STEP, find_conflicting_values, grow_square};
use sdsq_square::question::Question;

/// The self-descriptive square four orders larger, with the same variables and, but for concentric, the same kinds.
/// A square of order n must not hold ±n to ±(n+3), which the new lines are made of. A minimal one never does.
///
/// ```
/// use sdsq::{Answer, Kind, Options, Question, check, find, grow};
///
/// let question = Question::new(6)?.kind(Kind::Minimal)?.kind(Kind::Perfect)?;
/// let Answer::Found(square) = find(&question, &Options::default())?.answer else { panic!("one exists") };
/// let larger = grow(&square)?;
/// assert_eq!((larger.order(), check(&larger).kinds), (10, check(&square).kinds));
/// # Ok::<(), sdsq::Error>(())
/// ```
pub fn grow(square: &Square) -> Result<Square> {
    let n = square.order();
    let scheme = square.scheme();
    if scheme != Scheme::Border {
        return Err(Error::usage(format!(
            "only squares of the border scheme grow, not those of the {scheme} scheme"
        )));
    }
    Question::validate_square(square, &[])?;
    if n < MIN_GROWN_ORDER {
        return Err(Error::usage(message![
            format!(
                "a square of order {n} is too small to grow: it needs order {MIN_GROWN_ORDER} or more, such as "
            ),
            Message::call("find"),
            " gives at order 5 with ",
            Message::setting("minimal")
        ]));
    }
    let held = find_conflicting_values(square, 1);
    if !held.is_empty() {
        let needed = (n..n + STEP)
            .flat_map(|value| [format!("{value}"), format!("-{value}")])
            .join(",");
        // Each square of order 3 holds one of them, and no square below order 5 is minimal.
        let advice = match n {
            ..=3 => message![
                "Start from one that ",
                Message::call("find"),
                " gives at order 5 with ",
                Message::setting("minimal")
            ],
            4 => message![
                "One from ",
                Message::call("find"),
                " with ",
                Message::setting_with("avoid", needed),
                " would grow"
            ],
            _ => message![
                "Any minimal square would grow, and so would one from ",
                Message::call("find"),
                format!(" at order {n} with "),
                Message::setting_with("avoid", needed)
            ],
        };
        return Err(Error::usage(message![
            format!(
                "the square holds {}, and the step from order {n} brings in ±{n} to ±{} as new values. ",
                held.iter().join(", "),
                n + STEP - 1
            ),
            advice
        ]));
    }
    let larger = grow_square(square, 1)?;
    let report = check(square);
    let kinds = report
        .kinds
        .into_iter()
        .filter(|&kind| kind != Kind::Concentric)
        .collect();
    Question::like(&larger)
        .with_constraint(Constraint::Kinds(kinds))
        .variables(report.variables)?
        .confirm_square(larger, "growing")
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use sdsq_engine::options::Options;
    use sdsq_engine::{Answer, find};
    use sdsq_methods::engines::Engine;
    use sdsq_testing::{obeys_definitions, parse_question};

    const KINDS: [&str; 7] = [
        "minimal",
        "minimal magic",
        "minimal bidirectional",
        "minimal perfect",
        "magic",
        "variables 2",
        "perfect variables 1",
    ];

    fn find_square(question: &Question, engine: Engine, seed: u64) -> Square {
        match find(
            question,
            &Options::default().engine(engine).threads(1).seed(seed),
        )
        .unwrap()
        .answer
        {
            Answer::Found(square) => square,
            other => panic!("{question}: {other:?}"),
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(13), ..ProptestConfig::default() })]

        #[test]
        fn steps_keep_the_kinds_and_the_variables(order in 7..15usize, kind in 0..KINDS.len(), steps in 1..5usize, seed: u64) {
            let needed = (order as i64..(order + STEP * steps) as i64).flat_map(|value| [value, -value]).collect_vec();
            let question = parse_question(&format!("{order} {}", KINDS[kind])).avoid(&needed).unwrap();
            let small = find_square(&question, Engine::Search, seed);
            let large = (0..steps).fold(small.clone(), |square, _| grow(&square).unwrap());
            prop_assert_eq!(&large, &grow_square(&small, steps).unwrap());
            prop_assert_eq!(large.variables(), small.variables());
            let asked = parse_question(&format!("{} {}", order + STEP * steps, KINDS[kind]));
            prop_assert!(large.to_integers().is_none_or(|cells| obeys_definitions(&asked, &cells)));
            prop_assert_eq!(asked.objections(&large), Vec::<String>::new());
        }

        #[test]
        fn the_engine_answers_the_question(order in 12..90usize, kind in 0..KINDS.len(), seed in 0..1000u64) {
            let question = parse_question(&format!("{order} {}", KINDS[kind]));
            let square = find_square(&question, Engine::Grow, seed);
            prop_assert!(square.to_integers().is_none_or(|cells| obeys_definitions(&question, &cells)));
            prop_assert_ne!(square, find_square(&question, Engine::Grow, seed + 1));
        }
    }
}
