//! A square as JSON, with each different entry encoded only once.
//!
//! At large orders printing takes longer than finding, so this avoids a call for each cell. Every entry is encoded with
//! its comma ahead of time, and copied into a buffer as a block of fixed length. Only the used part of the block
//! counts, and the next copy overwrites the rest. The closing bracket of a row overwrites its last comma.

use std::io::{self, Write};

use crate::Square;
use crate::entry::Entry;

/// Written at a time: few system calls, and still within the cache.
const BATCH_BYTES: usize = 1 << 16;
/// A copy of fixed length is one instruction, and this one holds any entry of a minimal square with its comma.
const BLOCK_BYTES: usize = 8;

/// Writes the rows as a list of lists, or the layers as a list of those.
pub(super) fn write_rows(out: &mut dyn Write, square: &Square) -> io::Result<()> {
    let texts: Vec<String> = square.palette.iter().map(encode_entry).collect();
    let blocks: Vec<[u8; BLOCK_BYTES]> = texts.iter().map(|text| encode_block(text)).collect();
    let n = square.order();
    let has_layers = square.scheme().layer_name().is_some();
    let depth = 2 + usize::from(has_layers);
    let rows = square.cells.len() / n;
    // How many lists end before this row, and how many begin with it.
    let brackets_before = |row: usize| {
        if row == 0 || row == rows {
            depth
        } else {
            1 + usize::from(row.is_multiple_of(n))
        }
    };

    let mut batch = vec![0; BATCH_BYTES + (n + 2) * BLOCK_BYTES];
    let mut end = 0;
    for (row, labels) in square.cells.chunks(n).enumerate() {
        let opened = brackets_before(row);
        batch[end..][..opened].fill(b'[');
        end += opened;
        for &label in labels {
            let block = blocks[label as usize];
            let length = usize::from(block[BLOCK_BYTES - 1]);
            batch[end..end + BLOCK_BYTES].copy_from_slice(&block);
            end += length;
            if length == 0 {
                // A long entry bypasses the buffer, but leaves its comma there for a bracket to overwrite.
                let text = texts[label as usize].as_bytes();
                out.write_all(&batch[..end])?;
                out.write_all(&text[..text.len() - 1])?;
                batch[0] = b',';
                end = 1;
            }
        }
        let closed = brackets_before(row + 1);
        end -= 1;
        batch[end..][..closed].fill(b']');
        end += closed;
        let is_last = row + 1 == rows;
        if !is_last {
            batch[end] = b',';
            end += 1;
        }
        if is_last || end >= BATCH_BYTES {
            out.write_all(&batch[..end])?;
            end = 0;
        }
    }
    Ok(())
}

/// The entry in JSON, and a comma.
fn encode_entry(entry: &Entry) -> String {
    match entry.integer() {
        Some(value) => format!("{value},"),
        None => format!("{},", serde_json::Value::from(entry.to_string())),
    }
}

/// The text, with its length in the last byte. That is 0 for a text that does not fit.
fn encode_block(text: &str) -> [u8; BLOCK_BYTES] {
    let mut block = [0; BLOCK_BYTES];
    if text.len() < BLOCK_BYTES {
        block[..text.len()].copy_from_slice(text.as_bytes());
        block[BLOCK_BYTES - 1] = text.len() as u8;
    }
    block
}
