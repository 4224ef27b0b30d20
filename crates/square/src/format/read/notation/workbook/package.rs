//! The zip archive that holds an xlsx or ods file.

use std::collections::BTreeMap;
use std::io::{Cursor, Read};

use zip::ZipArchive;

use super::errors::{
    MAX_UNPACKED_BYTES, build_format_error, build_password_error, build_size_error,
};

use sdsq_kernel::error::Result;

pub(super) struct Package<'a> {
    archive: ZipArchive<Cursor<&'a [u8]>>,
    /// The index of each part by its [`key`].
    parts: BTreeMap<String, usize>,
}

/// The names of parts ignore case, and some programs write them with backslashes.
fn normalize_part_name(name: &str) -> String {
    name.replace('\\', "/").to_ascii_lowercase()
}

impl<'a> Package<'a> {
    /// Unpacks every part once, since the sizes that an archive states may be false.
    pub fn open(bytes: &'a [u8]) -> Result<Package<'a>> {
        let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(build_format_error)?;
        let mut parts = BTreeMap::new();
        let mut remaining_bytes = MAX_UNPACKED_BYTES as u64;
        for index in 0..archive.len() {
            if archive
                .by_index_raw(index)
                .map_err(build_format_error)?
                .encrypted()
            {
                return Err(build_password_error());
            }
            let part = archive.by_index(index).map_err(build_format_error)?;
            parts.insert(
                normalize_part_name(&String::from_utf8_lossy(part.name_raw())),
                index,
            );
            if part.size() > remaining_bytes {
                return Err(build_size_error());
            }
            let size = std::io::copy(&mut part.take(remaining_bytes + 1), &mut std::io::sink())
                .map_err(build_format_error)?;
            remaining_bytes = remaining_bytes
                .checked_sub(size)
                .ok_or_else(build_size_error)?;
        }
        Ok(Package { archive, parts })
    }

    pub fn has_part(&self, name: &str) -> bool {
        self.parts.contains_key(&normalize_part_name(name))
    }

    pub fn read_text(&mut self, name: &str) -> Result<String> {
        let Some(&index) = self.parts.get(&normalize_part_name(name)) else {
            return Err(build_format_error(format!("the part {name} is missing")));
        };
        let mut bytes = Vec::new();
        let mut part = self.archive.by_index(index).map_err(build_format_error)?;
        part.read_to_end(&mut bytes).map_err(build_format_error)?;
        Ok(encoding_rs::UTF_8.decode(&bytes).0.into_owned())
    }
}
