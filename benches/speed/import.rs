//! How long an outside solver's proof takes to become a checked certificate, and a hostile file to be refused.

use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use flate2::Compression;
use flate2::write::GzEncoder;

use crate::measure::{SDSQ, Time, parse_megabytes, write_formula};
use crate::tables::print_header;

/// Their proofs, as CaDiCaL writes them in text, differ in size by a factor of about ten.
const QUESTIONS: [&str; 2] = [
    "4 --minimal --encoding reference",
    "4 --perfect --bound 5 --encoding reference",
];
const BOMB_BYTES: u64 = 1 << 30;
/// A SAT solver's exit code.
const UNSATISFIABLE: i32 = 20;

/// What one run of a program took.
struct Cost {
    time: Time,
    megabytes: f64,
}

pub fn print_section() -> Result<()> {
    let directory = tempfile::tempdir()?;
    let formula = directory.path().join("formula.cnf");
    let answer = directory.path().join("answer.txt");
    let proof = directory.path().join("proof.drat");
    let print_row = |name: &str, solving: &str, decoding: Cost| -> Result<()> {
        let size = proof.metadata()?.len() as f64 / 1e6;
        let Cost { time, megabytes } = decoding;
        println!("| {name} | {size:.0} MB |{solving} | {time} | {megabytes:.0} MB |");
        Ok(())
    };
    print_header(&["proof of", "size", "solver", "`decode --proof`", "memory"]);
    for question in QUESTIONS {
        write_formula(question, &formula)?;
        let arguments = [Path::new("--no-binary"), &formula, &proof];
        let solving = measure_cost(Path::new("cadical"), &arguments, &answer, UNSATISFIABLE)?;
        let decoding = time_decode(&formula, &answer, &proof, 1)?;
        print_row(
            &format!("`{question}`"),
            &format!(" {}", solving.time),
            decoding,
        )?;
    }
    let mut bomb = GzEncoder::new(File::create(&proof)?, Compression::default());
    std::io::copy(&mut std::io::repeat(b' ').take(BOMB_BYTES), &mut bomb)?;
    bomb.finish()?.flush()?;
    let refusing = time_decode(&formula, &answer, &proof, 2)?;
    print_row("refused: 1 GiB of spaces, gzipped", "", refusing)
}

fn time_decode(formula: &Path, answer: &Path, proof: &Path, code: i32) -> Result<Cost> {
    let arguments = [
        Path::new("decode"),
        formula,
        answer,
        Path::new("--proof"),
        proof,
    ];
    measure_cost(
        Path::new(SDSQ),
        &arguments,
        &answer.with_extension("out"),
        code,
    )
}

/// One run, as GNU time reports it. It must exit with `code`.
fn measure_cost(program: &Path, arguments: &[&Path], output: &Path, code: i32) -> Result<Cost> {
    let mut command = Command::new("time");
    command
        .args(["-f", "%e %M"])
        .arg(program)
        .args(arguments)
        .stdout(File::create(output)?)
        .stderr(Stdio::piped());
    let run = command
        .output()
        .context("measuring memory needs GNU time on PATH")?;
    let report = String::from_utf8(run.stderr)?;
    ensure!(run.status.code() == Some(code), "{command:?}: {report}");
    let last_line = report.lines().last().unwrap_or_default();
    let (seconds, kibibytes) = last_line.split_once(' ').context("time is silent")?;
    Ok(Cost {
        time: Time(seconds.parse()?),
        megabytes: parse_megabytes(kibibytes)?,
    })
}
