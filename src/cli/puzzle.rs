//! `puzzle`.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use sdsq::{
    Booklet, Difficulty, Error, Format, Kind, Message, Options, Puzzle, Question, Record, Style,
    Writer, booklet, certify_booklet, certify_puzzle, graded_puzzle, puzzle,
};

use super::args::{
    EngineArgs, QuestionArgs, StoreArgs, build_difficulty_parser, build_style_parser,
};
use super::exit::{Exit, Result};
use super::input::read_squares;
use super::output::{Shown, create_writer, format_clues_as_read, print_diagnostic, print_output};
use super::supervise::{Work, get_unknown_reason};

const FORMAT_NAMES: [&str; 7] = ["text", "json", "csv", "markdown", "latex", "svg", "html"];

#[derive(Clone, Copy, PartialEq)]
enum PuzzleFormat {
    Common(Format),
    /// Only booklets have it.
    Html,
}

fn parse_format(name: String) -> Result<PuzzleFormat> {
    match name.as_str() {
        "html" => Ok(PuzzleFormat::Html),
        _ => name.parse().map(PuzzleFormat::Common),
    }
}

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    question: QuestionArgs,
    /// Keep the clues that a person needs, for deductions up to this grade; with --count, a list of grades
    /// [default: no clue to spare]
    #[arg(long, value_parser = build_difficulty_parser(), value_delimiter = ',', value_name = "GRADE")]
    #[arg(help_heading = "Question")]
    difficulty: Vec<Difficulty>,
    /// Make K puzzles with inequivalent solutions: one JSON record a line, or a booklet in LaTeX or HTML
    #[arg(
        long,
        value_name = "K",
        allow_negative_numbers = true,
        help_heading = "Question"
    )]
    count: Option<usize>,
    #[command(flatten)]
    engine: EngineArgs,
    #[command(flatten)]
    store: StoreArgs,
    /// How to print the result; html is always a booklet
    #[arg(long, value_parser = PossibleValuesParser::new(FORMAT_NAMES).try_map(parse_format))]
    #[arg(default_value = "text", help_heading = "Output")]
    format: PuzzleFormat,
    /// How to colour a picture
    #[arg(long, value_parser = build_style_parser(), default_value_t, help_heading = "Output")]
    style: Style,
    /// Print the solution in place of the clues; with --threads 1 the same seed gives the same puzzle
    #[arg(long, help_heading = "Output")]
    solution: bool,
}

pub(super) fn run_command(args: Args) -> Result<Exit> {
    let question = args.question.build_question(read_squares)?;
    let format = match args.format {
        PuzzleFormat::Common(format) => format,
        // As with LaTeX, a result that is no booklet is reported on standard error.
        PuzzleFormat::Html => Format::Latex,
    };
    let writer = &create_writer(format).style(args.style);
    let work = args.store.add_to_work(args.engine.build_work(), format)?;
    let result = match args.count {
        None if args.difficulty.len() > 1 => {
            let cause = format!(
                "--difficulty lists {} grades, which needs --count",
                args.difficulty.len()
            );
            return Err(Error::usage(cause));
        }
        Some(count @ 2..) if format == Format::Svg => {
            let cause = format!(
                "an SVG picture holds one puzzle, but --count is {count}: try --format html"
            );
            return Err(Error::usage(cause));
        }
        None if args.format != PuzzleFormat::Html => run_single(&args, &question, &work, writer),
        count => run_booklet(&args, count.unwrap_or(1), &question, &work, writer),
    };
    match result {
        Ok(Some(exit)) => Ok(exit),
        Ok(None) => report_none(&question, writer),
        Err(error) => report_unfinished(&question, error, writer),
    }
}

/// `None` if the question has no square.
fn run_single(
    args: &Args,
    question: &Question,
    work: &Work,
    writer: &Writer,
) -> Result<Option<Exit>> {
    let question = question.clone();
    let difficulty = args.difficulty.first().copied();
    let is_certified = args.store.output.is_some();
    let made = work.supervise_job(move |options: &Options| {
        let made = match difficulty {
            Some(difficulty) => graded_puzzle(&question, difficulty, options)?,
            None => puzzle(&question, options)?,
        };
        if is_certified {
            certify_puzzle(&question, made.as_ref(), options)?;
        }
        Ok(made)
    })?;
    let Some(made) = made else {
        return Ok(None);
    };
    work.log_attempts("", &made.attempts);
    print_puzzle(args, &made, writer)?;
    report_certificates(&args.store);
    Ok(Some(Exit::Done))
}

/// `None` if the question has no square.
fn run_booklet(
    args: &Args,
    count: usize,
    question: &Question,
    work: &Work,
    writer: &Writer,
) -> Result<Option<Exit>> {
    let question = question.clone();
    let difficulties = args.difficulty.clone();
    let is_certified = args.store.output.is_some();
    let made = work.supervise_job(move |options: &Options| {
        let made = booklet(&question, count, &difficulties, options)?;
        if is_certified {
            certify_booklet(&question, made.as_ref(), options)?;
        }
        Ok(made)
    })?;
    let Some(made) = made else {
        return Ok(None);
    };
    for (number, puzzle) in (1..).zip(&made.puzzles) {
        work.log_attempts(&format!("puzzle {number}: "), &puzzle.attempts);
    }
    print_booklet(args, &made, writer)?;
    report_certificates(&args.store);
    Ok(Some(report_shortfall(
        made.puzzles.len(),
        count,
        made.reason,
    )?))
}

fn report_shortfall(made_count: usize, count: usize, reason: Option<Message>) -> Result<Exit> {
    let Some(reason) = reason else {
        return Ok(Exit::Done);
    };
    let reason = get_unknown_reason(Error::unsettled(reason))?;
    print_diagnostic(format_args!(
        "Only {made_count} of {count} puzzles were made: {reason}."
    ));
    Ok(Exit::Unknown)
}

fn report_certificates(store: &StoreArgs) {
    if let Some(directory) = store.get_saved_directory() {
        print_diagnostic(format_args!(
            "The proof that there is no other solution has been checked, and is saved in {}",
            directory.display()
        ));
    }
}

fn print_booklet(args: &Args, made: &Booklet, writer: &Writer) -> Result<()> {
    match args.format {
        PuzzleFormat::Html => return print_output(|out| made.write_html(out)),
        PuzzleFormat::Common(Format::Latex) => return print_output(|out| made.write_latex(out)),
        PuzzleFormat::Common(_) => {}
    }
    for (index, puzzle) in made.puzzles.iter().enumerate() {
        print_output(|out| match writer.format() {
            Format::Text => write!(
                out,
                "{}Puzzle {}. ",
                if index > 0 { "\n" } else { "" },
                index + 1
            ),
            Format::Csv | Format::Markdown if index > 0 => writeln!(out),
            _ => Ok(()),
        })?;
        print_puzzle(args, puzzle, writer)?;
    }
    Ok(())
}

fn print_puzzle(args: &Args, made: &Puzzle, writer: &Writer) -> Result<()> {
    if args.solution || writer.format() == Format::Json {
        print_solution(made, writer)
    } else {
        print_clues(made, writer)
    }
}

fn print_solution(made: &Puzzle, writer: &Writer) -> Result<()> {
    let shown = Shown {
        record: Record::puzzle(made),
        kinds: &made.question.kinds(),
        sentences: vec!["The solution:".into()],
    };
    shown.print_square(writer)
}

fn print_clues(made: &Puzzle, writer: &Writer) -> Result<()> {
    let mut title = format!(
        "These clues fit exactly one {}.",
        made.question.describe_without_clues()
    );
    if let Some(difficulty) = made.difficulty {
        title += &format!(" The puzzle is {difficulty}.");
    }
    print_output(|out| {
        if writer.format() != Format::Text {
            print_diagnostic(format_args!("{title}"));
            return writer.clues(out, &made.question);
        }
        writeln!(out, "{title}\n")?;
        writer.clues(out, &made.question)?;
        writeln!(out, "\n{}", made.question.list_puzzle_rules().join(" "))
    })
}

fn report_none(question: &Question, writer: &Writer) -> Result<Exit> {
    let mut sentences = vec![format!("There is no {question}.")];
    sentences.extend(format_clues_as_read(question));
    let shown = Shown {
        record: Record::no_puzzle(question),
        kinds: &[],
        sentences,
    };
    shown.print_square(writer)?;
    Ok(Exit::Opposite)
}

fn report_unfinished(question: &Question, error: Error, writer: &Writer) -> Result<Exit> {
    let was_stopped = matches!(error, Error::Stopped);
    let reason = get_unknown_reason(error)?;
    let mut sentence = format!("No puzzle was finished: {reason}.");
    let is_bounded = question.stated_bound().is_some() || question.kinds().contains(&Kind::Minimal);
    if was_stopped && !is_bounded {
        sentence += " A --bound or --minimal is quicker.";
    }
    let shown = Shown {
        record: Record::unfinished_puzzle(question, &reason),
        kinds: &[],
        sentences: vec![sentence],
    };
    shown.print_square(writer)?;
    Ok(Exit::Unknown)
}
