//! Large squares, beside a loop that only prints as many numbers of that size.

use std::io::{self, Write};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Result, ensure};

use crate::measure::{SDSQ, Time, compute_median, measure_memory};
use crate::tables::{print_header, print_time_and_memory};

/// The benchmark starts itself with this and an order, so that both sides are timed as whole processes.
pub const LOOP_FLAG: &str = "--print-loop";
const ROUNDS: usize = 15;

/// Prints n² numbers from 1−n to n−1 with commas. It stores nothing and checks nothing.
pub fn print_loop(order: i32) -> io::Result<()> {
    let mut out = io::BufWriter::with_capacity(1 << 16, io::stdout().lock());
    let mut digits = itoa::Buffer::new();
    let mut value = 0;
    for _ in 0..order * order {
        value = if value == order - 1 {
            1 - order
        } else {
            value + 1
        };
        out.write_all(digits.format(value).as_bytes())?;
        out.write_all(b",")?;
    }
    out.flush()
}

pub fn print_section() -> Result<()> {
    print_time_and_memory(&[
        "find 1000",
        "find 1000 --minimal",
        "find 1000 --magic",
        "find 1000 --minimal --perfect",
        "find 1000 --minimal --perfect --concentric",
        "find 3000",
        "find 3000 --minimal --perfect",
    ])?;
    print_header(&["order", "output", "sdsq", "memory", "the loop", "ratio"]);
    for (order, is_piped) in [(1000, true), (1000, false), (4096, true), (4096, false)] {
        let question = format!("find {order} --minimal --perfect --format json");
        let mut sdsq_times = Vec::new();
        let mut loop_times = Vec::new();
        for seed in 0..ROUNDS {
            let mut sdsq = Command::new(SDSQ);
            sdsq.args(question.split(' '));
            sdsq.args(["--seed", &seed.to_string()]);
            sdsq_times.push(time_command(sdsq, is_piped)?);
            let mut bare_loop = Command::new(std::env::current_exe()?);
            bare_loop.args([LOOP_FLAG, &order.to_string()]);
            loop_times.push(time_command(bare_loop, is_piped)?);
        }
        let sdsq = Time(compute_median(sdsq_times));
        let bare_loop = Time(compute_median(loop_times));
        let ratio = sdsq.0 / bare_loop.0;
        let output = if is_piped { "a pipe" } else { "discarded" };
        let size = measure_memory(&question)?;
        println!("| {order} | {output} | {sdsq} | {size:.0} MB | {bare_loop} | {ratio:.1} |");
    }
    Ok(())
}

/// The whole process, with its output read through a pipe or discarded.
fn time_command(mut command: Command, is_piped: bool) -> Result<f64> {
    let output = if is_piped {
        Stdio::piped()
    } else {
        Stdio::null()
    };
    let start = Instant::now();
    let mut child = command.stdout(output).spawn()?;
    if let Some(mut pipe) = child.stdout.take() {
        io::copy(&mut pipe, &mut io::sink())?;
    }
    ensure!(child.wait()?.success(), "{command:?} failed");
    Ok(start.elapsed().as_secs_f64())
}
