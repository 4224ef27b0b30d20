//! The library as a new user meets it. These run with and without the default features.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use sdsq::*;

fn find_square(question: &Question) -> Square {
    match find(question, &Options::default()).unwrap().answer {
        Answer::Found(square) => square,
        other => panic!("{question}: {other:?}"),
    }
}

#[test]
fn it_finds_and_proves_on_whichever_solvers_it_was_built_with() -> Result<(), Error> {
    let question = Question::new(6)?.kind(Kind::Minimal)?.kind(Kind::Magic)?;
    assert_eq!(question.objections(&find_square(&question)), [""; 0]);
    for question in [
        Question::new(3)?.kind(Kind::Magic)?,
        Question::new(4)?.kind(Kind::Minimal)?,
    ] {
        let outcome = prove(&question, &Options::default())?;
        assert_eq!((outcome.answer, outcome.certified), (Answer::None, true));
    }
    let by_cadical = find(&question, &Options::default().engine(Engine::Cadical));
    assert_eq!(by_cadical.is_ok(), cfg!(feature = "cadical"));
    Ok(())
}

#[test]
fn names_read_back_and_a_wrong_one_lists_the_right_ones() {
    assert!(
        Kind::ALL
            .iter()
            .all(|kind| kind.to_string().parse::<Kind>().unwrap() == *kind)
    );
    assert!(
        Scheme::ALL
            .iter()
            .all(|scheme| scheme.to_string().parse::<Scheme>().unwrap() == *scheme)
    );
    assert!(
        Engine::ALL
            .iter()
            .all(|engine| engine.to_string().parse::<Engine>().unwrap() == *engine)
    );
    assert!(
        "magick"
            .parse::<Kind>()
            .unwrap_err()
            .to_string()
            .contains("magic, minimal")
    );
}

#[test]
fn a_grid_of_any_scheme_is_rebuilt_from_its_entries_and_from_its_text() -> Result<(), Error> {
    for question in [
        Question::new(4)?.variables(2)?,
        Question::in_scheme(Scheme::Loop, 4, Some(3))?,
    ] {
        let square = find_square(&question);
        let entries = square.rows().into_iter().flatten().cloned();
        assert_eq!(
            Square::new(square.scheme(), square.order(), entries)?,
            square
        );
        assert_eq!(square.to_string().parse::<Square>()?, square);
    }
    assert!(
        Square::new(Scheme::Cube, 2, [1, 2, 3]).is_err()
            && Square::new(Scheme::Loop, 0, [1]).is_err()
    );
    Ok(())
}

#[test]
fn stopped_work_is_never_taken_for_finished_work() -> Result<(), Error> {
    let cancel = Cancel::default();
    let reports = Arc::new(AtomicU64::new(0));
    let canceller = cancel.clone();
    let counted = reports.clone();
    let options = Options::default().cancel_on(&cancel).on_progress(move |_| {
        if counted.fetch_add(1, Relaxed) == 5 {
            canceller.cancel();
        }
    });
    let question = Question::new(6)?.bound(6)?;
    assert!(matches!(count(&question, &options), Err(Error::Stopped)));
    assert!(matches!(
        list(&question, &options, |_| ControlFlow::Continue(())),
        Err(Error::Stopped)
    ));
    assert!(
        table(1..=3, &options)?
            .iter()
            .all(|cell| cell.status == "unknown")
    );
    assert!(reports.load(Relaxed) > 5);
    Ok(())
}

#[test]
fn an_unknown_says_what_was_tried_and_what_might_help() -> Result<(), Error> {
    let options = Options::default()
        .engine(Engine::Climb)
        .timeout(Duration::from_millis(50));
    let outcome = find(&Question::new(2)?, &options)?;
    assert_eq!(
        (outcome.answer, outcome.attempts[0].method),
        (Answer::Unknown, "hill climbing")
    );
    assert!(outcome.advice.unwrap().contains("the default engine"));
    Ok(())
}

#[test]
fn what_callers_may_hold_crosses_threads_and_unwinds() {
    fn is_sound<T: Send + Sync + std::panic::UnwindSafe + std::panic::RefUnwindSafe>() -> bool {
        size_of::<T>() > 0
    }
    assert!(
        is_sound::<Options>()
            && is_sound::<Outcome>()
            && is_sound::<Question>()
            && is_sound::<Claim>()
    );
}
