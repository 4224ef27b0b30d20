//! Bytes to plain text: encodings, line ends, and the many variants of a space, a minus sign or a rule.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::Encoding;

use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::value_set::is_minus_sign;

/// Enough for a square of the largest order in any format that sdsq writes.
pub const MAX_BYTES: u64 = 256 << 20;

/// How many bytes the encoding detector reads, from the first that is not ASCII.
const DETECTION_SAMPLE_BYTES: usize = 1 << 16;

pub(super) struct DecodedText {
    pub text: String,
    /// Whether it was in a legacy encoding, which can only be guessed.
    pub has_guessed_encoding: bool,
}

/// Decodes and normalizes a user's file.
pub fn read_normalized_text(bytes: &[u8]) -> Result<String> {
    Ok(normalize_text(decode_text(bytes)?.text))
}

pub(super) fn decode_text(bytes: &[u8]) -> Result<DecodedText> {
    if bytes.len() as u64 > MAX_BYTES {
        return Err(Error::limit(format!(
            "the input is over the limit of {} MiB",
            MAX_BYTES >> 20
        )));
    }
    let sample_end = bytes
        .len()
        .min(Encoding::ascii_valid_up_to(bytes) + DETECTION_SAMPLE_BYTES);
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&bytes[..sample_end], sample_end == bytes.len());
    // A byte order mark overrides the guess.
    let (text, encoding, _) = detector.guess(None, Utf8Detection::Allow).decode(bytes);

    let cause = match bytes {
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            "the input is a workbook or an archive: save the square as CSV"
        }
        [0x1f, 0x8b, ..] => "the input is gzip-compressed: decompress it first",
        _ if text.trim_end_matches('\0').contains('\0') => {
            "the input has NUL bytes, so it is binary, UTF-32, or UTF-16 without a byte order mark: save it as UTF-8"
        }
        _ => {
            let is_unicode = encoding.output_encoding() == encoding_rs::UTF_8;
            return Ok(DecodedText {
                text: text.into_owned(),
                has_guessed_encoding: !is_unicode,
            });
        }
    };
    Err(Error::input(cause))
}

pub(crate) fn normalize_text(text: String) -> String {
    if text
        .bytes()
        .all(|byte| matches!(byte, b' '..=b'~' | b'\n' | b'\t'))
    {
        return text;
    }
    let mut result = String::with_capacity(text.len());
    let mut characters = text.trim_end_matches('\0').chars().peekable();
    while let Some(character) = characters.next() {
        match character {
            '\r' if matches!(characters.peek(), Some('\n')) => {}
            // A terminal's colour code.
            '\x1b' if characters.next_if_eq(&'[').is_some() => {
                _ = characters.find(char::is_ascii_alphabetic)
            }
            _ => result.extend(normalize_character(character)),
        }
    }
    result
}

fn normalize_character(character: char) -> Option<char> {
    Some(match character {
        '\u{feff}'
        | '\u{200b}'..='\u{200f}'
        | '\u{202a}'..='\u{202e}'
        | '\u{2060}'
        | '\u{2066}'..='\u{2069}'
        | '\u{61c}'
        | '\x1a' => return None,
        '\n' | '\r' | '\x0b' | '\x0c' | '\u{85}' | '\u{2028}' | '\u{2029}' => '\n',
        '\t' => '\t',
        space if space.is_whitespace() => ' ',
        minus if is_minus_sign(minus) => '-',
        '│'
        | '┃'
        | '║'
        | '┆'
        | '┇'
        | '┊'
        | '┋'
        | '╎'
        | '╏'
        | '¦'
        | '∣'
        | '\u{239b}'..='\u{23a6}' => '|',
        '\u{2500}'..='\u{257f}' => '+',
        '“' | '”' | '„' => '"',
        '‘' | '’' => '\'',
        '·' | '⋅' | '×' => '*',
        '⁄' | '∕' => '/',
        '₀'..='₉' => char::from_u32(character as u32 - '₀' as u32 + '0' as u32)?,
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(character as u32 - 0xfee0)?,
        other => other,
    })
}
