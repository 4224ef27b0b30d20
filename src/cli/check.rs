//! `check`.

use std::io::{self, Write};
use std::path::PathBuf;

use sdsq::{Error, Format, Judgement, Question, Record, Square, Writer};

use super::args::{DemandArgs, FormatArgs, SchemeArgs};
use super::exit::{Exit, Result};
use super::input::{ensure_one_stdin, read_squares};
use super::output::{ensure_room_for, format_forbidden_sentence, print_diagnostic, print_output};

/// Text shows no more violations; JSON has them all.
const MAX_SHOWN: usize = 50;
/// Forbidden values can number in the millions, which nobody who checks a square wants to wait for.
const MAX_FORBIDDEN_IN_TEXT: usize = 200;
const MAX_FORBIDDEN_IN_JSON: usize = 100_000;
/// Text draws no larger invalid square, since the drawing would push the verdict off the screen.
const MAX_ROWS_DRAWN: usize = 24;

#[derive(clap::Args)]
pub(super) struct Args {
    /// One square or several, in any format; - is standard input
    file: PathBuf,
    #[command(flatten)]
    demands: DemandArgs,
    #[command(flatten)]
    scheme: SchemeArgs,
    #[command(flatten)]
    format: FormatArgs,
}

/// The demands for squares of one shape. They are kept, since those of `--given` may come from standard input.
struct Demands {
    plain: Question,
    question: Question,
}

pub(super) fn run_command(args: Args) -> Result<Exit> {
    let paths = [Some(&*args.file), args.demands.given.as_deref()];
    ensure_one_stdin(paths.into_iter().flatten(), "the square and --given")?;
    let file = read_squares(&args.file, args.scheme.build_reader())?;
    let format = args.format.format;
    ensure_room_for(file.count(), format)?;
    let are_several = file.count() > 1;
    let most_forbidden = match format {
        Format::Json => MAX_FORBIDDEN_IN_JSON,
        _ => MAX_FORBIDDEN_IN_TEXT,
    };

    // Nothing is printed until every square has been read, so that a part cannot pass for the whole file.
    let mut printed = Vec::new();
    let mut valid = 0;
    let mut unknown = 0;
    let mut last_demands: Option<Demands> = None;
    for index in 0..file.count() {
        let square = file.square(index)?;
        let line = file.line(index);
        let plain = Question::like(&square);
        let demands = match last_demands {
            Some(demands) if demands.plain == plain => demands,
            _ => Demands {
                question: args.demands.add_to_question(plain.clone(), read_squares)?,
                plain,
            },
        };
        let judgement = demands.question.judge(&square, most_forbidden);
        valid += usize::from(judgement.is_valid());
        unknown += usize::from(judgement.is_unknown());
        let written = if format == Format::Json {
            Record::judgement(&square, &judgement, Some(line)).write(&mut printed)
        } else {
            let mut text = format_verdict(&square, &judgement);
            if are_several {
                text = format!("square {} (line {line}): {text}", index + 1);
            }
            let checked = Checked {
                square: &square,
                question: &demands.question,
                judgement: &judgement,
            };
            checked.write_verdict(
                &mut printed,
                &text,
                args.format.build_writer().appending(index > 0),
            )
        };
        written.map_err(|cause| Error::internal(cause.to_string()))?;
        last_demands = Some(demands);
    }
    print_output(|out| {
        out.write_all(&printed)?;
        if are_several && format == Format::Text {
            write!(out, "{valid} of {} squares are valid", file.count())?;
            if unknown > 0 {
                write!(out, ", and {unknown} undecided")?;
            }
            writeln!(out, ".")?;
        }
        Ok(())
    })?;
    if unknown > 0 && valid + unknown == file.count() {
        return Ok(Exit::Unknown);
    }
    Ok(Exit::from_done(valid == file.count()))
}

/// The summary, with a line below it for each detail.
fn format_verdict(square: &Square, judgement: &Judgement) -> String {
    let details = [&judgement.violations[..], &judgement.undecided].concat();
    let mut lines = vec![format_summary(square, judgement)];
    lines.extend(details.iter().take(MAX_SHOWN).cloned());
    if details.len() > MAX_SHOWN {
        lines.push(format!("and {} more", details.len() - MAX_SHOWN));
    }
    let depth = judgement.report.concentric_depth;
    if depth > 0 {
        let noun = if depth == 1 { "level" } else { "levels" };
        let core_order = square.order() - 2 * depth;
        lines.push(format!(
            "concentric {depth} {noun} deep, down to order {core_order}"
        ));
    }
    lines.extend(judgement.forbidden.as_ref().map(format_forbidden_sentence));
    lines.join("\n  ")
}

fn format_summary(square: &Square, judgement: &Judgement) -> String {
    let report = &judgement.report;
    let noun = square.noun();
    let mut description = format!("a {noun}");
    let kinds = judgement.kind_names();
    if !kinds.is_empty() {
        description += &format!("; it is {}", kinds.join(", "));
    }
    match report.variables {
        0 => {}
        1 => description += ", with 1 variable",
        variables => description += &format!(", with {variables} variables"),
    }
    if judgement.is_valid() {
        format!("valid: {description}")
    } else if judgement.is_unknown() {
        format!("unknown: a constraint is undecided, though it is {description}")
    } else if report.valid {
        format!("invalid: not what was asked for, though {description}")
    } else if report.trivial {
        "invalid: the square is trivial: its sums are right, but its border does not list every value once".into()
    } else {
        format!("invalid: not a {noun}")
    }
}

struct Checked<'a> {
    square: &'a Square,
    question: &'a Question,
    judgement: &'a Judgement,
}

impl Checked<'_> {
    /// The formats for pictures and documents redraw the square, which makes `check` a converter too.
    fn write_verdict(&self, out: &mut dyn Write, verdict: &str, writer: Writer) -> io::Result<()> {
        let format = writer.format();
        let is_invalid = !self.judgement.violations.is_empty();
        let is_large = self.square.order() * self.square.layers() > MAX_ROWS_DRAWN;
        match format {
            Format::Text if !is_invalid || is_large => return writeln!(out, "{verdict}"),
            Format::Text => writeln!(out, "{verdict}\n")?,
            _ => print_diagnostic(format_args!("{verdict}")),
        }
        let mut kinds = self.question.kinds();
        kinds.extend(&self.judgement.report.kinds);
        let writer = writer.kinds(&kinds).faults(is_invalid);
        writer.square(out, self.square)?;
        writeln!(out)
    }
}
