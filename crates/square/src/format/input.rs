//! Where bytes come from.

use std::fs::File;
use std::io::{BufRead, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::read::plain::{MAX_BYTES, read_normalized_text};
use sdsq_kernel::error::{Error, Result};
use sdsq_runtime::gzip::open_decompressed;

/// A file, standard input, or bytes in memory. Any of them may be gzipped. Errors name the file.
#[derive(Clone, Debug)]
pub struct Input(Source);

#[derive(Clone, Debug)]
enum Source {
    File(PathBuf),
    Stdin,
    Bytes(Arc<[u8]>),
}

impl Input {
    /// A file or a named pipe.
    ///
    /// ```
    /// # use sdsq::{Input, Reader};
    /// assert!(Reader::default().read(&Input::file("missing.csv")).is_err());
    /// ```
    pub fn file(path: impl Into<PathBuf>) -> Input {
        Input(Source::File(path.into()))
    }

    /// The standard input of this process.
    ///
    /// ```
    /// # use sdsq::Input;
    /// assert_eq!(Input::stdin().name().unwrap(), "standard input");
    /// ```
    pub fn stdin() -> Input {
        Input(Source::Stdin)
    }

    /// Text or bytes that are at hand.
    ///
    /// ```
    /// # use sdsq::{Input, Reader};
    /// assert_eq!(Reader::default().read(&Input::bytes("1 2\n3 4"))?.count(), 1);
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn bytes(bytes: impl AsRef<[u8]>) -> Input {
        Input(Source::Bytes(bytes.as_ref().into()))
    }

    /// What messages call it. Bytes in memory have no name.
    ///
    /// ```
    /// # use sdsq::Input;
    /// assert_eq!(Input::file("square.csv").name().unwrap(), "square.csv");
    /// assert_eq!(Input::bytes("1").name(), None);
    /// ```
    pub fn name(&self) -> Option<String> {
        match &self.0 {
            Source::File(path) => Some(path.display().to_string()),
            Source::Stdin => Some("standard input".into()),
            Source::Bytes(_) => None,
        }
    }

    /// The path of a file, or `None` for standard input and bytes.
    ///
    /// ```
    /// # use sdsq::Input;
    /// assert!(Input::file("square.csv").path().is_some() && Input::stdin().path().is_none());
    /// ```
    pub fn path(&self) -> Option<&Path> {
        match &self.0 {
            Source::File(path) => Some(path),
            Source::Stdin | Source::Bytes(_) => None,
        }
    }

    /// Whether another program may still be writing it.
    #[doc(hidden)]
    pub fn is_pipe(&self) -> bool {
        match &self.0 {
            Source::File(path) => path
                .metadata()
                .is_ok_and(|file| !file.is_file() && !file.is_dir()),
            Source::Stdin => true,
            Source::Bytes(_) => false,
        }
    }

    #[doc(hidden)]
    pub fn open(&self) -> Result<Box<dyn BufRead>> {
        let opened = match &self.0 {
            Source::File(path) => File::open(path).and_then(open_decompressed),
            Source::Stdin => open_decompressed(std::io::stdin()),
            Source::Bytes(bytes) => open_decompressed(Cursor::new(bytes.clone())),
        };
        opened.map_err(|cause| self.wrap_io_error(cause))
    }

    pub(crate) fn read_prefix(&self, count: u64) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.open()?
            .take(count)
            .read_to_end(&mut bytes)
            .map_err(|cause| self.wrap_io_error(cause))?;
        Ok(bytes)
    }

    /// At most one byte more than the limit, so that a larger file is noticed without being read.
    pub(crate) fn read_all(&self) -> Result<Vec<u8>> {
        self.read_prefix(MAX_BYTES + 1)
    }

    #[doc(hidden)]
    pub fn parse_text<T>(&self, parse: impl FnOnce(&str) -> Result<T>) -> Result<T> {
        read_normalized_text(&self.read_all()?)
            .and_then(|text| parse(&text))
            .map_err(|cause| self.add_file_context(cause))
    }

    /// Puts the name before an error that is about the content.
    #[doc(hidden)]
    pub fn add_file_context(&self, cause: Error) -> Error {
        self.name().into_iter().fold(cause, Error::in_file)
    }

    fn wrap_io_error(&self, cause: std::io::Error) -> Error {
        match self.name() {
            Some(name) => Error::map_io_error(Path::new(&name))(cause),
            None => Error::input(cause.to_string()),
        }
    }
}
