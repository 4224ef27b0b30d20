//! `decode`.

use std::path::PathBuf;

use sdsq::{FormulaHeader, Record, decode};
use sdsq_args::Flags;

use super::args::{FormatArgs, StoreArgs, WorkArgs};
use super::exit::{Exit, Result};
use super::input::{ensure_one_stdin, open_input};
use super::reply::{Goal, Reply};

#[derive(clap::Args)]
pub(super) struct Args {
    /// A formula from `sdsq encode`, which carries its question
    formula: PathBuf,
    /// What the solver printed, or MiniSat's result file; - is standard input
    answer: PathBuf,
    /// The solver's DRAT, LRAT or FRAT proof, which turns "unsatisfiable" into none; a pipe or - will do
    #[arg(long, value_name = "FILE")]
    proof: Option<PathBuf>,
    #[command(flatten)]
    work: WorkArgs,
    #[command(flatten)]
    store: StoreArgs,
    #[command(flatten)]
    format: FormatArgs,
}

pub(super) fn run_command(args: Args) -> Result<Exit> {
    let paths = [
        Some(&*args.formula),
        Some(&*args.answer),
        args.proof.as_deref(),
    ];
    ensure_one_stdin(
        paths.into_iter().flatten(),
        "the formula, the answer and the proof",
    )?;
    let header = FormulaHeader::read(&open_input(&args.formula))?;
    let formula = header.clone();
    let answer = open_input(&args.answer);
    let proof = args.proof.as_deref().map(open_input);
    let work = args
        .store
        .add_to_work(args.work.build_work(), args.format.format)?;
    let outcome =
        work.solve_question(move |options| decode(&formula, &answer, proof.as_ref(), options))?;
    let reply = Reply {
        question: header.question(),
        goal: Goal::Find,
        directory: args.store.get_saved_directory(),
        writer: args.format.build_writer(),
    };
    reply.print_as(Record::decoded(&header, &outcome, &Flags)?, &outcome)
}
