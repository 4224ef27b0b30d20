//! `count` and `merge`.

use super::input::read_squares;
use std::path::PathBuf;

use sdsq::{Count, CountMethod, Counting, Format, Question, Shard};

use super::args::{FormatArgs, QuestionArgs, WorkArgs};
use super::exit::{Exit, Result};
use super::input::{ensure_one_stdin, open_input};
use super::output::{create_writer, format_clues_as_read, print_output, report_unknown};
use super::supervise::get_unknown_reason;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    question: QuestionArgs,
    #[command(flatten)]
    work: WorkArgs,
    /// Count only share I of K, for `merge` to add up
    #[arg(long, value_name = "I/K", help_heading = "Work")]
    shard: Option<Shard>,
    /// Keep each finished piece in this directory, and count only what it lacks
    #[arg(long, value_name = "DIR", help_heading = "Work")]
    results: Option<PathBuf>,
    /// The method that a stored shard names, such as plans-1 [default: the fastest]
    #[arg(long, value_name = "NAME", help_heading = "Work")]
    method: Option<CountMethod>,
    /// Count a random sample of the plans, and estimate the whole count and its cost
    #[arg(long, conflicts_with_all = ["shard", "results"], help_heading = "Work")]
    estimate: bool,
    /// The size of that sample [default: 400, or as many as 15 seconds allow]
    #[arg(
        long,
        value_name = "COUNT",
        requires = "estimate",
        help_heading = "Work"
    )]
    #[arg(value_parser = clap::value_parser!(u32).range(2..))]
    samples: Option<u32>,
    /// How to print the result [default: text, or with --shard the json that `merge` reads]
    #[arg(long, value_parser = super::args::format_parser(), help_heading = "Output")]
    format: Option<Format>,
}

#[derive(clap::Args)]
pub(super) struct MergeArgs {
    /// The result of every shard: files with one or more, or directories of .json files; - is standard input
    #[arg(value_name = "PATH", required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    format: FormatArgs,
}

impl Args {
    fn format(&self) -> Format {
        match (self.format, self.shard) {
            (Some(format), _) => format,
            (None, Some(_)) => Format::Json,
            (None, None) => Format::Text,
        }
    }

    fn build_counting(&self, question: &Question) -> Counting {
        let mut counting = Counting::of(question);
        if let Some(method) = self.method {
            counting = counting.method(method);
        }
        if let Some(shard) = self.shard {
            counting = counting.shard(shard);
        }
        if let Some(directory) = &self.results {
            counting = counting.results(directory);
        }
        counting
    }
}

pub(super) fn run_command(args: Args) -> Result<Exit> {
    let question = args.question.build_question(read_squares)?;
    let printed = if args.estimate {
        run_estimate(&args, &question)
    } else {
        run_count(&args, &question)
    };
    let Err(error) = printed else {
        return Ok(Exit::Done);
    };
    // A shard prints nothing, so that its file cannot pass for a result.
    let prints_record = args.format() == Format::Json && args.shard.is_none();
    let mut reason = get_unknown_reason(error)?;
    if let Some(directory) = &args.results
        && let Ok(kept) = args.build_counting(&question).kept()
    {
        let kept = kept.map_or("no shard yet".into(), |kept| kept.to_string());
        reason += &format!(
            "; {} keeps {kept}, and the same command goes on from there",
            directory.display()
        );
    }
    report_unknown("The count", &reason, prints_record)
}

fn run_count(args: &Args, question: &Question) -> Result<()> {
    let counting = args.build_counting(question);
    let mut work = args.work.build_work();
    work.forecasts = true;
    let count = work.supervise_job(move |options| counting.count(options))?;
    print_count(&count, args.format())
}

fn run_estimate(args: &Args, question: &Question) -> Result<()> {
    let counting = args.build_counting(question);
    let samples = args.samples.map(|samples| samples as usize);
    let work = args.work.build_work();
    let estimate = work.supervise_job(move |options| counting.estimate(samples, options))?;
    print_output(|out| create_writer(args.format()).estimate(out, question, &estimate))
}

pub(super) fn run_merge(args: MergeArgs) -> Result<Exit> {
    ensure_one_stdin(args.files.iter().map(PathBuf::as_path), "the files")?;
    let inputs: Vec<_> = args.files.iter().map(|path| open_input(path)).collect();
    print_count(&sdsq::merge(&inputs)?, args.format.format)?;
    Ok(Exit::Done)
}

fn print_count(count: &Count, format: Format) -> Result<()> {
    print_output(|out| create_writer(format).count(out, count))?;
    if format == Format::Text
        && is_none(count)
        && let Some(clues) = format_clues_as_read(&count.question)
    {
        print_output(|out| writeln!(out, "{clues}"))?;
    }
    Ok(())
}

/// Whether the count shows that its question has no square.
fn is_none(count: &Count) -> bool {
    let totals = &count.totals;
    let mut numbers = vec![totals.squares, totals.isolated];
    numbers.extend(
        totals
            .families
            .iter()
            .flatten()
            .map(|(_, &families)| Some(families)),
    );
    count.share == Shard::ALL && numbers.into_iter().flatten().all(|number| number == 0)
}
