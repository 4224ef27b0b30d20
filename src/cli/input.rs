//! Reads the files that a command is given.

use std::path::Path;

use sdsq::{Error, Input, Reader, Reading};

use super::exit::Result;
use super::output::print_diagnostic;

const MAX_WARNINGS: usize = 20;

fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub(super) fn open_input(path: &Path) -> Input {
    if is_stdin(path) {
        Input::stdin()
    } else {
        Input::file(path)
    }
}

/// Standard input can be read only once. `names` says in words what the paths are.
pub(super) fn ensure_one_stdin<'a>(
    paths: impl IntoIterator<Item = &'a Path>,
    names: &str,
) -> Result<()> {
    if paths.into_iter().filter(|path| is_stdin(path)).count() > 1 {
        let cause = format!("only one of {names} can be standard input");
        return Err(Error::usage(cause));
    }
    Ok(())
}

/// Prints the reader's warnings.
pub(super) fn read_squares(path: &Path, reader: Reader) -> Result<Reading> {
    let input = open_input(path);
    let reading = reader.read(&input)?;
    let name = input.name().unwrap_or_default();
    let warnings = reading.warnings();
    for warning in warnings.iter().take(MAX_WARNINGS) {
        print_diagnostic(format_args!("warning: {name}: {warning}"));
    }
    if warnings.len() > MAX_WARNINGS {
        let more = warnings.len() - MAX_WARNINGS;
        print_diagnostic(format_args!("warning: {name}: {more} more warnings"));
    }
    Ok(reading)
}

/// Says where the square stands that a rejection is about, for use with `map_err`.
pub(super) fn add_location(path: &Path, line: usize) -> impl Fn(Error) -> Error + use<> {
    let name = open_input(path).name().unwrap_or_default();
    move |cause| match cause {
        Error::Rejected(cause) => Error::rejected(format!("{name}: line {line}: {cause}")),
        other => other,
    }
}
