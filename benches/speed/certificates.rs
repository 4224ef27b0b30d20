//! Certificates of lists, of proofs by cases and of short reasons: the time to make one, and to verify it.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Result, ensure};

use crate::measure::{SDSQ, Time};
use crate::tables::print_header;

/// Some take longer than the limit of the other sections, so each is run once.
const COMMANDS: [&str; 8] = [
    "prove 1000 --minimal --cell corner=3",
    "prove 1001 --values even",
    "list 3",
    "list 4 --bound 4",
    "puzzle 5",
    "prove 5 --bidirectional --concentric",
    "prove 6 --minimal --bidirectional --concentric",
    "prove 5 --magic --generic --concentric",
];
/// The proof by cases on which a second thread's gain is measured.
const ON_ONE_THREAD_TOO: &str = COMMANDS[6];

/// What one certificate took.
struct Cost {
    making: Time,
    verifying: Time,
    bytes: u64,
}

pub fn print_section() -> Result<()> {
    print_header(&["command", "time", "`verify`", "size"]);
    let mut gains = String::new();
    for command in COMMANDS {
        let two = time_certificate(command, 2)?;
        let kilobytes = two.bytes.div_ceil(1000);
        println!(
            "| `{command}` | {} | {} | {kilobytes} KB |",
            two.making, two.verifying
        );
        if command == ON_ONE_THREAD_TOO {
            let one = time_certificate(command, 1)?;
            gains = format!(
                "Two threads make `{command}` {:.2} times as fast as one, and its `verify` {:.2} times.",
                one.making.0 / two.making.0,
                one.verifying.0 / two.verifying.0
            );
        }
    }
    println!("\n{gains}");
    Ok(())
}

fn time_certificate(command: &str, threads: usize) -> Result<Cost> {
    let scratch = tempfile::tempdir()?;
    let directory = scratch.path().join("certificate");
    let making = time_command(
        &format!("{command} --threads {threads} --compact -o"),
        &directory,
    )?;
    let verifying = time_command(&format!("verify --threads {threads}"), &directory)?;
    Ok(Cost {
        making,
        verifying,
        bytes: count_bytes(&directory)?,
    })
}

fn time_command(arguments: &str, directory: &Path) -> Result<Time> {
    let mut command = Command::new(SDSQ);
    command.args(arguments.split(' ')).arg(directory);
    let start = Instant::now();
    let output = command.stdout(Stdio::null()).output()?;
    let errors = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{command:?}: {errors}");
    Ok(Time(start.elapsed().as_secs_f64()))
}

fn count_bytes(path: &Path) -> Result<u64> {
    if path.is_file() {
        return Ok(path.metadata()?.len());
    }
    let mut bytes = 0;
    for entry in path.read_dir()? {
        bytes += count_bytes(&entry?.path())?;
    }
    Ok(bytes)
}
