//! `find` and `prove`.

use super::input::read_squares;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use sdsq::{
    Language, OutsideSolver, Proving, Question, Shard, find, optimize, prove, prove_optimum,
};
use sdsq_args::ObjectiveArgs;

use super::args::{EngineArgs, FormatArgs, QuestionArgs, StoreArgs};
use super::exit::{Exit, Result};
use super::optimum;
use super::reply::{Goal, Reply};
use super::supervise::Work;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    pub question: QuestionArgs,
    #[command(flatten)]
    objective: ObjectiveArgs,
    #[command(flatten)]
    engine: EngineArgs,
    /// An outside SAT or SMT solver; {formula} and {proof} stand for paths
    #[arg(
        long,
        value_name = "COMMAND",
        conflicts_with = "engine",
        help_heading = "Work"
    )]
    solver: Option<String>,
    /// What the outside solver reads [default: smtlib for z3 and cvc5, otherwise dimacs]
    #[arg(
        long,
        value_name = "LANGUAGE",
        requires = "solver",
        help_heading = "Work"
    )]
    #[arg(value_parser = PossibleValuesParser::new(["dimacs", "smtlib"]).try_map(|name| name.parse::<Language>()))]
    solver_input: Option<Language>,
    #[command(flatten)]
    store: StoreArgs,
    #[command(flatten)]
    format: FormatArgs,
}

#[derive(clap::Args)]
pub(super) struct FindArgs {
    #[command(flatten)]
    pub common: Args,
    /// Find the square within the smallest bound; -o then saves found/ and none/
    #[arg(long, conflicts_with_all = ["minimize", "maximize"], help_heading = "Question")]
    pub smallest: bool,
}

#[derive(clap::Args)]
pub(super) struct ProveArgs {
    #[command(flatten)]
    common: Args,
    /// Keep each finished case in this directory, and prove only what it lacks
    #[arg(
        long,
        value_name = "DIR",
        conflicts_with = "solver",
        help_heading = "Work"
    )]
    results: Option<PathBuf>,
    /// Prove only share I of K of the cases; a last run without it gives the answer
    #[arg(long, value_name = "I/K", requires = "results", help_heading = "Work")]
    shard: Option<Shard>,
}

impl Args {
    pub fn build_work(&self) -> Result<Work> {
        let mut work = self
            .store
            .add_to_work(self.engine.build_work(), self.format.format)?;
        if let Some(command) = &self.solver {
            let solver = OutsideSolver::new(command, self.solver_input)?;
            work.options = work.options.solver(solver);
        }
        Ok(work)
    }

    pub fn build_reply<'a>(&'a self, question: &'a Question, goal: Goal) -> Reply<'a> {
        Reply {
            question,
            goal,
            directory: self.store.get_saved_directory(),
            writer: self.format.build_writer(),
        }
    }
}

pub(super) fn run_command(args: Args, goal: Goal) -> Result<Exit> {
    let question = args.question.build_question(read_squares)?;
    let asked = question.clone();
    if let Some(objective) = args.objective.parse_objective()? {
        return optimum::run_command(&args, &question, &objective, move |objective, options| {
            match goal {
                Goal::Find => optimize(&asked, objective, options),
                Goal::Prove => prove_optimum(&asked, objective, options),
            }
        });
    }
    let outcome = args
        .build_work()?
        .solve_question(move |options| match goal {
            Goal::Find => find(&asked, options),
            Goal::Prove => prove(&asked, options),
        })?;
    args.build_reply(&question, goal).print_outcome(&outcome)
}

pub(super) fn run_prove(args: ProveArgs) -> Result<Exit> {
    let Some(results) = args.results else {
        return run_command(args.common, Goal::Prove);
    };
    let question = args.common.question.build_question(read_squares)?;
    let proving = Proving::new(&question, results).shard(args.shard.unwrap_or(Shard::ALL));
    if let Some(objective) = args.common.objective.parse_objective()? {
        return optimum::run_command(
            &args.common,
            &question,
            &objective,
            move |objective, options| proving.prove_optimum(objective, options),
        );
    }
    let outcome = args
        .common
        .build_work()?
        .solve_question(move |options| proving.prove(options))?;
    let exit = args
        .common
        .build_reply(&question, Goal::Prove)
        .print_outcome(&outcome)?;
    // A batch system must see that the shard has done what it was asked.
    Ok(match outcome.cases_left {
        Some(_) => Exit::Done,
        None => exit,
    })
}
