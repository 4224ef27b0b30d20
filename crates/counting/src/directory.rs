//! The files of a results directory, which any number of processes, machines and users may share.
//!
//! A shard called NAME has up to three kinds of file:
//!
//! | file | purpose |
//! |---|---|
//! | `NAME` | The finished result. It appears only by a rename, so it is whole or absent. |
//! | `.NAME.RANDOM.unfinished` | One writer's temporary file. It is created afresh, and nobody else ever opens it. |
//! | `.NAME.lock` | Locked by whoever is counting the shard, so that others turn to another one. It stays empty. |
//!
//! Many network file systems ignore locks between machines, so no result depends on them. If two processes count one
//! shard, each renames its own complete temporary file, and both temporary files hold the same bytes.

use std::collections::BTreeMap;
use std::fmt;
use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use itertools::Itertools;
use serde::Serialize;
use tempfile::NamedTempFile;

use super::method::CountMethod;
use super::shard::{Count, Shard};
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::record::QuestionRecord;
use sdsq_kernel::shape::Scheme;
use sdsq_square::format::json::to_json;
use sdsq_square::question::Question;

const TEMP_FILE_SUFFIX: &str = ".unfinished";
const LOCK_SUFFIX: &str = ".lock";
/// A stray shard such as 1 of a billion must not commit a whole count to writing that many files.
const MAX_MISSING_SHARDS: u64 = 1_000_000;

/// How much of a count a results directory holds. See `Counting::kept`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct KeptShards {
    /// The shards whose results are in the directory.
    pub finished: u64,
    /// The shards that the whole count has.
    pub shards: u64,
}

impl KeptShards {
    fn fraction(self) -> f64 {
        self.finished as f64 / self.shards as f64
    }
}

impl fmt::Display for KeptShards {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let plural = if self.shards == 1 { "" } else { "s" };
        write!(f, "{} of {} shard{plural}", self.finished, self.shards)
    }
}

/// A count of which the directory holds at least one shard.
#[derive(Clone, Copy)]
pub struct BegunCount {
    pub method: CountMethod,
    pub kept: KeptShards,
}

/// A results directory, as far as it concerns one question.
pub struct Directory<'a> {
    path: &'a Path,
    question: &'a Question,
    /// The question as it begins each file's name.
    title: String,
}

impl<'a> Directory<'a> {
    pub fn new(path: &'a Path, question: &'a Question) -> Directory<'a> {
        Directory {
            path,
            question,
            title: format_file_stem(question),
        }
    }

    pub fn create_directory(&self) -> Result<()> {
        fs::create_dir_all(self.path).map_err(Error::map_io_error(self.path))
    }

    /// The count that has come furthest, among those that have this method and this shard's number of shards.
    pub fn find_furthest_count(
        &self,
        method: Option<CountMethod>,
        share: Option<Shard>,
    ) -> Result<Option<BegunCount>> {
        let mut finished_by_count = BTreeMap::new();
        for name in list_file_names(self.path)? {
            if let Some(file) = self.parse_name(&name) {
                let count = (file.method, file.share.shards);
                *finished_by_count.entry(count).or_insert(0) += 1;
            }
        }
        let begun = finished_by_count
            .into_iter()
            .map(|((method, shards), finished)| BegunCount {
                method,
                kept: KeptShards { finished, shards },
            });
        let is_suitable = |count: &BegunCount| {
            let has_suitable_shards = match share {
                Some(share) => share.shards == count.kept.shards,
                None => count.kept.shards - count.kept.finished <= MAX_MISSING_SHARDS,
            };
            has_suitable_shards && method.is_none_or(|method| method == count.method)
        };
        Ok(begun
            .filter(is_suitable)
            .max_by(|a, b| a.kept.fraction().total_cmp(&b.kept.fraction())))
    }

    /// The place of one shard's result, such as `order-6-bound-5.plans-1.0007-of-1070.json`.
    pub fn get_shard_file(&self, method: CountMethod, share: Shard) -> ShardFile<'_> {
        let Shard { shard, shards } = share;
        let digits = shards.to_string().len();
        ShardFile {
            directory: self,
            method,
            share,
            name: format!("{}.{method}.{shard:0digits$}-of-{shards}.json", self.title),
        }
    }

    /// Removes the temporary files and locks that killed processes left beside shards that are now finished.
    ///
    /// A writer that is still alive loses nothing by this, since the result that it is after is there.
    pub fn remove_stale_files(&self) {
        for name in list_file_names(self.path).unwrap_or_default() {
            let file = parse_hidden_file_name(&name).and_then(|name| self.parse_name(name));
            if file.is_some_and(|file| file.exists()) {
                // It may belong to another user, and does no harm where it is.
                let _ = fs::remove_file(self.path.join(name));
            }
        }
    }

    /// `None` unless this is the name of one of the question's shards.
    fn parse_name(&self, name: &str) -> Option<ShardFile<'_>> {
        let (_title, method, share, _extension) = name.split('.').collect_tuple()?;
        let method = method.parse().ok()?;
        let share = share.replace("-of-", "/").parse().ok()?;
        let file = self.get_shard_file(method, share);
        (file.name == name).then_some(file)
    }
}

/// The shard results in a directory, sorted: its JSON files that are not hidden.
pub fn list_result_files(directory: &Path) -> Result<Vec<PathBuf>> {
    let mut names = list_file_names(directory)?;
    names.retain(|name| !name.starts_with('.') && name.to_lowercase().ends_with(".json"));
    if names.is_empty() {
        let cause = format!("directory {} holds no .json file", directory.display());
        return Err(Error::input(cause));
    }
    Ok(names
        .iter()
        .sorted()
        .map(|name| directory.join(name))
        .collect())
}

/// A directory that does not exist yet counts as empty.
fn list_file_names(directory: &Path) -> Result<Vec<String>> {
    let entries = match fs::read_dir(directory) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
        entries => entries.map_err(Error::map_io_error(directory))?,
    };
    let mut names = Vec::new();
    for entry in entries {
        let entry = entry.map_err(Error::map_io_error(directory))?;
        names.push(entry.file_name().to_string_lossy().into_owned());
    }
    Ok(names)
}

/// NAME, given `.NAME.lock`, `.NAME.RANDOM.unfinished`, or the `.NAME.unfinished` that release 0.1 wrote.
fn parse_hidden_file_name(name: &str) -> Option<&str> {
    if !name.ends_with(TEMP_FILE_SUFFIX) && !name.ends_with(LOCK_SUFFIX) {
        return None;
    }
    let name = name.strip_prefix('.')?;
    let end = name.find(".json.")? + ".json".len();
    Some(&name[..end])
}

/// The question in a form for file names. Given cells and constraints are told apart by a hash, so a file's question
/// is checked again when it is read.
fn format_file_stem(question: &Question) -> String {
    let shape = question.shape;
    let mut words = vec![format!("order-{}", shape.order)];
    if shape.scheme != Scheme::Border {
        words.push(shape.scheme.to_string());
    }
    if let Some(length) = shape.length() {
        words.push(format!("of-{length}"));
    }
    words.extend(question.kind_set().iter().map(ToString::to_string));
    if question.variable_count() > 0 {
        words.push(format!("variables-{}", question.variable_count()));
    }
    if let Some(bound) = question.stated_bound() {
        words.push(format!("bound-{bound}"));
    }
    if question.given_grid().is_some() || !question.is_basic() {
        let hash = hash_fnv_1a(&to_json(&QuestionRecord::from(question)));
        words.push(format!("given-{hash:016x}"));
    }
    words.join("-")
}

/// The hash is spelled out because a name must be the same in every release.
fn hash_fnv_1a(text: &str) -> u64 {
    let mut hash: u64 = 0xcbf2_9ce4_8422_2325;
    for byte in text.bytes() {
        hash = (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    }
    hash
}

/// The place of one shard's result, which may or may not be there yet.
pub struct ShardFile<'a> {
    directory: &'a Directory<'a>,
    method: CountMethod,
    share: Shard,
    name: String,
}

impl ShardFile<'_> {
    pub fn path(&self) -> PathBuf {
        self.directory.path.join(&self.name)
    }

    pub fn exists(&self) -> bool {
        self.path().exists()
    }

    /// The stored result, if it is the one that the name promises.
    pub fn read_count(&self) -> Result<Count> {
        let path = self.path();
        let unusable = |cause: &str| {
            Error::input(format!(
                "{}: {cause}; move it away to count that shard again",
                path.display()
            ))
        };
        let is_promised = |count: &Count| {
            QuestionRecord::from(&count.question) == QuestionRecord::from(self.directory.question)
                && count.method == self.method
                && count.share == self.share
        };
        let bytes = fs::read(&path).map_err(Error::map_io_error(&path))?;
        let counts = Count::all_from_json(&String::from_utf8_lossy(&bytes))
            .map_err(|cause| unusable(&cause.to_string()))?;
        match counts.into_iter().exactly_one() {
            Ok(count) if is_promised(&count) => Ok(count),
            _ => Err(unusable("it is not the result that its name says")),
        }
    }

    /// Tells other processes that this one is at the shard. `None` if one of them has said so first.
    ///
    /// Where no lock can be had for any other reason, the claim is granted all the same.
    pub fn try_lock(&self) -> Option<ShardClaim> {
        let path = self
            .directory
            .path
            .join(format!(".{}{LOCK_SUFFIX}", self.name));
        // Windows cannot lock a file that is open only for appending.
        let for_writing = File::options()
            .write(true)
            .create(true)
            .truncate(false)
            .open(&path);
        // Another user's file may be open to us for reading only, which is enough for a lock on a local disk.
        let lock = for_writing.or_else(|_| File::open(&path)).ok();
        match lock.as_ref().map(File::try_lock) {
            Some(Err(TryLockError::WouldBlock)) => None,
            _ => Some(ShardClaim { path, _lock: lock }),
        }
    }

    /// Opens a private temporary file. Doing so before the count reports a directory that cannot be written before work is lost.
    pub fn create_temp_file(&self) -> Result<ShardTempFile> {
        let path = self.path();
        // An ordinary file gets the user's usual permissions. A temporary one would be closed to the user's group.
        let file = tempfile::Builder::new()
            .prefix(&format!(".{}.", self.name))
            .suffix(TEMP_FILE_SUFFIX)
            .rand_bytes(12)
            .make_in(self.directory.path, |path| File::create_new(path))
            .map_err(Error::map_io_error(&path))?;
        Ok(ShardTempFile { file, path })
    }
}

/// Lasts until it is dropped, or until the process ends in any way.
pub struct ShardClaim {
    path: PathBuf,
    _lock: Option<File>,
}

impl Drop for ShardClaim {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}

/// A hidden file that becomes a shard's result, or is removed when it is dropped.
pub struct ShardTempFile {
    file: NamedTempFile,
    /// Where the result belongs.
    path: PathBuf,
}

impl ShardTempFile {
    /// Stores the result, unless another process has done so meanwhile.
    pub fn publish_count(self, count: &Count) -> Result<()> {
        let ShardTempFile { file, path } = self;
        match write_and_rename(file, count, &path) {
            Err(cause) if !path.exists() => Err(Error::map_io_error(&path)(cause)),
            _ => Ok(()),
        }
    }
}

fn write_and_rename(mut temp_file: NamedTempFile, count: &Count, path: &Path) -> io::Result<()> {
    let line = count.to_json() + "\n";
    temp_file.as_file_mut().write_all(line.as_bytes())?;
    // Without this, a power cut could leave the new name on an empty file.
    temp_file.as_file().sync_data()?;
    if !path.exists() {
        temp_file.persist(path)?;
    }
    Ok(())
}
