//! Reads the words of a link, such as `6 --perfect --seed 2`.

use std::error::Error as _;
use std::path::Path;
use std::time::Duration;

use clap::Parser;
use clap::error::{ContextKind, ErrorKind};
use sdsq::{Engine, Error, Message, Options, Question, Reader, Reading};
use sdsq_args::QuestionArgs;

use crate::host;

/// A tab has little memory, and the answer travels as text.
const MAX_ORDER: usize = 200;

/// The flags that every call takes.
#[derive(Parser)]
#[command(no_binary_name = true)]
pub struct CommonFlags {
    #[command(flatten)]
    question: QuestionArgs,
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    #[arg(long, default_value_t, value_parser = parse_engine)]
    engine: Engine,
    /// Unlike a command, a link begins work that its reader may not have wanted, so there is always a limit.
    #[arg(long, value_name = "SECONDS", default_value = "60")]
    #[arg(allow_negative_numbers = true, value_parser = parse_seconds)]
    timeout: Duration,
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().unwrap_or(f64::NAN);
    Duration::try_from_secs_f64(seconds)
        .map_err(|_| "the timeout is a number of seconds, 0 or more")
}

/// Z3 and CaDiCaL are native code, which the module can neither link nor start.
fn parse_engine(name: &str) -> Result<Engine, Error> {
    match name.parse()? {
        Engine::Z3 | Engine::Cadical => Err(Error::usage(
            "only the sdsq program has that engine; this page has auto, varisat, search, climb and grow",
        )),
        engine => Ok(engine),
    }
}

pub fn parse_flags<T: Parser>(flags: &str) -> Result<T, Error> {
    let words = shell_words::split(flags).map_err(|cause| Error::usage(cause.to_string()))?;
    T::try_parse_from(words).map_err(|cause| Error::usage(describe_parse_error(&cause)))
}

impl CommonFlags {
    pub fn build_question(&self) -> Result<Question, Error> {
        let question = self.question.build_question(refuse_file)?;
        if question.order() > MAX_ORDER {
            return Err(Error::limit(format!(
                "the order is {}, but this page goes up to order {MAX_ORDER}; the sdsq program goes further",
                question.order()
            )));
        }
        Ok(question)
    }

    pub fn build_options(&self) -> Options {
        Options::default()
            .engine(self.engine)
            .seed(self.seed)
            .timeout(self.timeout)
            .on_progress(host::post_progress)
    }
}

/// An invalid value may come from a control of the form, so its flag becomes a setting for the page to name. Any other
/// error is about words that the visitor typed, and keeps clap's text without its advice on quoting.
fn describe_parse_error(error: &clap::Error) -> Message {
    let get_context = |kind| error.get(kind).map(ToString::to_string).unwrap_or_default();
    let argument = get_context(ContextKind::InvalidArg);
    let flag = argument
        .split(' ')
        .next()
        .and_then(|word| word.strip_prefix("--"));
    match (error.kind(), flag, error.source()) {
        (ErrorKind::ValueValidation, Some(name), Some(cause)) => {
            let value = get_context(ContextKind::InvalidValue);
            Message::from_iter([
                Message::setting(name),
                format!(" cannot be \"{value}\": {cause}").into(),
            ])
        }
        (ErrorKind::ValueValidation, None, Some(cause)) => cause.to_string().into(),
        (ErrorKind::MissingRequiredArgument, ..) => "the order is missing".into(),
        _ => {
            let text = error.to_string();
            let lines = text.trim_start_matches("error: ").lines().map(str::trim);
            let lines = lines.filter(|line| !line.is_empty() && !line.starts_with("tip: to pass"));
            lines
                .collect::<Vec<_>>()
                .join(" ")
                .replace("tip: ", "- ")
                .into()
        }
    }
}

fn refuse_file(_: &Path, _: Reader) -> Result<Reading, Error> {
    Err(Error::usage(
        "a link cannot name a file: type its cells into the grid under Find",
    ))
}
