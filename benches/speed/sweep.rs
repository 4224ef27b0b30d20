//! Each command through each interface, on a usual input and on one with about ten times the cells or the work.
//!
//! Every interface has a driver that takes the words of a command line, makes the equivalent call, and prints the seconds
//! that it took. So only the command line's own times include starting a process. A driver prints nothing for a command
//! that its interface lacks.

use std::fs::File;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};

use crate::library_call::CALL_FLAG;
use crate::measure::{LIMIT, ROOT, SDSQ, TIMED_OUT, Time, parse_megabytes};
use crate::tables::print_header;

/// The page goes up to order 200.
const LARGE_ORDERS: [usize; 2] = [60, 190];
const SMALL_ORDERS: [usize; 2] = [10, 32];

/// Each input file with the command that writes it. `#` stands for the size.
const INPUTS: [(&str, &str); 4] = [
    ("square-#.csv", "find # --minimal --format csv"),
    ("other-#.csv", "find # --minimal --seed 2 --format csv"),
    ("generic-#.json", "find # --variables 50 --format json"),
    ("none-#.txt", "prove # --minimal --cell corner=3 -o none-#"),
];

/// Each command with its two sizes.
const COMMANDS: [(&str, [usize; 2]); 26] = [
    ("find #", LARGE_ORDERS),
    ("find # --concentric", LARGE_ORDERS),
    ("find # --variables 50", LARGE_ORDERS),
    ("find # --where 'sum(corners) == 1987'", SMALL_ORDERS),
    ("find # --where 'distinct(diagonal)'", SMALL_ORDERS),
    ("find # --where 'r1c2 == r2c1 + 1'", LARGE_ORDERS),
    ("find # --maximize 'frequency(0)' --timeout 1", SMALL_ORDERS),
    ("prove # --where 'distinct(cells)'", SMALL_ORDERS),
    ("prove # --minimal --cell corner=3", LARGE_ORDERS),
    ("verify none-#", LARGE_ORDERS),
    ("check square-#.csv", LARGE_ORDERS),
    (
        "check square-#.csv --where 'all(abs(x) < n for x in cells)'",
        LARGE_ORDERS,
    ),
    ("check generic-#.json", LARGE_ORDERS),
    ("normalize square-#.csv", LARGE_ORDERS),
    ("compare square-#.csv other-#.csv", LARGE_ORDERS),
    ("compare generic-#.json generic-#.json", LARGE_ORDERS),
    ("generalize generic-#.json", LARGE_ORDERS),
    ("substitute generic-#.json x1=100000", LARGE_ORDERS),
    ("grow square-#.csv", LARGE_ORDERS),
    ("encode # --minimal", [6, 10]),
    ("count 4 --bound #", [5, 50]),
    ("count 4 --bound # --where 'r1c1 < r1c2'", [5, 15]),
    ("list 12 --limit #", [10, 100]),
    ("list 4 --bound #", [5, 15]),
    ("puzzle # --difficulty medium", [5, 16]),
    ("puzzle 5 --difficulty medium --count #", [3, 30]),
];

fn split_command(command: &str, size: usize) -> Result<Vec<String>> {
    Ok(shell_words::split(
        &command.replace('#', &size.to_string()),
    )?)
}

pub fn print_section() -> Result<()> {
    let directory = tempfile::tempdir()?;
    let directory = directory.path();
    for ((file, command), size) in itertools::iproduct!(INPUTS, LARGE_ORDERS) {
        let output = File::create(directory.join(file.replace('#', &size.to_string())))?;
        let mut process = Command::new(SDSQ);
        process.args(split_command(command, size)?);
        let status = process.current_dir(directory).stdout(output).status()?;
        ensure!(status.success(), "{command} failed at size {size}");
    }
    let benchmark = std::env::current_exe()?;
    let drivers = [
        vec![SDSQ.to_string()],
        vec![benchmark.display().to_string(), CALL_FLAG.to_string()],
        vec!["python3".into(), format!("{ROOT}/benches/python_call.py")],
        vec!["node".into(), format!("{ROOT}/web/tests/call.ts")],
    ];
    print_header(&["command", "N", "command line", "Rust", "Python", "page"]);
    for (command, sizes) in COMMANDS {
        for (index, size) in sizes.into_iter().enumerate() {
            let label = format!("`{}`", command.replace('#', "N"));
            print!("| {} | {size} |", if index == 0 { &label } else { "" });
            let arguments = split_command(command, size)?;
            for driver in &drivers {
                print!(" {} |", measure_call(driver, &arguments, directory)?);
            }
            println!();
        }
    }
    Ok(())
}

/// The time and the peak memory of one run, as a cell of the table.
fn measure_call(driver: &[String], arguments: &[String], directory: &Path) -> Result<String> {
    let mut command = Command::new("time");
    command.args(["-f", "%M", "timeout", &LIMIT.to_string()]);
    command.args(driver).args(arguments).current_dir(directory);
    let start = Instant::now();
    let output = command
        .output()
        .context("measuring memory needs GNU time on PATH")?;
    let process_seconds = start.elapsed().as_secs_f64();
    let report = String::from_utf8(output.stderr)?;
    let is_program = driver[0] == SDSQ;
    let seconds = match output.status.code() {
        Some(TIMED_OUT) => f64::INFINITY,
        // The program's code is 1 for squares that differ, and 3 for a square that is not known to be optimal.
        Some(0 | 1) if is_program => process_seconds,
        Some(3) if is_program && !output.stdout.is_empty() => process_seconds,
        Some(0) if output.stdout.is_empty() => return Ok(String::new()),
        Some(0) => String::from_utf8(output.stdout)?.trim().parse()?,
        _ => anyhow::bail!("{command:?} failed: {report}"),
    };
    let memory = parse_megabytes(report.lines().last().unwrap_or_default())?;
    Ok(format!("{}, {memory:.0} MB", Time(seconds)))
}
