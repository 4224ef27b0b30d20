//! `generalize` and `substitute`.

use std::path::PathBuf;

use sdsq::{Entry, Error, Forbidden, Format, Record, Square, check};

use super::args::{FormatArgs, KindArgs, SchemeArgs, WorkArgs};
use super::exit::{Exit, Result};
use super::input::{add_location, read_squares};
use super::output::{Shown, format_forbidden_sentence, report_unknown};
use super::supervise::get_unknown_reason;

#[derive(clap::Args)]
pub(super) struct GeneralizeArgs {
    /// A valid square; - is standard input
    file: PathBuf,
    #[command(flatten)]
    kinds: KindArgs,
    #[command(flatten)]
    scheme: SchemeArgs,
    #[command(flatten)]
    work: WorkArgs,
    #[command(flatten)]
    format: FormatArgs,
}

#[derive(clap::Args)]
pub(super) struct SubstituteArgs {
    /// A generic square; - is standard input
    file: PathBuf,
    /// Numbers or forms for all variables or some, such as x=3, y=-1/2 or x=y+1
    #[arg(value_name = "NAME=VALUE", required = true)]
    assignments: Vec<String>,
    #[command(flatten)]
    scheme: SchemeArgs,
    #[command(flatten)]
    format: FormatArgs,
}

/// All that is printed of a family. Each part can take long, so all are worked out under the timeout.
struct Family {
    square: Square,
    variables: usize,
    forbidden: Forbidden,
}

pub(super) fn run_generalize(args: GeneralizeArgs) -> Result<Exit> {
    let (path, reader) = (args.file, args.scheme.build_reader());
    let format = args.format.format;
    let kept = args.kinds.to_kinds();
    let found = args.work.build_work().supervise_job(move |options| {
        // Reading a large file counts against the timeout too.
        let file = read_squares(&path, reader)?;
        let square = sdsq::generalize(&file.only_square()?, &kept, options)
            .map_err(add_location(&path, file.line(0)))?;
        Ok(Family {
            variables: square.variables(),
            forbidden: Forbidden::of(&square, usize::MAX),
            square,
        })
    });
    let family = match found {
        Ok(family) => family,
        Err(error) => {
            return report_unknown(
                "The family",
                &get_unknown_reason(error)?,
                format == Format::Json,
            );
        }
    };
    let title = match family.variables {
        0 => "The square is isolated: no entry can vary.".into(),
        1 => "The most general family through the square has 1 variable.".into(),
        many => format!("The most general family through the square has {many} variables."),
    };
    let mut sentences = vec![title];
    if family.variables > 0 {
        sentences.push(format_forbidden_sentence(&family.forbidden));
    }
    let shown = Shown {
        record: Record::family(&family.square, family.variables, &family.forbidden),
        kinds: &args.kinds.to_kinds(),
        sentences,
    };
    shown.print_square(&args.format.build_writer())?;
    Ok(Exit::Done)
}

pub(super) fn run_substitute(args: SubstituteArgs) -> Result<Exit> {
    let file = read_squares(&args.file, args.scheme.build_reader())?;
    let square = file.only_square()?;
    let mut values = Vec::new();
    for text in &args.assignments {
        values.push(parse_assignment(text)?);
    }
    let member = match sdsq::substitute(&square, &values) {
        Ok(member) => member,
        // The fault is in the values, and has no place in the file.
        Err(cause) if check(&square).valid => return Err(cause),
        Err(cause) => return Err(add_location(&args.file, file.line(0))(cause)),
    };
    let shown = Shown {
        record: Record::member(&member),
        kinds: &[],
        sentences: Vec::new(),
    };
    shown.print_square(&args.format.build_writer())?;
    Ok(Exit::Done)
}

fn parse_assignment(text: &str) -> Result<(&str, Entry)> {
    let fault = |cause: &str| Error::usage(format!("{text:.40?}: {cause}"));
    let Some((name, value)) = text.split_once('=') else {
        return Err(fault("write it as NAME=VALUE, such as x=3"));
    };
    match value.parse::<Entry>() {
        Ok(value) => Ok((name.trim(), value)),
        Err(cause) => Err(fault(&cause.to_string())),
    }
}
