//! `find` and `prove` with `--minimize` or `--maximize`.

use std::sync::{Arc, Mutex};

use sdsq::{Objective, ObjectiveStatus, Optimum, Options, Outcome, Question, Record};
use sdsq_args::Flags;

use super::exit::{Exit, Result};
use super::find::Args;
use super::output::Shown;
use super::reply::{Goal, format_credit, format_reason};
use super::supervise::{Work, get_unknown_reason, report_signal_as_reason};

pub(super) fn run_command(
    args: &Args,
    question: &Question,
    objective: &Objective,
    solve: impl FnOnce(&Objective, &Options) -> Result<Optimum> + Send + 'static,
) -> Result<Exit> {
    let asked = objective.clone();
    let optimum =
        supervise_optimization(args.build_work()?, move |options| solve(&asked, options))?;
    let reply = args.build_reply(question, Goal::Find);
    let record = Record::optimum(question, objective, &optimum, &Flags);
    let (Some(status), Some(value)) = (optimum.status(), optimum.value) else {
        let exit = reply.print_as(record, &optimum.outcome)?;
        return Ok(if optimum.outcome.cases_left.is_some() {
            Exit::Done
        } else {
            exit
        });
    };
    let mut sentences = vec![format!(
        "Found a {question} {}.",
        format_credit(&optimum.outcome)
    )];
    sentences.extend(describe_optimum(objective, &optimum, value));
    if let Some(directory) = reply.directory {
        sentences.push(format!(
            "The certificates are saved in {}",
            directory.display()
        ));
    }
    Shown {
        record,
        kinds: &question.kinds(),
        sentences,
    }
    .print_square(&reply.writer)?;
    // A batch system must see that a shard has done what it was asked.
    let is_shard_done = optimum
        .better
        .as_ref()
        .is_some_and(|better| better.cases_left.is_some());
    Ok(if status == ObjectiveStatus::Feasible && !is_shard_done {
        Exit::Unknown
    } else {
        Exit::Done
    })
}

/// Work that is left behind after a timeout or a signal still gives its best square.
fn supervise_optimization(
    mut work: Work,
    job: impl FnOnce(&Options) -> Result<Optimum> + Send + 'static,
) -> Result<Optimum> {
    let latest = Arc::new(Mutex::new(None));
    let shared = Arc::clone(&latest);
    work.options = work.options.on_improvement(move |optimum| {
        if let Ok(mut latest) = shared.lock() {
            *latest = Some(optimum.clone());
        }
    });
    let mut optimum = match work.supervise_job(job) {
        Ok(optimum) => optimum,
        Err(error) => {
            let unknown = Outcome::unknown(get_unknown_reason(error)?);
            match latest.lock().ok().and_then(|mut latest| latest.take()) {
                Some(mut optimum) => {
                    optimum.better = Some(unknown);
                    optimum
                }
                None => Optimum::without_square(unknown),
            }
        }
    };
    report_signal_as_reason(&mut optimum.outcome);
    work.log_attempts("", &optimum.outcome.attempts);
    if let Some(better) = &mut optimum.better {
        report_signal_as_reason(better);
        work.log_attempts("a better value: ", &better.attempts);
    }
    Ok(optimum)
}

/// The sentences on the value of the square, and on better ones.
fn describe_optimum(objective: &Objective, optimum: &Optimum, value: i64) -> Vec<String> {
    let mut sentences = vec![format!(
        "The objective, to {objective}, has the value {value}."
    )];
    if let Some(family) = &optimum.family {
        let drawing = family.to_string();
        sentences.push(format!("It is unbounded: it improves without limit in this family, for every large enough integer x.\n\n{}", drawing.trim_end()));
    } else if let Some(better) = &optimum.better {
        let (because, credit) = (format_reason(better), format_credit(better));
        sentences.push(match (optimum.status(), optimum.bound) {
            (Some(ObjectiveStatus::Optimal), _) if better.certified => {
                format!("That is optimal{because}. The proof has been checked {credit}.")
            }
            (Some(ObjectiveStatus::Optimal), _) => {
                format!("That is optimal{because}. This answer is uncertified {credit}; `sdsq prove` writes and checks a proof.")
            }
            (_, Some(bound)) => format!("No square is better than {bound}, and it is unknown whether any is better than {value}{because}."),
            (_, None) => format!("It is unknown whether a better square exists{because}."),
        });
    }
    sentences
}
