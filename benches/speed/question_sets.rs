//! The sections that put a whole file of questions. Scripts ask them, and print their own tables.

use std::fs::File;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::measure::{ROOT, SDSQ};

const DRAWN_QUESTIONS: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/drawn.jsonl");
const PLOT: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/questions.svg");
/// No method may be tuned to the questions of this seed.
const DRAW_SEED: &str = "7";

fn build_script_command(arguments: &[&str]) -> Command {
    let mut command = Command::new("python3");
    command.args(arguments);
    command.current_dir(format!("{ROOT}/benches/questions"));
    command
}

fn run_command(command: &mut Command) -> Result<()> {
    ensure!(command.status()?.success(), "{command:?} failed");
    Ok(())
}

fn run_script(arguments: &[&str]) -> Result<()> {
    run_command(&mut build_script_command(arguments))
}

/// The stored questions, a fresh draw, and every fifth stored one beside CP-SAT, which would need an hour for all.
pub fn print_questions_section() -> Result<()> {
    run_script(&["ask.py", SDSQ, "questions.jsonl"])?;
    let mut draw = build_script_command(&["draw.py", SDSQ, "--seed", DRAW_SEED]);
    run_command(draw.stdout(File::create(DRAWN_QUESTIONS)?))?;
    run_script(&["ask.py", SDSQ, DRAWN_QUESTIONS])?;
    run_script(&["cactus.py", SDSQ, "--every", "5", "--plot", PLOT])
}

/// Questions with `--where` and with objectives, and every fifth of the former for CP-SAT.
pub fn print_conditions_section() -> Result<()> {
    run_script(&["ask.py", SDSQ, "conditions.jsonl"])?;
    run_script(&["ask.py", SDSQ, "records.jsonl"])?;
    run_script(&["where_cpsat.py", "conditions.jsonl", "10", "5"])
}

/// The page's module beside one thread of the program.
pub fn print_page_section() -> Result<()> {
    let mut command = Command::new("node");
    command.args(["tests/speed.ts", SDSQ]);
    run_command(command.current_dir(format!("{ROOT}/web")))
}
