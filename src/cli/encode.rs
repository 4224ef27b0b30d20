//! `encode`.

use std::io;
use std::path::PathBuf;

use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use sdsq::{Encoder, Encoding, Error, Language, Options};
use sdsq_args::ObjectiveArgs;

use super::args::QuestionArgs;
use super::exit::{Exit, Result};
use super::input::read_squares;
use super::output::ignore_broken_pipe;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    question: QuestionArgs,
    #[command(flatten)]
    objective: ObjectiveArgs,
    /// All need --bound or --minimal, but for SMT-LIB and, up to order 4, DIMACS; DIMACS and iCNF take no objective
    #[arg(long, default_value = "dimacs", help_heading = "Output")]
    #[arg(value_parser = PossibleValuesParser::new(Language::ALL.map(Language::name)).try_map(|name| name.parse::<Language>()))]
    format: Language,
    /// The encoding [default: network, patterns if there is no bound, or for smtlib smt-2 or smt-3]
    #[arg(long, value_enum, help_heading = "Output")]
    encoding: Option<EncodingName>,
    /// Add symmetry breaks: quicker to refute, but most squares then have no model
    #[arg(long, help_heading = "Output")]
    break_symmetry: bool,
    /// Write the formula to this file in place of standard output
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum EncodingName {
    /// Cardinality networks and implied constraints
    Network,
    /// The rules word for word, never with symmetry breaks
    Reference,
    /// SMT-LIB: the rules, with nothing implied
    #[value(name = "smt-1")]
    Smt1,
    /// SMT-LIB: unary counters and implied constraints
    #[value(name = "smt-2")]
    Smt2,
    /// SMT-LIB: smt-2 with conditions and an objective
    #[value(name = "smt-3")]
    Smt3,
}

impl From<EncodingName> for Encoding {
    fn from(name: EncodingName) -> Encoding {
        match name {
            EncodingName::Network => Encoding::Network,
            EncodingName::Reference => Encoding::Reference,
            EncodingName::Smt1 => Encoding::Smt1,
            EncodingName::Smt2 => Encoding::Smt2,
            EncodingName::Smt3 => Encoding::Smt3,
        }
    }
}

pub(super) fn run_command(args: Args) -> Result<Exit> {
    let question = args.question.build_question(read_squares)?;
    let mut encoder = Encoder::new(args.format).break_symmetry(args.break_symmetry);
    if let Some(name) = args.encoding {
        encoder = encoder.encoding(name.into());
    }
    if let Some(objective) = args.objective.parse_objective()? {
        encoder = encoder.objective(objective);
    }
    let options = Options::default();
    match args.output.filter(|path| path.as_os_str() != "-") {
        Some(path) => encoder.write_file(&question, &options, path)?,
        None => match encoder.write(&question, &options, &mut io::stdout()) {
            Err(Error::Io { cause, .. }) => ignore_broken_pipe(Err(cause))?,
            other => other?,
        },
    }
    Ok(Exit::Done)
}
