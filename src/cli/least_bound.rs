//! `find --smallest`.

use super::input::read_squares;
use sdsq::{Answer, Outcome, Record, smallest};

use super::exit::{Exit, Result};
use super::find::Args;
use super::output::Shown;
use super::reply::{Goal, format_credit, format_reason};
use super::supervise::{get_unknown_reason, report_signal_as_reason};
use sdsq_args::Flags;

pub(super) fn run_command(args: Args) -> Result<Exit> {
    let question = args.question.build_question(read_squares)?;
    let reply = args.build_reply(&question, Goal::Find);
    let work = args.build_work()?;
    let asked = question.clone();
    let mut least = match work.supervise_job(move |options| smallest(&asked, options)) {
        Ok(least) => least,
        Err(error) => return reply.print_outcome(&Outcome::unknown(get_unknown_reason(error)?)),
    };
    report_signal_as_reason(&mut least.outcome);
    work.log_attempts("", &least.outcome.attempts);
    if let Some(below) = &mut least.below {
        report_signal_as_reason(below);
        work.log_attempts("one bound lower: ", &below.attempts);
    }

    let record = Record::smallest(&question, &least, &Flags);
    let (Some(bound), Some(below)) = (least.bound, &least.below) else {
        return reply.print_as(record, &least.outcome);
    };
    let within = question.clone().bound(bound)?;
    let title = format!("Found a {within} {}.", format_credit(&least.outcome));
    let mut sentences = vec![title, format_verdict(bound, below)];
    if let Some(directory) = args.build_reply(&question, Goal::Find).directory {
        sentences.push(format!(
            "The certificates are saved in {}",
            directory.display()
        ));
    }
    let shown = Shown {
        record,
        kinds: &question.kinds(),
        sentences,
    };
    shown.print_square(&reply.writer)?;
    // A square that may not be the smallest is not what was asked for.
    Ok(if least.is_least() {
        Exit::Done
    } else {
        Exit::Unknown
    })
}

/// What is known of the bounds below this one.
fn format_verdict(bound: i64, below: &Outcome) -> String {
    let because = format_reason(below);
    let lower = bound - 1;
    if below.answer != Answer::None {
        format!("It is unknown whether a bound below {bound} has a square{because}.")
    } else if below.certified {
        format!("The smallest bound is {bound}. It is proved that {lower} has none{because}.")
    } else {
        format!("The smallest bound is {bound}. There is none within {lower}{because}.")
    }
}
