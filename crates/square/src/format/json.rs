//! Writes questions and grids as JSON, and reads records that have a version.

use std::io::{self, Write};
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use crate::Square;
use crate::entry::Entry;
use sdsq_kernel::error::{Error, Result};

pub fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("plain data with string or integer keys always serializes")
}

pub fn write_json(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    // A buffer of known type, since a call through `out` for each number would dominate at large orders.
    let mut buffer = io::BufWriter::new(out);
    serde_json::to_writer(&mut buffer, value)?;
    buffer.write_all(b"\n")?;
    buffer
        .into_inner()
        .map(drop)
        .map_err(io::IntoInnerError::into_error)
}

/// Reads a stored record, looking at its `version` first so that a newer format gets a fitting message.
pub fn from_versioned_json<T: serde::de::DeserializeOwned>(
    json: &str,
    known: RangeInclusive<u32>,
    what: &str,
) -> Result<T> {
    #[derive(Deserialize)]
    struct Versioned {
        version: u32,
    }
    let json = json.trim_start_matches('\u{feff}');
    let unreadable = |cause: serde_json::Error| match cause.is_eof() {
        true => Error::input(format!("{what} is cut off: {cause}")),
        false => Error::input(format!("{what} cannot be read: {cause}")),
    };
    match serde_json::from_str::<Versioned>(json)
        .map_err(unreadable)?
        .version
    {
        version if known.contains(&version) => serde_json::from_str(json).map_err(unreadable),
        version => Err(Error::input(format!(
            "{what} has format version {version}; the last that this sdsq reads is {}",
            known.end()
        ))),
    }
}

/// A grid as one JSON key, `square`, `layers` or `loop`, for flattening into a larger object.
pub struct GridRecord<'a>(pub &'a Square);

impl Serialize for GridRecord<'_> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        /// Serializes row by row, since a nested copy of a large square would double the memory.
        struct Rows<'a>(&'a [serde_json::Value], &'a [u32], &'a [usize]);

        impl Serialize for Rows<'_> {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let Rows(palette, cells, sizes) = *self;
                match sizes.split_first() {
                    Some((&size, inner)) => serializer
                        .collect_seq(cells.chunks(size).map(|part| Rows(palette, part, inner))),
                    None => {
                        serializer.collect_seq(cells.iter().map(|&label| &palette[label as usize]))
                    }
                }
            }
        }

        let Square {
            shape,
            palette,
            cells,
        } = self.0;
        let value = |entry: &Entry| {
            entry
                .integer()
                .map_or_else(|| entry.to_string().into(), serde_json::Value::from)
        };
        let palette: Vec<serde_json::Value> = palette.iter().map(value).collect();
        let sizes = [shape.order * shape.order, shape.order];
        let sizes = if shape.scheme.layer_name().is_some() {
            &sizes[..]
        } else {
            &sizes[1..]
        };
        serializer.collect_map([(shape.scheme.json_key(), Rows(&palette, cells, sizes))])
    }
}
