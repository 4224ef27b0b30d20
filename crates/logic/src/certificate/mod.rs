//! Certificates: how they are written, imported from a solver's proof, and checked.
//!
//! Only `claim`, `case_directories` and `verify` take part in a check, and they call no solver or search.
//! `docs/trust.md` says what a verified certificate rests on, and `docs/formats.md` describes the files.

pub mod case_directories;
pub mod claim;
pub mod import;
pub mod in_memory;
pub mod optimum_store;
pub mod output_directory;
pub mod saved_parts;
pub mod store;
pub mod verify;

pub const CLAIM_FILE: &str = "claim.json";
pub(crate) const FORMULA_FILE: &str = "formula.cnf";
pub(crate) const LEMMA_FILE: &str = "lemmas.jsonl";
pub const PROOF_FILE: &str = "proof.lrat";
pub(crate) const KNOWN_FILE: &str = "known.jsonl";
pub const COVER_DIRECTORY: &str = "cover";
pub const CASES_DIRECTORY: &str = "cases";
pub const FOUND_DIRECTORY: &str = "found";
pub const NONE_DIRECTORY: &str = "none";
/// Marks a directory that keeps the parts of a proof in the making.
pub const QUESTION_FILE: &str = "question.json";

/// Files that Windows Explorer and macOS Finder create without hiding them by a leading dot, in lower case.
const SYSTEM_FILES: [&str; 4] = ["desktop.ini", "thumbs.db", "ehthumbs.db", "icon\r"];

/// The sorted names in a directory, without hidden entries and system files. Those are never read or replaced.
fn list_file_names(directory: &std::path::Path) -> std::io::Result<Vec<String>> {
    let mut names = Vec::new();
    for entry in std::fs::read_dir(directory)? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        if !name.starts_with('.') && !SYSTEM_FILES.contains(&name.to_lowercase().as_str()) {
            names.push(name);
        }
    }
    names.sort();
    Ok(names)
}
