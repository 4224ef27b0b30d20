//! Both SMT encodings under three solvers, and `--engine z3` under two.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use itertools::Itertools;

use crate::measure::{SDSQ, TIMED_OUT, Time, write_formula};

/// Seconds after which a run is given up. Most runs of `smt-1` reach it, so it is shorter than that of other sections.
const LIMIT: &str = "5";
const SYSTEM_Z3: &str = "/usr/bin/z3";

pub fn print_section() -> Result<()> {
    let current = match std::env::var_os("CURRENT_Z3") {
        Some(path) => PathBuf::from(path),
        None => Path::new(env!("CARGO_MANIFEST_DIR")).join("target/venv/bin/z3"),
    };
    let solvers = [SYSTEM_Z3.into(), current, "cvc5".into()];
    let versions: Vec<String> = solvers
        .iter()
        .map(|solver| get_version(solver))
        .try_collect()?;
    print_exported_table(&solvers, &versions)?;
    print_engine_table(&solvers[..2], &versions[..2])
}

fn print_exported_table(solvers: &[PathBuf], versions: &[String]) -> Result<()> {
    let directory = tempfile::tempdir()?;
    let formula = directory.path().join("formula.smt2");
    println!(
        "| question | encoding | {} |\n|---|---|--:|--:|--:|",
        versions.join(" | ")
    );
    let questions = [
        ("4 --magic", "sat"),
        ("5 --minimal", "sat"),
        ("6 --minimal", "sat"),
        ("4 --minimal", "unsat"),
    ];
    for ((question, verdict), encoding) in
        questions.into_iter().cartesian_product(["smt-1", "smt-2"])
    {
        write_formula(
            &format!("{question} --format smtlib --encoding {encoding}"),
            &formula,
        )?;
        // With no options a solver repeats itself, so one run stands for all.
        let solve = |solver: &PathBuf| {
            time_command(build_limited_command(solver).arg(&formula), verdict).map(format_seconds)
        };
        let times: Vec<String> = solvers.iter().map(solve).try_collect()?;
        println!("| `{question}` | `{encoding}` | {} |", times.join(" | "));
    }
    Ok(())
}

fn print_engine_table(solvers: &[PathBuf], versions: &[String]) -> Result<()> {
    println!(
        "\n| `--engine z3` | {} |\n|---|--:|--:|",
        versions.join(" | ")
    );
    for question in [
        "4 --magic",
        "5 --minimal",
        "6 --minimal --magic",
        "8 --minimal",
    ] {
        let mut cells = Vec::new();
        for solver in solvers {
            cells.push(time_engine(question, solver)?);
        }
        println!("| `{question}` | {} |", cells.join(" | "));
    }
    Ok(())
}

/// Of seeds 1 to 5, with this `z3` first on the path.
fn time_engine(question: &str, solver: &Path) -> Result<String> {
    let inherited = std::env::var_os("PATH").unwrap_or_default();
    let mut directories = Vec::from_iter(solver.parent().map(Path::to_path_buf));
    directories.extend(std::env::split_paths(&inherited));
    let path = std::env::join_paths(directories)?;
    let mut times = Vec::new();
    for seed in 1..=5 {
        let arguments = format!("find {question} --engine z3 --format json --seed {seed}");
        let mut command = build_limited_command(Path::new(SDSQ));
        command.args(arguments.split(' ')).env("PATH", &path);
        times.push(time_command(&mut command, "{")?);
    }
    times.sort_by(f64::total_cmp);
    Ok(format!(
        "{} (slowest {})",
        format_seconds(times[2]),
        format_seconds(times[4])
    ))
}

fn build_limited_command(program: &Path) -> Command {
    let mut command = Command::new("timeout");
    command.arg(LIMIT).arg(program);
    command
}

/// The whole process, or infinity if it was given up. Its output must begin as expected.
fn time_command(command: &mut Command, expected: &str) -> Result<f64> {
    let start = Instant::now();
    let output = command.output()?;
    if output.status.code() == Some(TIMED_OUT) {
        return Ok(f64::INFINITY);
    }
    // An answer of `unsat` is followed by an error, since there is no model to get.
    let is_right = output.stdout.starts_with(expected.as_bytes())
        && (output.status.success() || expected == "unsat");
    ensure!(
        is_right,
        "{command:?}: {}: {}",
        output.status,
        String::from_utf8_lossy(&output.stderr)
    );
    Ok(start.elapsed().as_secs_f64())
}

fn format_seconds(seconds: f64) -> String {
    if seconds.is_finite() {
        Time(seconds).to_string()
    } else {
        format!("over {LIMIT} s")
    }
}

/// Such as "z3 4.8.12".
fn get_version(solver: &Path) -> Result<String> {
    let missing = || format!("{} is missing: see docs/performance.md", solver.display());
    let output = Command::new(solver).arg("--version").output();
    let text = String::from_utf8(output.with_context(missing)?.stdout)?;
    let number = text.split_whitespace().find(|word| word.contains('.'));
    let number = number.context("a solver states no version")?;
    let name = solver.file_name().unwrap_or_default().display();
    Ok(format!("{name} {number}"))
}
