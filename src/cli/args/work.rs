//! The flags that say how a question is worked on.

use super::choices::build_engine_parser;
use std::time::Duration;

use clap::Args;
use sdsq::{Engine, Options};

use super::super::supervise::Work;

#[derive(Args)]
#[command(next_help_heading = "Work")]
pub struct WorkArgs {
    /// Seeds any random choices; with --threads 1 the same seed gives the same output
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    /// The most threads that work at once [default: all cores]
    #[arg(long, value_name = "T", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Give up and say unknown after so long
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true, value_parser = parse_seconds)]
    timeout: Option<Duration>,
    /// Say on standard error which stages and methods ran, and how far each got
    #[arg(long)]
    verbose: bool,
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds >= 0.0 => {
            Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
        }
        _ => Err("the timeout is a number of seconds, 0 or more"),
    }
}

impl WorkArgs {
    pub fn build_work(&self) -> Work {
        let mut options = Options::default().seed(self.seed);
        if let Some(threads) = self.threads {
            options = options.threads(threads.into());
        }
        Work {
            options,
            timeout: self.timeout,
            verbose: self.verbose,
            quiet: false,
            forecasts: false,
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Work")]
pub struct EngineArgs {
    /// How to look for the answer
    #[arg(long, value_parser = build_engine_parser(), default_value_t)]
    engine: Engine,
    #[command(flatten)]
    work: WorkArgs,
}

impl EngineArgs {
    pub fn build_work(&self) -> Work {
        let mut work = self.work.build_work();
        work.options = work.options.engine(self.engine);
        work
    }
}
