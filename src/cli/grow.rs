//! `grow`.

use std::path::PathBuf;

use sdsq::{Forbidden, Reader, Record, check, grow};

use super::args::FormatArgs;
use super::exit::{Exit, Result};
use super::input::{add_location, read_squares};
use super::output::{Shown, format_forbidden_sentence};

#[derive(clap::Args)]
pub(super) struct Args {
    /// A self-descriptive square; - is standard input
    file: PathBuf,
    #[command(flatten)]
    format: FormatArgs,
}

pub(super) fn run_command(args: Args) -> Result<Exit> {
    let file = read_squares(&args.file, Reader::default())?;
    let square = grow(&file.only_square()?).map_err(add_location(&args.file, file.line(0)))?;
    let report = check(&square);
    let forbidden = Forbidden::of(&square, usize::MAX);
    let kinds: String = report.kinds.iter().map(|kind| format!("{kind} ")).collect();
    let mut sentences = vec![format!("Grown to a {kinds}{}.", square.noun())];
    if report.variables > 0 {
        sentences.push(format_forbidden_sentence(&forbidden));
    }
    let shown = Shown {
        record: Record::grown(&square, &report, &forbidden),
        kinds: &report.kinds,
        sentences,
    };
    shown.print_square(&args.format.build_writer())?;
    Ok(Exit::Done)
}
