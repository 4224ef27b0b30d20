//! Questions with given cells and constraints, and the commands that are built on them.

use std::path::Path;

use anyhow::{Context, Result, bail};
use itertools::Itertools;
use rand::SeedableRng;
use rand::seq::index::sample;
use rand_xoshiro::Xoshiro256PlusPlus;
use sdsq::{Answer, Kind, Options, Question, find};

use crate::measure::{time_median, time_peer};
use crate::tables::{print_header, print_slowest, print_time_and_memory};

/// A row of the first table.
struct Case {
    name: String,
    /// What follows `find` or `prove`.
    arguments: String,
    has_square: bool,
}

impl Case {
    fn new(name: &str, arguments: String, has_square: bool) -> Case {
        Case {
            name: name.to_string(),
            arguments,
            has_square,
        }
    }
}

pub fn print_section() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let directory = scratch.path();

    print_header(&["question", "sdsq", "CP-SAT"]);
    let years = "9 --magic --contains 1987,2026 --avoid 0,1";
    let large_row = give_first_row(directory, &[22, 12, 19, 87, 1])?;
    let negative_row = give_first_row(directory, &[-1; 8])?;
    let mut beside_cpsat = vec![
        Case::new("order 5, a row that sums to 141", large_row, false),
        Case::new("order 8, a row that sums to −8", negative_row, false),
        Case::new(
            "magic order 8, 1987 top left",
            give_year(directory, 8, 0)?,
            true,
        ),
        Case::new(&format!("`{years}`"), years.to_string(), true),
    ];
    let mut alone = Vec::new();
    for (order, percent) in [20, 25, 30].into_iter().cartesian_product([10, 20, 30]) {
        let name = format!("order {order}, {percent}% blanked");
        let case = Case::new(
            &name,
            blank_square(directory, &Question::new(order)?, percent)?,
            true,
        );
        if order == 20 && percent == 20 {
            beside_cpsat.push(case);
        } else {
            alone.push(case);
        }
    }
    let bidirectional = Question::new(14)?.kind(Kind::Bidirectional)?;
    alone.push(Case::new(
        "bidirectional order 14, 30% blanked",
        blank_square(directory, &bidirectional, 30)? + " --bidirectional",
        true,
    ));
    for case in beside_cpsat {
        let verb = if case.has_square { "find" } else { "prove" };
        let status = if case.has_square { "found" } else { "none" };
        let sdsq = time_median(&format!("{verb} {}", case.arguments), 0)?;
        let cpsat = time_peer(&format!("given_cpsat.py {}", case.arguments), status)?;
        println!("| {} | {sdsq} | {cpsat} |", case.name);
    }
    for case in alone {
        let sdsq = time_median(&format!("find {}", case.arguments), 0)?;
        println!("| {} | {sdsq} | |", case.name);
    }
    for command in [
        "find 3 --smallest",
        "find 4 --bidirectional --smallest",
        "find 5 --perfect --smallest",
        "list 12 --magic --limit 5",
        "list 6 --perfect --bound 5 --limit 5",
    ] {
        println!("| `{command}` | {} | |", time_median(command, 0)?);
    }
    println!();
    print_header(&["questions", "slowest", "which"]);
    let mut commands = Vec::new();
    for n in 6..=16 {
        let middle = n * n / 2 + n / 2;
        // The corners, the cells beside them and the middle.
        for cell in [0, 1, n - 1, n + 1, middle, n * n - n, n * n - 2, n * n - 1] {
            commands.push(format!("find {}", give_year(directory, n, cell)?));
        }
    }
    print_slowest("a year in a magic square, orders 6 to 16", commands)
}

/// Questions that need no file.
pub fn print_typed_section() -> Result<()> {
    print_time_and_memory(&[
        "find 6 --concentric --contains 100",
        "find 7 --concentric --contains 100",
        "find 8 --concentric --contains 100",
        "find 9 --scheme diagonal --contains 1993",
        "find 8 --perfect --cell r1c1=1987",
        "find 5 --row 1=22,12,18,87",
        "find 6 --row 1=22,12,18,87",
        "find 9 --row 1=1,2,3,4,5,6,7,8",
        "find 8 --contains 1,4,9,16,25,36,49,64",
        "find 7 --values odd",
        "find 9 --magic --values odd",
        "find 9 --values prime",
        "find 12 --frequency 7=7,9=9",
    ])
}

/// Writes the cells to a file, and gives the arguments that ask to complete them.
fn write_givens(directory: &Path, name: &str, cells: &[Option<i64>]) -> Result<String> {
    let order = cells.len().isqrt();
    let path = directory.join(format!("{name}-{order}.json"));
    let rows = cells.chunks(order).collect_vec();
    std::fs::write(&path, serde_json::to_string(&rows)?)?;
    Ok(format!("{order} --given {}", path.display()))
}

fn give_first_row(directory: &Path, row: &[i64]) -> Result<String> {
    let mut cells = row.iter().copied().map(Some).collect_vec();
    cells.resize(row.len() * row.len(), None);
    write_givens(directory, "row", &cells)
}

fn give_year(directory: &Path, order: usize, cell: usize) -> Result<String> {
    let mut cells = vec![None; order * order];
    cells[cell] = Some(1987);
    Ok(write_givens(directory, &format!("year-{cell}"), &cells)? + " --magic")
}

/// A square with so many percent of its cells left open, picked at random.
fn blank_square(directory: &Path, question: &Question, percent: usize) -> Result<String> {
    let outcome = find(question, &Options::default().threads(1))?;
    let Answer::Found(square) = outcome.answer else {
        bail!("no {question} was found")
    };
    let rows = square.to_rows().context("a square has integers")?;
    let mut cells = rows.into_iter().flatten().map(Some).collect_vec();
    let mut random = Xoshiro256PlusPlus::seed_from_u64(percent as u64);
    for cell in sample(&mut random, cells.len(), cells.len() * percent / 100) {
        cells[cell] = None;
    }
    write_givens(directory, &format!("blanked-{percent}"), &cells)
}
