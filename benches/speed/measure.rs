//! Runs one program at a time, and takes medians over seeds.

use std::fmt;
use std::fs::File;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};

pub const SDSQ: &str = env!("CARGO_BIN_EXE_sdsq");
pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");
/// Seconds after which a run is given up.
pub const LIMIT: f64 = 30.0;
const SEEDS: usize = 5;
/// A peer's run mostly lasts until the limit, so it gets fewer.
const PEER_SEEDS: usize = 3;

/// The exit code of `timeout` when it has ended its program.
pub const TIMED_OUT: i32 = 124;

/// Seconds, or infinity for a run that was given up.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub struct Time(pub f64);

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.0 {
            ..0.01 => write!(f, "{:.1} ms", self.0 * 1e3),
            ..1.0 => write!(f, "{:.0} ms", self.0 * 1e3),
            ..10.0 => write!(f, "{:.2} s", self.0),
            ..f64::INFINITY => write!(f, "{:.1} s", self.0),
            _ => write!(f, "over {LIMIT} s"),
        }
    }
}

impl Time {
    /// How many times as fast this is as `other`.
    pub fn format_speedup(self, other: Time) -> String {
        if other.0.is_finite() {
            format!("{:.0}", other.0 / self.0)
        } else {
            format!("over {:.0}", LIMIT / self.0)
        }
    }
}

/// The median of an odd number of times.
pub fn compute_median(mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

/// From a size as GNU time reports it.
pub fn parse_megabytes(kibibytes: &str) -> Result<f64> {
    Ok(kibibytes.parse::<f64>()? * 1024.0 / 1e6)
}

/// Writes the formula that `sdsq encode --break-symmetry` makes with these arguments.
pub fn write_formula(arguments: &str, formula: &Path) -> Result<()> {
    let mut command = Command::new(SDSQ);
    command
        .args(["encode", "--break-symmetry"])
        .args(arguments.split(' '));
    let status = command.stdout(File::create(formula)?).status()?;
    ensure!(status.success(), "{command:?} failed");
    Ok(())
}

/// The median of seeds 1 to `seeds`. Once most have been given up, the others cannot change it.
fn time_seeds(seeds: usize, mut run: impl FnMut(u64) -> Result<f64>) -> Result<Time> {
    let mut times = Vec::new();
    for seed in 1..=seeds {
        times.push(run(seed as u64)?);
        if times.iter().filter(|time| time.is_infinite()).count() > seeds / 2 {
            return Ok(Time(f64::INFINITY));
        }
    }
    Ok(Time(compute_median(times)))
}

fn build_arguments(command: &str, seed: u64) -> Vec<String> {
    let threads = if command.contains("--threads") {
        ""
    } else {
        "--threads 2"
    };
    format!("{command} --seed {seed} --timeout {LIMIT} {threads}")
        .split_whitespace()
        .map(String::from)
        .collect()
}

/// The whole process, from its start until all of its output has been read. It must exit with `code`.
pub fn time_run(command: &str, code: i32, seed: u64) -> Result<f64> {
    let start = Instant::now();
    let output = Command::new(SDSQ)
        .args(build_arguments(command, seed))
        .current_dir(ROOT)
        .output()?;
    match output.status.code() {
        Some(actual) if actual == code => Ok(start.elapsed().as_secs_f64()),
        Some(3) if start.elapsed().as_secs_f64() >= LIMIT => Ok(f64::INFINITY),
        _ => bail!(
            "sdsq {command}: {}: {}",
            output.status,
            String::from_utf8_lossy(&output.stderr)
        ),
    }
}

pub fn time_median(command: &str, code: i32) -> Result<Time> {
    time_seeds(SEEDS, |seed| time_run(command, code, seed))
}

/// The largest resident size over seeds 1 to 5, in megabytes, as GNU time reports it.
pub fn measure_memory(command: &str) -> Result<f64> {
    let mut most: f64 = 0.0;
    for seed in 1..=SEEDS as u64 {
        let output = Command::new("time")
            .args(["-f", "%M", SDSQ])
            .args(build_arguments(command, seed))
            .current_dir(ROOT)
            .stdout(Stdio::null())
            .output()
            .context("measuring memory needs GNU time on PATH")?;
        let report = String::from_utf8(output.stderr)?;
        most = most.max(parse_megabytes(report.lines().last().unwrap_or_default())?);
    }
    Ok(most)
}

/// The time that a Python baseline reports, which leaves out its start-up. It must answer `expected`.
pub fn time_peer(script_and_arguments: &str, expected: &str) -> Result<Time> {
    time_seeds(PEER_SEEDS, |seed| {
        let mut command = Command::new("timeout");
        // The extra seconds are for the start-up that is not counted.
        command
            .args([&(LIMIT + 3.0).to_string(), "python3"])
            .args(script_and_arguments.split(' '));
        let output = command
            .args(["--seed", &seed.to_string()])
            .current_dir(format!("{ROOT}/benches"))
            .output()?;
        if output.status.code() == Some(TIMED_OUT) {
            return Ok(f64::INFINITY);
        }
        let errors = String::from_utf8_lossy(&output.stderr);
        ensure!(
            output.status.success(),
            "{errors}\nThe peers need `pip install -r benches/requirements.txt`."
        );
        let answer: serde_json::Value = serde_json::from_slice(&output.stdout)?;
        ensure!(
            answer["status"] == expected,
            "{script_and_arguments} answered {answer}"
        );
        answer["seconds"]
            .as_f64()
            .context("a peer reported no time")
    })
}
