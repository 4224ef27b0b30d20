//! The rules for the directory that a certificate is saved in: what it may hold, and how its content is replaced.

use std::io::{self, ErrorKind};
use std::path::Path;

use tempfile::TempDir;

use super::claim::{Claim, Evidence};
use super::{
    CASES_DIRECTORY, CLAIM_FILE, COVER_DIRECTORY, FORMULA_FILE, KNOWN_FILE, LEMMA_FILE, PROOF_FILE,
    list_file_names,
};
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::listed::Symmetry;

const STAGING_PREFIX: &str = ".sdsq-unfinished-";

/// How much a certificate says about its question. Each level implies those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Strength {
    /// One square, or that there is none.
    Existence,
    /// Every square, up to equivalence.
    ClassList,
    /// Every square.
    SquareList,
}

impl Strength {
    pub fn from_list(symmetry: Symmetry) -> Strength {
        match symmetry {
            Symmetry::Equivalence => Strength::ClassList,
            Symmetry::None => Strength::SquareList,
        }
    }

    pub(super) fn from_claim(claim: &Claim) -> Strength {
        match &claim.evidence {
            // An empty list only says that there is none.
            Evidence::List { list, squares, .. } if !squares.is_empty() => {
                Strength::from_list(list.symmetry)
            }
            _ => Strength::Existence,
        }
    }
}

pub(super) fn build_refusal(directory: &Path, cause: &str) -> Error {
    Error::usage(format!(
        "output directory {} {cause}: a certificate needs a new or empty directory",
        directory.display()
    ))
}

/// Fails unless `directory` exists and accepts new entries, or can be created. It leaves nothing behind.
pub(super) fn check_writable(directory: &Path) -> Result<()> {
    let absolute = std::path::absolute(directory).map_err(Error::map_io_error(directory))?;
    for ancestor in absolute.ancestors() {
        match ancestor.symlink_metadata() {
            Err(cause) if cause.kind() == ErrorKind::NotFound => continue,
            Err(cause) => return Err(Error::map_io_error(directory)(cause)),
            Ok(_) if ancestor == absolute && !ancestor.is_dir() => {
                return Err(build_refusal(directory, "is not a directory"));
            }
            Ok(_) => {
                // The temporary name would only confuse the message.
                let probe = create_staging_in(ancestor).map_err(|cause| cause.kind().into());
                return probe.map(drop).map_err(Error::map_io_error(directory));
            }
        }
    }
    Ok(())
}

/// The claim of the certificate in `directory`, or `None` if it is absent or empty. Any other content is an error.
pub(super) fn read_stored_claim(directory: &Path) -> Result<Option<Claim>> {
    check_writable(directory)?;
    if !directory.exists() {
        return Ok(None);
    }
    let claim = Claim::read_claim(directory).ok();
    let has_parts = claim.as_ref().is_some_and(Claim::is_by_cases);
    if let Some(name) =
        find_foreign_entry(directory, has_parts).map_err(Error::map_io_error(directory))?
    {
        let cause = format!("holds something else ({name})");
        return Err(build_refusal(directory, &cause));
    }
    let names = list_file_names(directory).map_err(Error::map_io_error(directory))?;
    if claim.is_none() && !names.is_empty() {
        let cause = format!("holds {}, but no readable {CLAIM_FILE}", names[0]);
        return Err(build_refusal(directory, &cause));
    }
    Ok(claim)
}

/// An entry in or below `directory` that no certificate has.
fn find_foreign_entry(directory: &Path, has_parts: bool) -> io::Result<Option<String>> {
    let mut parts = Vec::new();
    for name in list_file_names(directory)? {
        let is_directory = directory.join(&name).symlink_metadata()?.is_dir();
        let known_files = [CLAIM_FILE, FORMULA_FILE, KNOWN_FILE, LEMMA_FILE, PROOF_FILE];
        if has_parts && is_directory && name == COVER_DIRECTORY {
            parts.push(name);
        } else if has_parts && is_directory && name == CASES_DIRECTORY {
            let cases = list_file_names(&directory.join(&name))?;
            parts.extend(cases.iter().map(|case| format!("{name}/{case}")));
        } else if is_directory || !known_files.contains(&name.trim_end_matches(".gz")) {
            return Ok(Some(name));
        }
    }
    for part in parts {
        if !directory.join(&part).symlink_metadata()?.is_dir() {
            return Ok(Some(part));
        }
        if let Some(name) = find_foreign_entry(&directory.join(&part), false)? {
            return Ok(Some(format!("{part}/{name}")));
        }
    }
    Ok(None)
}

/// Creates a hidden directory in `target`, or beside it if it does not exist yet. Files are moved from there by a
/// rename, which works only within one file system.
pub(super) fn create_staging_directory(target: &Path) -> Result<TempDir> {
    let mut parent = target;
    if !target.is_dir() {
        parent = target.parent().unwrap_or(target);
    }
    if parent.as_os_str().is_empty() {
        parent = Path::new(".");
    }
    std::fs::create_dir_all(parent).map_err(Error::map_io_error(parent))?;
    create_staging_in(parent).map_err(Error::map_io_error(parent))
}

fn create_staging_in(parent: &Path) -> io::Result<TempDir> {
    tempfile::Builder::new()
        .prefix(STAGING_PREFIX)
        .tempdir_in(parent)
}

/// Replaces any earlier certificate in `target`. The old claim is removed first, and the new one is moved last.
pub(super) fn publish_certificate(staging: &Path, target: &Path) -> io::Result<()> {
    std::fs::create_dir_all(target)?;
    let mut outdated = list_file_names(target)?;
    outdated.sort_by_key(|name| name != CLAIM_FILE);
    for name in outdated {
        let path = target.join(&name);
        if [COVER_DIRECTORY, CASES_DIRECTORY].contains(&name.as_str()) {
            std::fs::remove_dir_all(path)?;
        } else {
            std::fs::remove_file(path)?;
        }
    }
    let mut staged = list_file_names(staging)?;
    staged.sort_by_key(|name| name == CLAIM_FILE);
    debug_assert!(staged.last().is_some_and(|name| name == CLAIM_FILE));
    for name in staged {
        std::fs::rename(staging.join(&name), target.join(&name))?;
    }
    remove_staging_directories(target);
    Ok(())
}

/// Removes what killed runs left in `target`. A failure only wastes disk space.
fn remove_staging_directories(target: &Path) {
    for entry in std::fs::read_dir(target).into_iter().flatten().flatten() {
        let name = entry.file_name();
        if name.to_string_lossy().starts_with(STAGING_PREFIX) {
            let _ = std::fs::remove_dir_all(entry.path());
        }
    }
}
