//! `explain`.

use super::input::read_squares;
use std::io::{self, Write};

use sdsq::{Ending, Explanation, Format, Record, explain};

use super::args::{QuestionArgs, ReportArgs, WorkArgs};
use super::exit::{Exit, Result};
use super::output::{create_writer, print_output, report_unknown};
use super::supervise::get_unknown_reason;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    question: QuestionArgs,
    #[command(flatten)]
    work: WorkArgs,
    #[command(flatten)]
    report: ReportArgs,
}

pub(super) fn run_command(args: Args) -> Result<Exit> {
    let question = args.question.build_question(read_squares)?;
    let is_json = args.report.is_json();
    let asked = question.clone();
    let work = args.work.build_work();
    let explanation = match work.supervise_job(move |options| explain(&asked, options)) {
        Ok(explanation) => explanation,
        Err(error) => {
            return report_unknown("The explanation", &get_unknown_reason(error)?, is_json);
        }
    };
    print_output(|out| {
        if is_json {
            return Record::explanation(&explanation).write(out);
        }
        writeln!(out, "Looking for a {question}.\n")?;
        create_writer(Format::Text).clues(out, &question)?;
        write_steps(out, &explanation)
    })?;
    Ok(match explanation.ending {
        Ending::Solved(_) => Exit::Done,
        Ending::Contradiction(_) => Exit::Opposite,
        Ending::Stuck => Exit::Unknown,
    })
}

fn write_steps(out: &mut dyn Write, explanation: &Explanation) -> io::Result<()> {
    let steps = &explanation.steps;
    write!(out, "\n{}", explanation.format_steps())?;
    if !steps.is_empty() {
        writeln!(out)?;
    }
    if steps.iter().any(|step| step.fill.is_some()) {
        create_writer(Format::Text).clues(out, &explanation.reached)?;
        writeln!(out)?;
    }
    writeln!(out, "{}", explanation.conclusion())
}
