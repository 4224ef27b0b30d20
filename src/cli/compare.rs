//! `normalize` and `compare`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use itertools::Itertools;
use sdsq::{
    Comparison, Error, Format, Reader, Reading, Record, Scheme, Square, check, compare_with_options,
};

use super::args::{FormatArgs, ReportArgs, WorkArgs};
use super::exit::{Exit, Result};
use super::input::{self, add_location, ensure_one_stdin};
use super::output::{Shown, ensure_room_for, print_diagnostic, print_output, report_unknown};
use super::supervise::get_unknown_reason;

#[derive(clap::Args)]
pub(super) struct NormalizeArgs {
    /// One self-descriptive square or several; - is standard input
    file: PathBuf,
    #[command(flatten)]
    format: FormatArgs,
}

#[derive(clap::Args)]
pub(super) struct CompareArgs {
    /// A self-descriptive square; - is standard input
    a: PathBuf,
    /// Another
    b: PathBuf,
    #[command(flatten)]
    work: WorkArgs,
    #[command(flatten)]
    report: ReportArgs,
}

/// Equivalence is defined for the border scheme only.
fn read_squares(path: &Path) -> Result<Reading> {
    input::read_squares(path, Reader::default().scheme(Scheme::Border))
}

pub(super) fn run_normalize(args: NormalizeArgs) -> Result<Exit> {
    let file = read_squares(&args.file)?;
    let format = args.format.format;
    ensure_room_for(file.count(), format)?;
    for index in 0..file.count() {
        let square = file.square(index)?;
        let normal =
            sdsq::normalize(&square).map_err(add_location(&args.file, file.line(index)))?;
        let before = check(&square);
        let after = check(&normal);

        let mut sentences = Vec::new();
        if format == Format::Text {
            sentences.push("The standard normal form:".into());
        }
        let lost = before.kinds_missing_from(&after);
        if !lost.is_empty() {
            let kinds = lost.iter().join(" or ");
            let loss = format!("Reordering has lost a kind: the normal form is no longer {kinds}.");
            if format == Format::Json {
                print_diagnostic(format_args!("{loss}"));
            }
            sentences.push(loss);
        }
        if index > 0 && format != Format::Json {
            print_output(|out| writeln!(out))?;
        }
        let shown = Shown {
            record: Record::normal_form(&normal, &before, &after),
            kinds: &after.kinds,
            sentences,
        };
        shown.print_square(&args.format.build_writer().appending(index > 0))?;
    }
    Ok(Exit::Done)
}

pub(super) fn run_command(args: CompareArgs) -> Result<Exit> {
    ensure_one_stdin([&*args.a, &*args.b], "the two squares")?;
    let result = args.work.build_work().supervise_job(move |options| {
        compare_with_options(
            &read_valid_square(&args.a)?,
            &read_valid_square(&args.b)?,
            options,
        )
    });
    let comparison = match result {
        Ok(comparison) => comparison,
        Err(error) => {
            return report_unknown(
                "The comparison",
                &get_unknown_reason(error)?,
                args.report.is_json(),
            );
        }
    };
    if args.report.is_json() {
        print_output(|out| Record::comparison(&comparison).write(out))?;
    } else {
        print_output(|out| write_text(out, &comparison))?;
    }
    Ok(Exit::from_done(comparison.reordering.is_some()))
}

/// An invalid square is bad input here. Exit code 1 would say that the two are not equivalent, which nobody knows.
fn read_valid_square(path: &Path) -> Result<Square> {
    let file = read_squares(path)?;
    let square = file.only_square()?;
    match sdsq::normalize(&square).map_err(add_location(path, file.line(0))) {
        Ok(_) => Ok(square),
        Err(Error::Rejected(cause)) => Err(Error::input(cause)),
        Err(other) => Err(other),
    }
}

fn write_text(out: &mut dyn Write, comparison: &Comparison) -> io::Result<()> {
    let Some(moves) = &comparison.reordering else {
        return if comparison.anagrams {
            writeln!(out, "The squares are anagrams, but not equivalent.")
        } else {
            writeln!(out, "The squares are neither equivalent nor anagrams.")
        };
    };
    writeln!(
        out,
        "The squares are equivalent. To get the second from the first:"
    )?;
    if moves.transpose {
        writeln!(out, "  transpose it")?;
    }
    for (name, lines) in [("rows", &moves.rows), ("columns", &moves.columns)] {
        let order = lines.iter().map(|line| line + 1).join(" ");
        writeln!(out, "  take the {name} in the order {order}")?;
    }
    for (old, new) in &moves.renaming {
        if old != new {
            writeln!(out, "  write {new} for {old}")?;
        }
    }
    Ok(())
}
