//! Finds a square, checks it, proves another question impossible, and verifies the certificate.
//!
//! Run it with `cargo run --release --example tour`.

use sdsq::{Answer, Kind, Options, Question, check, find, prove, verify};

fn main() -> anyhow::Result<()> {
    let question = Question::new(5)?.kind(Kind::Minimal)?.kind(Kind::Magic)?;
    if let Answer::Found(square) = find(&question, &Options::default())?.answer {
        println!("A {question}:");
        for row in square.to_rows().unwrap_or_default() {
            println!("  {row:3?}");
        }
        println!("Its kinds: {:?}", check(&square).kinds);
    }

    let scratch = tempfile::tempdir()?;
    let directory = scratch.path().join("magic-3");
    prove(
        &Question::new(3)?.kind(Kind::Magic)?,
        &Options::default().certificate(&directory),
    )?;
    println!("Verified: {}", verify(&directory)?);
    Ok(())
}
