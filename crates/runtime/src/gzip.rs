//! Reads a stream that may be gzipped.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use flate2::read::MultiGzDecoder;

/// Real formulas and proofs shrink by a factor of 3 to 10, and a file made to exhaust the reader by about 1000.
const MAX_COMPRESSION_RATIO: u64 = 100;
/// Up to this size the factor does not matter.
const RATIO_EXEMPT_BYTES: u64 = 64 << 20;
const BUFFER_BYTES: usize = 1 << 16;
const UNSUPPORTED_FORMATS: [(&[u8], &str); 5] = [
    (b"\xfd7zXZ\0", "xz"),
    (b"BZh", "bzip2"),
    (b"\x28\xb5\x2f\xfd", "zstd"),
    (b"\x04\x22\x4d\x18", "lz4"),
    (b"7z\xbc\xaf\x27\x1c", "7z"),
];

/// The content decides, not the name, since a pipe has none. The stream is read only once.
pub fn open_decompressed(mut source: impl Read + 'static) -> io::Result<Box<dyn BufRead>> {
    let mut magic_bytes = Vec::new();
    source.by_ref().take(6).read_to_end(&mut magic_bytes)?;
    if let Some((_, name)) = UNSUPPORTED_FORMATS
        .iter()
        .find(|(magic, _)| magic_bytes.starts_with(magic))
    {
        return Err(io::Error::other(format!(
            "the input is packed with {name}, and only gzip is read: unpack it first"
        )));
    }
    let is_gzip = magic_bytes.starts_with(b"\x1f\x8b");
    let whole = Cursor::new(magic_bytes).chain(source);
    Ok(if is_gzip {
        let gzip = Gzip {
            decoder: MultiGzDecoder::new(whole.take(u64::MAX)),
            decompressed_bytes: 0,
        };
        Box::new(BufReader::with_capacity(BUFFER_BYTES, gzip))
    } else {
        Box::new(BufReader::with_capacity(BUFFER_BYTES, whole))
    })
}

struct Gzip<Source> {
    /// The limit that is left tells how much has been read.
    decoder: MultiGzDecoder<io::Take<Source>>,
    decompressed_bytes: u64,
}

impl<Source: Read> Read for Gzip<Source> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let damaged =
            |cause| io::Error::other(format!("the gzip data is damaged or cut off ({cause})"));
        let count = self.decoder.read(buffer).map_err(damaged)?;
        self.decompressed_bytes += count as u64;
        let compressed_bytes = u64::MAX - self.decoder.get_ref().limit();
        if self.decompressed_bytes > RATIO_EXEMPT_BYTES
            && self.decompressed_bytes / MAX_COMPRESSION_RATIO > compressed_bytes
        {
            return Err(io::Error::other(format!(
                "the gzip input unpacks past the limit of {MAX_COMPRESSION_RATIO} times its size"
            )));
        }
        Ok(count)
    }
}
