//! Directories and files for formulas and proofs, which can take gigabytes.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use tempfile::TempDir;

use sdsq_kernel::error::{Error, Result};
use sdsq_runtime::work::{Control, HAS_FILES};

const BUFFER_BYTES: usize = 1 << 16;

/// A private directory that is removed when the value is dropped.
pub fn create_temp_directory() -> Result<TempDir> {
    if !HAS_FILES {
        let cause = "a proof needs temporary files, and this platform has none";
        return Err(Error::unsettled(cause));
    }
    let directory = tempfile::Builder::new().prefix("sdsq-").tempdir();
    directory.map_err(Error::map_io_error(&std::env::temp_dir()))
}

/// Creates a file and reports any failure to write it, a full disk at the last flush included. It ends soon after the
/// work is stopped, so that there is time to remove what was written.
pub fn write_file(
    path: &Path,
    control: &Control,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let file = File::create(path).map_err(Error::map_io_error(path))?;
    let mut out = BufWriter::with_capacity(BUFFER_BYTES, StoppableFile { file, control });
    match write(&mut out).and_then(|()| out.flush()) {
        Ok(()) => Ok(()),
        Err(_) if control.is_stopped() => Err(Error::Stopped),
        Err(cause) => Err(Error::map_io_error(path)(cause)),
    }
}

struct StoppableFile<'a> {
    file: File,
    control: &'a Control,
}

impl Write for StoppableFile<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.control.is_stopped() {
            return Err(io::Error::other(Error::Stopped));
        }
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
