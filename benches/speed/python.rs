//! What the Python package adds to the library's time.

use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use sdsq::{Options, Question, Square, check, find};

use crate::measure::compute_median;
use crate::tables::print_header;

const SCRIPT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/python_overhead.py");
const ROUNDS: usize = 501;

pub fn print_section() -> Result<()> {
    let output = Command::new("python3").arg(SCRIPT).output()?;
    ensure!(
        output.status.success(),
        "{}\nThis needs `pip install ./python numpy`.",
        String::from_utf8_lossy(&output.stderr)
    );
    let times: serde_json::Value = serde_json::from_slice(&output.stdout)?;
    let in_python = |name: &str| -> Result<f64> {
        Ok(1e3 * times[name].as_f64().context("a time is missing")?)
    };

    let rows = [[2, 0, 0], [2, -2, 1], [-2, 3, 2]];
    let finding = time_call(|| Ok(find(&Question::new(3)?, &Options::default().threads(1))?))?;
    let checking = time_call(|| Ok(check(&Square::from_rows(&rows)?)))?;
    print_header(&["call", "library", "Python", "added"]);
    for (call, name, library) in [
        ("`find(3, threads=1)`", "find", finding),
        ("`check` at order 3", "check", checking),
    ] {
        let python = in_python(name)?;
        let added = python - library;
        println!("| {call} | {library:.2} ms | {python:.2} ms | {added:.2} ms |");
    }
    let to_numpy = in_python("numpy")?;
    println!("| `to_numpy()` at order 1000 | | {to_numpy:.1} ms | |");
    Ok(())
}

/// In milliseconds.
fn time_call<T>(call: impl Fn() -> Result<T>) -> Result<f64> {
    let mut times = Vec::new();
    for _ in 0..ROUNDS {
        let start = Instant::now();
        // The result is dropped only after the clock has been read.
        let _result = call()?;
        times.push(1e3 * start.elapsed().as_secs_f64());
    }
    Ok(compute_median(times))
}
