//! Times the `sdsq` program beside general solvers, and prints the tables of `docs/performance.md`.
//!
//! `cargo bench` runs every section; `cargo bench -- count proofs` runs those two.

mod certificates;
mod exact;
mod import;
mod large;
mod library_call;
mod measure;
mod python;
mod question_sets;
mod sections;
mod smt;
mod sweep;
mod tables;

use anyhow::{Result, ensure};

fn main() -> Result<()> {
    let mut arguments: Vec<String> = std::env::args().skip(1).collect();
    if let [flag, order] = &arguments[..]
        && flag == large::LOOP_FLAG
    {
        return Ok(large::print_loop(order.parse()?)?);
    }
    if let [flag, words @ ..] = &arguments[..]
        && flag == library_call::CALL_FLAG
    {
        return library_call::time_call(words);
    }
    // `cargo test --all-targets` builds and starts benchmarks too, without this flag.
    if !arguments.iter().any(|argument| argument == "--bench") {
        return Ok(());
    }
    arguments.retain(|argument| !argument.starts_with('-'));
    let names = sections::ALL.map(|(name, _)| name);
    for requested in &arguments {
        ensure!(
            names.contains(&requested.as_str()),
            "there is no section {requested}; there are {names:?}"
        );
    }
    // A failure is reported at the end, so that it does not cost the other sections of a long run.
    let mut failures = Vec::new();
    for (name, print) in sections::ALL {
        if arguments.is_empty() || arguments.iter().any(|requested| requested == name) {
            println!("\n## {name}\n");
            failures.extend(print().err().map(|cause| format!("{name}: {cause:#}")));
        }
    }
    ensure!(failures.is_empty(), "{}", failures.join("\n"));
    Ok(())
}
