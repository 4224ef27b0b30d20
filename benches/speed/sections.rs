//! What is measured. Each section prints Markdown.

use anyhow::Result;
use itertools::Itertools;

use crate::measure::{Time, measure_memory, time_median, time_peer, time_run};
use crate::tables::{print_header, print_slowest, print_time_and_memory};

/// A name, and what prints the section.
type Section = (&'static str, fn() -> Result<()>);

pub const ALL: [Section; 22] = [
    ("questions", crate::question_sets::print_questions_section),
    ("conditions", crate::question_sets::print_conditions_section),
    ("sat", print_sat_section),
    ("smt", crate::smt::print_section),
    ("import", crate::import::print_section),
    ("proofs", print_proofs_section),
    ("certificates", crate::certificates::print_section),
    ("search", print_search_section),
    ("constructions", print_constructions_section),
    ("large", crate::large::print_section),
    ("exact", crate::exact::print_section),
    ("typed", crate::exact::print_typed_section),
    ("puzzles", print_puzzles_section),
    ("seeds", print_seeds_section),
    ("auto", print_auto_section),
    ("count", print_count_section),
    ("census", print_census_section),
    ("kinds", print_kinds_section),
    ("schemes", print_schemes_section),
    ("sweep", crate::sweep::print_section),
    ("page", crate::question_sets::print_page_section),
    ("python", crate::python::print_section),
];

/// The questions that the section `sat` puts to the peers too, with their answers.
const BESIDE_PEERS: [(&str, &str); 3] = [
    ("8 --minimal", "found"),
    ("6 --minimal --magic", "found"),
    ("4 --minimal", "none"),
];

/// The times of CaDiCaL, CP-SAT and Z3 on the bare rules.
fn time_peers(question: &str, status: &str) -> Result<Vec<Time>> {
    let time_of = |solver| time_peer(&format!("peers.py {solver} {question}"), status);
    ["cadical", "cpsat", "z3"]
        .into_iter()
        .map(time_of)
        .collect()
}

fn select_fastest(times: &[Time]) -> Time {
    let seconds = times.iter().map(|time| time.0);
    Time(seconds.fold(f64::INFINITY, f64::min))
}

fn print_sat_section() -> Result<()> {
    print_header(&[
        "question",
        "sdsq",
        "memory",
        "CaDiCaL",
        "CP-SAT",
        "Z3",
        "times faster",
    ]);
    for (question, status) in BESIDE_PEERS {
        let command = format!("find {question} --engine cadical");
        let sdsq = time_median(&command, i32::from(status == "none"))?;
        let others = time_peers(question, status)?;
        let size = measure_memory(&command)?;
        let factor = sdsq.format_speedup(select_fastest(&others));
        let others = others.iter().join(" | ");
        println!("| {status}: `{question}` | {sdsq} | {size:.0} MB | {others} | {factor} |");
    }
    println!();
    print_time_and_memory(&[
        "find 9 --minimal --engine cadical",
        "find 12 --minimal --engine cadical",
        "find 6 --perfect --engine cadical",
    ])
}

fn print_proofs_section() -> Result<()> {
    print_time_and_memory(&[
        "prove 4 --perfect",
        "prove 4 --perfect --engine cadical",
        "prove 4 --variables 3",
        "verify proofs",
    ])?;
    print_header(&["questions", "slowest", "which"]);
    let rows = [
        ("", 2..=2),
        ("--minimal", 1..=4),
        ("--magic", 2..=3),
        ("--minimal --magic", 1..=4),
        ("--perfect", 2..=3),
        ("--generic", 1..=3),
        ("--magic --generic", 1..=3),
        ("--variables 2", 1..=3),
    ];
    let mut commands = Vec::new();
    for (flags, orders) in rows {
        commands.extend(orders.map(|order| format!("prove {order} {flags}")));
    }
    print_slowest("the other 22 cells with none", commands)?;
    println!(
        "\nZ3 on the bare rules of perfect order 4, with no proof: {}.",
        time_peer("peers.py z3 4 --perfect", "none")?
    );
    Ok(())
}

fn print_search_section() -> Result<()> {
    print_time_and_memory(&[
        "find 8 --minimal --engine search",
        "find 50 --magic --variables 20",
        "table",
    ])?;
    let climbing = time_median("find 8 --minimal --engine climb", 0)?;
    println!("The paper's hill climber on `8 --minimal`: {climbing}.\n");
    print_header(&["questions", "slowest", "which"]);
    print_slowest(
        "perfect, orders 5 to 16",
        (5..=16).map(|order| format!("find {order} --perfect")),
    )?;
    print_slowest(
        "magic with 2 variables, orders 4 to 16",
        (4..=16).map(|order| format!("find {order} --magic --variables 2")),
    )?;
    print_slowest(
        "magic with 2n/5 variables, orders 5 to 50",
        (1..=10).map(|step| format!("find {} --magic --variables {}", 5 * step, 2 * step)),
    )?;
    print_slowest(
        "concentric, orders 5 to 10",
        (5..=10).map(|order| format!("find {order} --concentric")),
    )
}

fn print_constructions_section() -> Result<()> {
    print_time_and_memory(&[
        "find 100 --variables 191",
        "find 1001 --variables 1994",
        "find 101 --magic --variables 192",
        "find 30 --contains 1950..1969",
        "find 100 --scheme cube",
        "find 7 --scheme cube --variables 5",
    ])?;
    print_header(&["questions", "slowest", "which"]);
    print_slowest(
        "cubes, orders 3 to 12",
        (3..=12).map(|order| format!("find {order} --scheme cube")),
    )
}

fn print_puzzles_section() -> Result<()> {
    print_time_and_memory(&[
        "puzzle 4",
        "puzzle 5 --minimal",
        "puzzle 7 --minimal",
        "puzzle 5 --perfect --bound 6",
    ])?;
    print_header(&["questions", "slowest", "which"]);
    for grade in ["easy", "medium", "hard"] {
        print_slowest(
            &format!("{grade}, orders 4 to 8"),
            (4..=8).map(|order| format!("puzzle {order} --difficulty {grade}")),
        )?;
    }
    Ok(())
}

fn print_seeds_section() -> Result<()> {
    print_header(&[
        "question",
        "slowest of seeds 1 to 50 at orders 5 to 16",
        "order",
        "seed",
    ]);
    for flags in [
        "",
        "--minimal",
        "--magic",
        "--minimal --magic",
        "--perfect",
        "--generic",
        "--magic --generic",
        "--variables 2",
        "--magic --variables 2",
    ] {
        let mut most_seconds = 0.0;
        let mut order_and_seed = String::new();
        for (order, seed) in (5..=16).cartesian_product(1..=50) {
            let seconds = time_run(&format!("find {order} {flags}"), 0, seed)?;
            if seconds >= most_seconds {
                most_seconds = seconds;
                order_and_seed = format!("{order} | {seed}");
            }
        }
        let command = format!("find N {flags}");
        println!(
            "| `{}` | {} | {order_and_seed} |",
            command.trim(),
            Time(most_seconds)
        );
    }
    Ok(())
}

fn print_auto_section() -> Result<()> {
    print_header(&["question", "auto", "search", "cadical", "varisat"]);
    for (question, code) in [
        ("5 --perfect", 0),
        ("6 --minimal --perfect", 0),
        ("10 --minimal", 0),
        ("4 --variables 2", 0),
        ("5 --concentric", 0),
        ("4 --perfect", 1),
        ("4 --perfect --bound 8", 1),
        ("5 --minimal --perfect", 1),
    ] {
        let mut cells = Vec::new();
        for engine in ["auto", "search", "cadical", "varisat"] {
            cells.push(match (engine, code) {
                ("search", 1) => "cannot say".to_string(),
                _ => time_median(&format!("find {question} --engine {engine}"), code)?.to_string(),
            });
        }
        println!("| `{question}` | {} |", cells.join(" | "));
    }
    Ok(())
}

/// What a second thread gains, beside what a second process gains, which is all that the machine has to give.
fn print_thread_gain(command: &str) -> Result<()> {
    // The speed of a shared machine drifts by more than is measured here, so the three take many turns.
    const ROUNDS: u64 = 9;
    let single = format!("{command} --threads 1");
    let mut one_thread = 0.0;
    let mut two_threads = 0.0;
    let mut two_processes = 0.0;
    for seed in 1..=ROUNDS {
        one_thread += time_run(&single, 0, seed)?;
        two_threads += time_run(command, 0, seed)?;
        two_processes += std::thread::scope(|scope| -> Result<f64> {
            let other = scope.spawn(|| time_run(&single, 0, seed));
            let this = time_run(&single, 0, seed)?;
            Ok(this.midpoint(other.join().expect("measuring does not panic")?))
        })?;
    }
    println!(
        "On `{command}`, two threads are {:.2} times as fast as one.",
        one_thread / two_threads
    );
    println!(
        "Two separate processes do {:.2} times the work of one.",
        2.0 * one_thread / two_processes
    );
    println!("Both figures compare total times over {ROUNDS} interleaved rounds.\n");
    Ok(())
}

/// On one thread, so that the time is all the work that is done.
fn print_results_overhead(command: &str) -> Result<()> {
    const ROUNDS: u64 = 5;
    let single = format!("{command} --threads 1");
    let mut plain = 0.0;
    let mut keeping = 0.0;
    for seed in 1..=ROUNDS {
        let directory = tempfile::tempdir()?;
        let with_results = format!("{single} --results {}", directory.path().display());
        plain += time_run(&single, 0, seed)?;
        keeping += time_run(&with_results, 0, seed)?;
    }
    let ratio = keeping / plain;
    println!("With `--results` it takes {ratio:.2} times as long, over {ROUNDS} rounds.\n");
    Ok(())
}

fn print_count_section() -> Result<()> {
    print_time_and_memory(&[
        "count 5 --bound 4",
        "count 5 --bound 5",
        "count 4 --bound 50",
        "count 4",
        "count 4 --bound 5",
    ])?;
    print_thread_gain("count 5 --bound 5")?;
    print_results_overhead("count 5 --bound 5")?;
    println!(
        "CP-SAT enumerating the 411 classes of order 4, bound 5: {}.",
        time_peer("enumerate_cpsat.py 4 5", "411 classes")?
    );
    Ok(())
}

/// The whole census takes minutes, so a part of it shows what a second thread gains.
fn print_census_section() -> Result<()> {
    print_time_and_memory(&[
        "count 5 --bound 4 --magic",
        "count 5 --bound 5 --perfect",
        "count 5 --bound 5 --bidirectional",
        "count 5 --bound 5 --concentric",
        "count 6 --bound 5 --shard 1/1070",
        "find 5 --variables 4",
        "count 5 --variables 5",
    ])?;
    let none = time_median("find 6 --variables 7", 1)?;
    println!("`find 6 --variables 7` says none in {none}.");
    let one = time_run("count 5 --shard 37/37 --threads 1", 0, 1)?;
    let two = time_run("count 5 --shard 37/37 --threads 2", 0, 1)?;
    println!(
        "`count 5 --shard 37/37` takes {} on one thread, and two are {:.2} times as fast.",
        Time(one),
        one / two
    );
    Ok(())
}

fn print_kinds_section() -> Result<()> {
    let lines = [
        "",
        "--magic",
        "--bidirectional",
        "--magic --bidirectional",
        "--perfect",
    ];
    let mut times = Vec::new();
    for (order, values, lines, core) in itertools::iproduct!(
        1..=12,
        ["", "--minimal", "--generic"],
        lines,
        ["", "--concentric"]
    ) {
        let command = format!("find {order} {values} {lines} {core}");
        let command = command.split_whitespace().join(" ");
        // Some combinations have no square, and exit with 1.
        let seconds = time_run(&command, 0, 1).or_else(|_| time_run(&command, 1, 1))?;
        times.push((seconds, command));
    }
    times.sort_by(|(a, _), (b, _)| b.total_cmp(a));
    print_header(&["the slowest of all 360 combinations, with seed 1", "time"]);
    for (seconds, command) in &times[..3] {
        println!("| `{command}` | {} |", Time(*seconds));
    }
    Ok(())
}

fn print_schemes_section() -> Result<()> {
    print_time_and_memory(&[
        "count 3 --scheme cube",
        "find 4 --scheme loop",
        "find 8 --scheme loop",
        "prove 3 --scheme loop",
        "find 8 --scheme diagonal",
        "find 30 --scheme diagonal",
        "find 100 --scheme diagonal",
    ])
}
