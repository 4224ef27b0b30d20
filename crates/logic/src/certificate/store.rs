//! Writes certificates so that a directory holds a whole, checked one or nothing.
//!
//! 1. The evidence is written to a hidden staging directory.
//! 2. It is checked there, from its files, as a stranger would check it.
//! 3. The files are renamed into the user's directory, and the claim is the last of them. Without a claim nothing looks
//!    like a certificate, so a run that dies on the way leaves no false one behind.

use std::fmt;
use std::io::{self, BufWriter, Write};
use std::panic::AssertUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use flate2::Compression;
use flate2::write::GzEncoder;
use serde::Serialize;

use super::case_directories::read_parts;
use super::claim::{Claim, Evidence};
use super::import::Proof;
use super::output_directory::{
    Strength, build_refusal, check_writable, create_staging_directory, publish_certificate,
    read_stored_claim,
};
use super::verify::{check_claim, open_file, rebuild_formula};
use super::{CLAIM_FILE, FORMULA_FILE, KNOWN_FILE, LEMMA_FILE, PROOF_FILE};
use crate::formula::dimacs;
use crate::temp_files::{create_temp_directory, write_file};
use sdsq_kernel::cnf::Cnf;
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::formula::Encoding;
use sdsq_kernel::lemma::Lemma;
use sdsq_kernel::listed::{ExcludedSquare, List};
use sdsq_runtime::work::Control;
use sdsq_square::Square;
use sdsq_square::format::json::to_json;
use sdsq_square::question::Question;

/// All that a certificate of "none" holds besides its question.
pub struct Refutation {
    pub encoding: Encoding,
    pub cnf: Cnf,
    pub lemmas: Vec<Lemma>,
    pub proof: Proof,
}

/// Receives the error of a certificate that could not be saved.
#[derive(Clone)]
pub struct SaveErrorHandler(pub Arc<AssertUnwindSafe<Box<ErrorCallback>>>);

type ErrorCallback = dyn Fn(&Error) + Send + Sync;

impl fmt::Debug for SaveErrorHandler {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("SaveErrorHandler")
    }
}

/// Where a certificate goes, if anywhere, and in which form.
#[derive(Clone, Debug, Default)]
pub struct Store {
    pub directory: Option<PathBuf>,
    /// Gzip the proof and the lemmas, and leave out the formula, which the checker rebuilds.
    pub compact: bool,
    /// With a handler, a failure to write to `directory` does not discard the answer.
    pub error_handler: Option<SaveErrorHandler>,
    /// A stored certificate of this question may be replaced by one of another question.
    pub(super) replaced_question: Option<Question>,
}

impl Store {
    pub fn new(directory: impl Into<PathBuf>, compact: bool) -> Store {
        Store {
            directory: Some(directory.into()),
            compact,
            ..Store::default()
        }
    }

    /// The store for a subdirectory.
    pub fn join(&self, name: &str) -> Store {
        Store {
            directory: self.directory.as_ref().map(|path| path.join(name)),
            ..self.clone()
        }
    }

    /// Fails if the directory can be neither created nor written.
    pub fn check_writable(&self) -> Result<()> {
        self.directory.as_deref().map_or(Ok(()), check_writable)
    }

    /// Fails unless a square or a none of `question` can be saved without loss.
    pub fn ensure_free(&self, question: &Question) -> Result<()> {
        self.ensure_free_for(question, Strength::Existence)
    }

    /// Fails unless the directory is writable, and holds at most a certificate of `question` that is no stronger.
    pub fn ensure_free_for(&self, question: &Question, strength: Strength) -> Result<()> {
        let Some(directory) = &self.directory else {
            return Ok(());
        };
        let Some(stored) = read_stored_claim(directory)? else {
            return Ok(());
        };
        let cause = if !stored.is_about(self.replaced_question.as_ref().unwrap_or(question)) {
            "holds a certificate of another question"
        } else if Strength::from_claim(&stored) > strength {
            "holds a certified list, which the weaker certificate of this command would replace"
        } else {
            return Ok(());
        };
        Err(build_refusal(directory, cause))
    }

    pub fn save_square(
        &self,
        question: &Question,
        square: &Square,
        control: &Control,
    ) -> Result<()> {
        self.save_or_report(|store| match store.directory {
            Some(_) => {
                store.save_certificate(&Claim::from_square(question, square), control, |_| Ok(()))
            }
            None => Ok(()),
        })
    }

    /// Checks the refutation from its files even if there is no directory to keep it in.
    pub fn save_refutation(
        &self,
        question: &Question,
        refutation: &Refutation,
        control: &Control,
    ) -> Result<()> {
        let claim = Claim::from_none(question, refutation.encoding);
        self.save_or_report(|store| {
            store.save_certificate(&claim, control, |files| {
                store.write_refutation(&claim, refutation, files)
            })
        })
    }

    /// The same for a list, whose formula excludes the known squares.
    pub fn save_list(
        &self,
        list: &List,
        squares: &[Vec<i64>],
        known: &[ExcludedSquare],
        refutation: &Refutation,
        control: &Control,
    ) -> Result<()> {
        let claim = Claim::from_list(list, squares, refutation.encoding);
        self.save_or_report(|store| {
            store.save_certificate(&claim, control, |files| {
                files.write_records(KNOWN_FILE, known)?;
                store.write_refutation(&claim, refutation, files)
            })
        })
    }

    /// Copies a certificate from another directory as plain files, with each formula rebuilt, and checks the copy.
    pub fn save_decompressed(&self, source: &Path, control: &Control) -> Result<()> {
        let claim = Claim::read_claim(source)?;
        self.save_certificate(&claim, control, |files| files.copy_evidence(&claim, source))
    }

    /// Checks the evidence for a claim that stands in another directory, and copies it if there is a directory to keep it in.
    /// Cases stay compact, since their formulas can take gigabytes.
    pub fn save_copy(&self, claim: &Claim, source: &Path, control: &Control) -> Result<()> {
        self.save_or_report(|store| {
            if store.directory.is_none() {
                return check_as_stored(claim, source, control);
            }
            let store = Store {
                compact: store.compact || claim.is_by_cases(),
                ..store.clone()
            };
            store.save_certificate(claim, control, |files| files.copy_evidence(claim, source))
        })
    }

    /// If the directory cannot be used and there is an error handler, reports that and only checks the evidence.
    pub(super) fn save_or_report(&self, save: impl Fn(&Store) -> Result<()>) -> Result<()> {
        match (save(self), &self.error_handler) {
            (Err(cause @ (Error::Io { .. } | Error::Usage(_))), Some(handler))
                if self.directory.is_some() =>
            {
                handler.0(&cause);
                save(&Store::default())
            }
            (result, _) => result,
        }
    }

    fn write_refutation(
        &self,
        claim: &Claim,
        refutation: &Refutation,
        files: &Files,
    ) -> Result<()> {
        if self.directory.is_some() && !self.compact {
            files.write_formula(claim, refutation.encoding, &refutation.cnf)?;
        }
        if refutation.encoding.has_lemmas() {
            files.write_records(LEMMA_FILE, &refutation.lemmas)?;
        }
        files.write_file(PROOF_FILE, |out| refutation.proof.write_lrat(out))
    }

    fn save_certificate(
        &self,
        claim: &Claim,
        control: &Control,
        write_evidence: impl FnOnce(&Files) -> Result<()>,
    ) -> Result<()> {
        let staging = match &self.directory {
            Some(target) => {
                // The work may have taken hours since this was first asked.
                self.ensure_free_for(&claim.question, Strength::from_claim(claim))?;
                create_staging_directory(target)?
            }
            None => create_temp_directory()?,
        };
        let files = Files {
            directory: staging.path(),
            gzips: self.compact,
            control,
        };
        write_evidence(&files)?;
        check_as_stored(claim, staging.path(), control)?;
        let Some(target) = &self.directory else {
            return Ok(());
        };
        files.write_claim(claim)?;
        publish_certificate(staging.path(), target).map_err(Error::map_io_error(target))
    }
}

/// What is checked is the claim as it will be read, not as it is held here.
fn check_as_stored(claim: &Claim, directory: &Path, control: &Control) -> Result<()> {
    let checked = check_claim(&Claim::from_json(&claim.to_json())?, directory, control);
    if checked.is_err() && control.is_stopped() {
        return Err(Error::Stopped);
    }
    checked
}

/// Writes the files of a certificate in the making.
struct Files<'a> {
    directory: &'a Path,
    gzips: bool,
    control: &'a Control,
}

impl Files<'_> {
    /// Copies the evidence for a claim. Plain files get their formula with them.
    fn copy_evidence(&self, claim: &Claim, source: &Path) -> Result<()> {
        self.copy_parts(claim, source)?;
        let Some(encoding) = claim.encoding() else {
            return Ok(());
        };
        if !self.gzips {
            self.write_formula(
                claim,
                encoding,
                &rebuild_formula(claim, encoding, source, self.control)?,
            )?;
        }
        for name in [KNOWN_FILE, LEMMA_FILE, PROOF_FILE] {
            let gzip_name = format!("{name}.gz");
            let gzip_path = source.join(&gzip_name);
            if self.gzips && gzip_path.is_file() {
                std::fs::copy(&gzip_path, self.directory.join(gzip_name))
                    .map_err(Error::map_io_error(&gzip_path))?;
            } else if let Some(mut file) = open_file(source, name)? {
                self.write_file(name, |out| io::copy(&mut file, out).map(drop))?;
            }
        }
        Ok(())
    }

    fn copy_parts(&self, claim: &Claim, source: &Path) -> Result<()> {
        for part in read_parts(claim, source)? {
            let directory = self.directory.join(&part.relative_path);
            std::fs::create_dir_all(&directory).map_err(Error::map_io_error(&directory))?;
            let files = Files {
                directory: &directory,
                ..*self
            };
            files.copy_evidence(&part.claim, &source.join(&part.relative_path))?;
            files.write_claim(&part.claim)?;
        }
        Ok(())
    }

    fn write_claim(&self, claim: &Claim) -> Result<()> {
        let path = self.directory.join(CLAIM_FILE);
        std::fs::write(&path, claim.to_json()).map_err(Error::map_io_error(&path))
    }

    fn write_formula(&self, claim: &Claim, encoding: Encoding, cnf: &Cnf) -> Result<()> {
        self.write_file(FORMULA_FILE, |out| {
            // A header would pass a list's formula off as that of its question.
            if !matches!(claim.evidence, Evidence::List { .. }) {
                dimacs::write_header(out, &claim.question, encoding)?;
            }
            dimacs::write_cnf(out, cnf)
        })
    }

    fn write_records(&self, name: &str, records: &[impl Serialize]) -> Result<()> {
        self.write_file(name, |out| {
            for record in records {
                writeln!(out, "{}", to_json(record))?;
            }
            Ok(())
        })
    }

    fn write_file(
        &self,
        name: &str,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        if !self.gzips {
            return write_file(&self.directory.join(name), self.control, write);
        }
        let path = self.directory.join(format!("{name}.gz"));
        write_file(&path, self.control, |file| {
            let mut buffered = BufWriter::new(GzEncoder::new(file, Compression::default()));
            write(&mut buffered)?;
            let encoder = buffered.into_inner().map_err(|cause| cause.into_error())?;
            encoder.finish()?;
            Ok(())
        })
    }
}
