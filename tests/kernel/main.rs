//! Tests of the kernel, among them a whole checker of "none" with no other code of ours in it.

mod arithmetic;
mod covers;
mod sentences;
mod sets;

use std::fs::{File, read_to_string};
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

use flate2::read::GzDecoder;
use sdsq_kernel::formula::{Encoding, Formula};
use sdsq_kernel::model::Model;
use sdsq_kernel::record::QuestionRecord;
use serde_json::{Value, json};

fn open_decompressed(path: PathBuf) -> Option<impl BufRead> {
    Some(BufReader::new(GzDecoder::new(File::open(path).ok()?)))
}

fn read_claim(directory: &Path) -> Value {
    serde_json::from_reader(File::open(directory.join("claim.json")).unwrap()).unwrap()
}

fn check_claim(claim: &Value, directory: &Path) -> Result<(), String> {
    let record: QuestionRecord = serde_json::from_value(claim.clone()).unwrap();
    let question = Model::try_from(record).unwrap();
    let encoding: Encoding = serde_json::from_value(claim["encoding"].clone()).unwrap();
    let lemma_file = open_decompressed(directory.join("lemmas.jsonl.gz"));
    let lines = lemma_file.into_iter().flat_map(BufRead::lines);
    let lemmas = lines.map(|line| Ok(serde_json::from_str(&line.unwrap()).unwrap()));
    let formula =
        Formula::from_model(&question, encoding, lemmas).map_err(|cause| cause.to_string())?;
    let proof = open_decompressed(directory.join("proof.lrat.gz")).unwrap();
    let allows_rat = claim["version"] != 1;
    sdsq_kernel::lrat::check_proof(&formula.cnf, proof, allows_rat, || true)
}

#[test]
fn the_kernel_alone_checks_every_none_of_the_table_and_refuses_a_false_one() {
    let table = Path::new(env!("CARGO_MANIFEST_DIR")).join("proofs/table");
    let mut nones = 0;
    for entry in table.read_dir().unwrap() {
        let directory = entry.unwrap().path();
        let claim = read_claim(&directory);
        if claim["status"] == "none" {
            check_claim(&claim, &directory).unwrap();
            nones += 1;
        }
    }
    assert_eq!(nones, 23);

    let directory = table.join("magic-03");
    let mut widened = read_claim(&directory);
    widened["kinds"] = json!([]);
    assert!(check_claim(&widened, &directory).is_err());
}

fn count_lines(path: &Path) -> usize {
    match path.read_dir() {
        Ok(entries) => entries
            .map(|entry| count_lines(&entry.unwrap().path()))
            .sum(),
        Err(_) => read_to_string(path).unwrap().lines().count(),
    }
}

#[test]
fn the_page_on_trust_gives_the_true_size_and_names_every_file() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let page = read_to_string(root.join("docs/trust.md")).unwrap();
    let mut lines = 0;
    for entry in root.join("crates/kernel/src").read_dir().unwrap() {
        let entry = entry.unwrap();
        lines += count_lines(&entry.path());
        let name = entry.file_name().into_string().unwrap();
        let is_named = page.contains(&format!("`{name}`")) || page.contains(&format!("`{name}/`"));
        assert!(is_named || name == "lib.rs", "{name}");
    }
    let rounded = lines.next_multiple_of(500);
    let size = format!("under {},{:03} lines", rounded / 1000, rounded % 1000);
    assert!(page.contains(&size), "the kernel has {lines} lines");
}
