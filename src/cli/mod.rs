//! The command line, a client of the public library: one file for each command or close pair of commands.

mod args;
mod check;
mod compare;
mod count;
mod decode;
mod encode;
mod exit;
mod explain;
mod family;
mod find;
mod forecast;
mod grow;
mod help;
mod input;
mod least_bound;
#[cfg(unix)]
mod limits;
mod list;
mod optimum;
mod output;
mod progress;
mod puzzle;
mod reply;
mod signals;
mod supervise;
mod table;
mod verify;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use sdsq::{Error, Wording};

use exit::{Exit, Result};
use output::print_diagnostic;
use reply::Goal;
use sdsq_args::Flags;

/// Finds self-descriptive squares, or proves that there are none.
///
/// In a self-descriptive square every row and column sums to the number of times that its last entry occurs, and the
/// last row and column list every value exactly once.
#[derive(Parser)]
#[command(
    name = "sdsq",
    version,
    max_term_width = 100,
    after_help = "\
Exit codes: 0 done as asked; 1 the definite opposite; 2 bad usage or input; 3 unknown.

Example:
  sdsq find 5 --minimal --magic"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

/// The end of a command's help. The tests run every line of it.
macro_rules! examples {
    ($($line:literal),+) => { concat!("Examples:", $("\n  ", $line),+) };
}

#[derive(Subcommand)]
enum Command {
    /// Find a square, or show that there is none
    #[command(after_help = examples!(
        "sdsq find 5 --minimal --magic",
        "sdsq find 4 --variables 2 --format json",
        "sdsq find 6 --contains 1987 --avoid 0",
        "sdsq find 4 --bound 4 --maximize 'frequency(0)'",
        "sdsq find 4 --bidirectional --smallest"
    ))]
    Find(find::FindArgs),
    /// Prove that there is no square, with a checked certificate, or show a counterexample
    #[command(after_help = examples!("sdsq prove 4 --perfect -o perfect-4"))]
    Prove(find::ProveArgs),
    /// Check certificates; a directory is searched for them
    #[command(after_help = examples!("sdsq verify perfect-4"))]
    Verify(verify::Args),
    /// Say whether a square is self-descriptive and of which kinds, or which rules it breaks
    #[command(after_help = examples!(
        "sdsq check square.txt",
        "sdsq find 6 --magic | sdsq check - --magic"
    ))]
    Check(check::Args),
    /// Make clues that exactly one square fits: graded for people, or with none to spare
    #[command(after_help = examples!(
        "sdsq puzzle 4 --bound 5",
        "sdsq puzzle 5 --minimal --difficulty easy --format svg > puzzle.svg",
        "sdsq puzzle 5 --count 30 --difficulty easy,medium,hard --format latex > booklet.tex"
    ))]
    Puzzle(puzzle::Args),
    /// Solve clues step by step as a person would, or say where the deductions stop
    #[command(after_help = examples!(
        "sdsq explain 3 --row 1=2,.,0 --row 2=2,-2,1 --row 3=-2,.,2",
        "sdsq puzzle 5 --difficulty medium --format json | sdsq explain 5 --given -"
    ))]
    Explain(explain::Args),
    /// Print the square four orders larger, with the same kinds and variables
    #[command(after_help = examples!("sdsq find 6 --minimal --perfect | sdsq grow -"))]
    Grow(grow::Args),
    /// Print a square's standard normal form
    #[command(after_help = examples!("sdsq normalize square.txt"))]
    Normalize(compare::NormalizeArgs),
    /// Say whether two squares are equivalent, anagrams or neither
    #[command(after_help = examples!("sdsq compare square.txt other.txt"))]
    Compare(compare::CompareArgs),
    /// Print the most general family through a square, with its forbidden values
    #[command(after_help = examples!("sdsq generalize square.txt"))]
    Generalize(family::GeneralizeArgs),
    /// Put numbers or forms in place of a generic square's variables
    #[command(after_help = examples!("sdsq find 4 --variables 2 | sdsq substitute - x=100 y=1/7"))]
    Substitute(family::SubstituteArgs),
    /// Write a question as a formula for another solver
    #[command(after_help = examples!(
        "sdsq encode 4 --bound 4 -o formula.cnf",
        "sdsq encode 3 --magic --format smtlib --break-symmetry",
        "sdsq encode 4 --bound 4 --maximize 'frequency(0)' --format minizinc"
    ))]
    Encode(encode::Args),
    /// Turn another solver's output into a checked square, or its proof into a certificate
    #[command(after_help = examples!("cadical formula.cnf | sdsq decode formula.cnf -"))]
    Decode(decode::Args),
    /// Count classes and squares; without a bound, isolated squares and families
    #[command(after_help = examples!(
        "sdsq count 5 --bound 4",
        "sdsq count 5 --bound 4 --results counts",
        "sdsq count 5 --bound 4 --shard 1/2 > 1.json"
    ))]
    Count(count::Args),
    /// Print one square for each class
    #[command(after_help = examples!("sdsq list 4 --bound 4 --magic --limit 3"))]
    List(list::Args),
    /// Add up the results of `count --shard`
    #[command(after_help = examples!("sdsq merge 1.json 2.json"))]
    Merge(count::MergeArgs),
    /// Settle the existence table from scratch
    #[command(after_help = examples!("sdsq table --orders 1-8"))]
    Table(table::Args),
    /// Print a completion script for a shell
    #[command(after_help = examples!("sdsq completions bash > sdsq.bash"))]
    Completions(help::CompletionArgs),
    /// Print the man page, or write one for every command
    #[command(after_help = examples!(
        "sdsq man > sdsq.1",
        "sdsq man -o man1"
    ))]
    Man(help::ManArgs),
}

/// Runs the `sdsq` program. This is not part of the library's interface.
pub fn run_cli() -> ExitCode {
    ExitCode::from(run_cli_with(std::env::args_os()))
}

/// The same with these arguments, of which the first names the program. Gives the exit code.
pub fn run_cli_with(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let command = Cli::parse_from(arguments).command;
    signals::handle_limits();
    #[cfg(unix)]
    limits::prepare_process();
    let exit = run_command(command).unwrap_or_else(report_error);
    if output::has_save_failed() {
        return Exit::Failed as u8;
    }
    exit as u8
}

/// Prints an error that no command has put in its own words.
fn report_error(error: Error) -> Exit {
    match supervise::get_unknown_reason(error) {
        Ok(reason) => {
            print_diagnostic(format_args!("sdsq: the result is unknown: {reason}"));
            Exit::Unknown
        }
        Err(error) => {
            print_diagnostic(format_args!("sdsq: {}", Flags.message(&error.message())));
            match error {
                Error::Rejected(_) => Exit::Opposite,
                _ => Exit::Failed,
            }
        }
    }
}

fn run_command(command: Command) -> Result<Exit> {
    match command {
        Command::Find(args) if args.smallest => least_bound::run_command(args.common),
        Command::Find(args) => find::run_command(args.common, Goal::Find),
        Command::Prove(args) => find::run_prove(args),
        Command::Verify(args) => verify::run_command(args),
        Command::Check(args) => check::run_command(args),
        Command::Puzzle(args) => puzzle::run_command(args),
        Command::Explain(args) => explain::run_command(args),
        Command::Grow(args) => grow::run_command(args),
        Command::Normalize(args) => compare::run_normalize(args),
        Command::Compare(args) => compare::run_command(args),
        Command::Generalize(args) => family::run_generalize(args),
        Command::Substitute(args) => family::run_substitute(args),
        Command::Encode(args) => encode::run_command(args),
        Command::Decode(args) => decode::run_command(args),
        Command::Count(args) => count::run_command(args),
        Command::List(args) => list::run_command(args),
        Command::Merge(args) => count::run_merge(args),
        Command::Table(args) => table::run_command(args),
        Command::Completions(args) => help::print_completions(args, Cli::command()),
        Command::Man(args) => help::write_man_pages(args, Cli::command()),
    }
}
