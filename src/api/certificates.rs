//! Finds and checks many certificates.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use sdsq_engine::options::Options;
use sdsq_kernel::error::{Error, Result};
use sdsq_logic::certificate::claim::Claim;
use sdsq_logic::certificate::store::Store;
use sdsq_logic::certificate::verify::check_claim;
use sdsq_logic::certificate::{
    CASES_DIRECTORY, CLAIM_FILE, COVER_DIRECTORY, FOUND_DIRECTORY, NONE_DIRECTORY, PROOF_FILE,
    QUESTION_FILE,
};
use sdsq_runtime::work::Control;

/// The verdict on one certificate.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verification {
    /// Its directory.
    pub path: PathBuf,
    /// What it claims, if that can be read. The claim holds only if there is no rejection.
    pub claim: Option<Claim>,
    /// Why it does not prove its claim, or `None` if it does.
    pub rejection: Option<String>,
}

/// The directories of all certificates at or below a path, in order. It is an error if there is none.
pub fn certificates_in(path: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
    let path = path.as_ref();
    let mut start = path.to_owned();
    if path.is_file() && path.file_name().is_some_and(|name| name == CLAIM_FILE) {
        // This gives the claim's directory, and unlike `parent` it gives `.` for a bare name.
        start = path.with_file_name(".").components().collect();
    }
    let mut directories = Vec::new();
    collect_certificates(&start, &mut directories)?;
    if directories.is_empty() {
        let cause = format!(
            "{} holds no certificate: there is no {CLAIM_FILE} in or below it",
            path.display()
        );
        return Err(Error::input(cause));
    }
    Ok(directories)
}

/// Checks certificates side by side. Unlike [`verify`](crate::verify) it can be watched and stopped.
///
/// ```
/// use sdsq::{Options, Question, certificates_in, prove, unpack, verify_all};
///
/// let scratch = tempfile::tempdir().unwrap();
/// let options = Options::default();
/// let compact = scratch.path().join("compact");
/// prove(&Question::new(2)?, &options.clone().certificate(&compact).compact(true))?;
/// unpack(&compact, scratch.path().join("plain"), &options)?;
///
/// let verdicts = verify_all(&certificates_in(scratch.path())?, &options)?;
/// assert!(verdicts.len() == 2 && verdicts.iter().all(|verdict| verdict.rejection.is_none()));
/// # Ok::<(), sdsq::Error>(())
/// ```
pub fn verify_all(directories: &[PathBuf], options: &Options) -> Result<Vec<Verification>> {
    let control = options.start_control();
    control.announce_activity("verifying", directories.len() as u64);
    let next_index = AtomicUsize::new(0);
    let by_thread = control.run_on_all_threads(|_| {
        let mut verdicts = BTreeMap::new();
        loop {
            let index = next_index.fetch_add(1, Relaxed);
            let Some(directory) = directories.get(index) else {
                return Ok(verdicts);
            };
            if find_parts(directory).is_none() {
                verdicts.insert(index, verify_directory(directory, &control)?);
            }
        }
    })?;
    let mut in_order: BTreeMap<usize, Verification> = by_thread.into_iter().flatten().collect();
    // A claim with parts takes all the threads itself.
    for (index, directory) in directories.iter().enumerate() {
        if let Entry::Vacant(entry) = in_order.entry(index) {
            entry.insert(verify_directory(directory, &control)?);
        }
    }
    Ok(in_order.into_values().collect())
}

/// Copies a certificate to a new or empty directory as plain files with its formula, for an outside checker. Each part of
/// a proof by cases gets its own.
pub fn unpack(
    certificate: impl AsRef<Path>,
    directory: impl Into<PathBuf>,
    options: &Options,
) -> Result<()> {
    let store = Store::new(directory, false);
    store.save_decompressed(certificate.as_ref(), &options.start_control())
}

fn verify_directory(directory: &Path, control: &Control) -> Result<Verification> {
    let claim = Claim::read_claim(directory);
    let rejection = match &claim {
        Ok(claim) => {
            let checked = check_claim(claim, directory, control);
            checked.err().map(|cause| cause.to_string())
        }
        Err(cause) => Some(cause.to_string()),
    };
    // A check that was cut short says nothing against the certificate.
    if control.is_stopped() {
        return Err(Error::Stopped);
    }
    control.progress.increment_done();
    Ok(Verification {
        path: directory.into(),
        claim: claim.ok(),
        rejection,
    })
}

/// The names of the directory's parts, if it is an optimum, or a proof by cases, be that finished or not.
fn find_parts(directory: &Path) -> Option<[&'static str; 2]> {
    let exist = |names: &[&str; 2]| names.iter().any(|name| directory.join(name).exists());
    let is_by_cases = || match Claim::read_claim(directory) {
        Ok(claim) => claim.is_by_cases(),
        Err(_) => directory.join(QUESTION_FILE).exists(),
    };
    let is_optimum = || Claim::read_claim(directory).is_ok_and(|claim| claim.optimum().is_some());
    let of_cases =
        Some([COVER_DIRECTORY, CASES_DIRECTORY]).filter(|names| exist(names) && is_by_cases());
    of_cases
        .or(Some([FOUND_DIRECTORY, NONE_DIRECTORY]).filter(|names| exist(names) && is_optimum()))
}

/// Hidden directories are left out, since unfinished work is staged in one, and so are links, which could form a cycle.
fn collect_certificates(directory: &Path, found: &mut Vec<PathBuf>) -> Result<()> {
    let mut is_certificate = false;
    let mut subdirectories = Vec::new();
    for entry in std::fs::read_dir(directory).map_err(Error::map_io_error(directory))? {
        let entry = entry.map_err(Error::map_io_error(directory))?;
        let name = entry.file_name().to_string_lossy().into_owned();
        // A proof that has lost its claim is reported, not passed over.
        is_certificate |= [CLAIM_FILE, PROOF_FILE].contains(&name.trim_end_matches(".gz"));
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) && !name.starts_with('.') {
            subdirectories.push(entry.path());
        }
    }
    // Its parts are checked with it. Reported one by one, those of an unfinished proof would all hold.
    if let Some(names) = find_parts(directory) {
        is_certificate = true;
        subdirectories.retain(|path| !names.iter().any(|name| path.ends_with(name)));
    }
    if is_certificate {
        found.push(directory.into());
    }
    subdirectories.sort();
    for subdirectory in subdirectories {
        collect_certificates(&subdirectory, found)?;
    }
    Ok(())
}
