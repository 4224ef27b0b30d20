//! The Markdown tables that several sections print.

use anyhow::Result;

use crate::measure::{Time, measure_memory, time_median};

/// The first column is set to the left, and the others to the right.
pub fn print_header(columns: &[&str]) {
    println!("| {} |", columns.join(" | "));
    println!("|---|{}", "--:|".repeat(columns.len() - 1));
}

/// A whole table, with a row for each command.
pub fn print_time_and_memory(commands: &[&str]) -> Result<()> {
    print_header(&["command", "time", "memory"]);
    for command in commands {
        let taken = time_median(command, 0)?;
        let megabytes = measure_memory(command)?;
        println!("| `{command}` | {taken} | {megabytes:.0} MB |");
    }
    println!();
    Ok(())
}

/// One row: the slowest median among several commands, with the command that has it.
pub fn print_slowest(name: &str, commands: impl IntoIterator<Item = String>) -> Result<()> {
    let mut slowest: Option<(Time, String)> = None;
    for command in commands {
        let taken = time_median(&command, 0)?;
        if slowest.as_ref().is_none_or(|(most, _)| taken >= *most) {
            slowest = Some((taken, command));
        }
    }
    if let Some((taken, command)) = slowest {
        println!("| {name} | {taken} | `{command}` |");
    }
    Ok(())
}
