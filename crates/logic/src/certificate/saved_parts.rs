//! A directory that keeps the finished parts of a proof, for a later run or for other processes.
//!
//! A part is written and checked in a hidden directory, and then renamed into its place. So it is there whole or not at
//! all, whenever the process dies, and two processes that prove the same part do each other no harm. Nothing that is
//! kept is trusted: the whole certificate is checked before the answer is given.

use sdsq_kernel::message;
use sdsq_kernel::message::Message;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::claim::Claim;
use super::output_directory::create_staging_directory;
use super::store::Store;
use super::{CLAIM_FILE, QUESTION_FILE, list_file_names};
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::record::QuestionRecord;
use sdsq_square::format::json::to_json;
use sdsq_square::question::Question;

pub struct SavedParts {
    directory: PathBuf,
}

impl SavedParts {
    /// Takes a new or empty directory, or one that keeps parts for this question.
    pub fn open(directory: &Path, question: &Question) -> Result<SavedParts> {
        let parts = SavedParts {
            directory: directory.into(),
        };
        std::fs::create_dir_all(directory).map_err(Error::map_io_error(directory))?;
        let names = list_file_names(directory).map_err(Error::map_io_error(directory))?;
        if names.is_empty() {
            parts.write_once(QUESTION_FILE, &(to_json(question) + "\n"))?;
        }
        // This is read back, since a process with another question may have been first.
        let stored = std::fs::read_to_string(directory.join(QUESTION_FILE)).unwrap_or_default();
        let stored = serde_json::from_str::<QuestionRecord>(stored.trim_start_matches('\u{feff}'));
        if stored.is_ok_and(|stored| stored == QuestionRecord::from(question)) {
            return Ok(parts);
        }
        Err(Error::usage(message![
            format!(
                "{} holds something other than the cases of this question: ",
                directory.display()
            ),
            Message::setting("results"),
            " needs a directory of its own"
        ]))
    }

    pub fn directory(&self) -> &Path {
        &self.directory
    }

    pub fn has_part(&self, relative_path: &str) -> bool {
        self.directory.join(relative_path).exists()
    }

    /// Keeps the certificate that `save` puts into the store that it is given.
    pub fn save_part(
        &self,
        relative_path: &str,
        save: impl FnOnce(&Store) -> Result<()>,
    ) -> Result<()> {
        let staging = create_staging_directory(&self.directory)?;
        let finished = staging.path().join("part");
        save(&Store::new(&finished, true))?;
        let target = self.directory.join(relative_path);
        let parent = target.parent().unwrap_or(&self.directory);
        std::fs::create_dir_all(parent).map_err(Error::map_io_error(parent))?;
        match std::fs::rename(&finished, &target) {
            Err(cause) if !self.has_part(relative_path) => Err(Error::map_io_error(&target)(cause)),
            _ => Ok(()),
        }
    }

    /// Makes the directory a certificate, once its parts have been checked.
    pub fn write_claim(&self, claim: &Claim) -> Result<()> {
        self.write_once(CLAIM_FILE, &claim.to_json())
    }

    /// Writes a file whole, unless it is there already.
    fn write_once(&self, name: &str, text: &str) -> Result<()> {
        let path = self.directory.join(name);
        let staging = create_staging_directory(&self.directory)?;
        let temp_path = staging.path().join(name);
        let written = std::fs::File::create(&temp_path).and_then(|mut file| {
            file.write_all(text.as_bytes())?;
            file.sync_all()
        });
        written.map_err(Error::map_io_error(&path))?;
        if !path.exists() {
            std::fs::rename(&temp_path, &path).map_err(Error::map_io_error(&path))?;
        }
        Ok(())
    }
}
