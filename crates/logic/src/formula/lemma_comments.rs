//! The comments by which a pattern formula carries its lemmas, so that it can be rebuilt from its comments alone.
//!
//! The lemmas are one JSON list, cut into short pieces as the header is. They are checked when they are used.

use super::Language;
use super::header::{join_pieces, write_pieces};
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::lemma::Lemma;
use sdsq_square::format::json::to_json;

const MARKER: &str = "lemmas ";

pub(super) fn format_lemmas(lemmas: &[Lemma]) -> String {
    write_pieces(&to_json(&lemmas), Language::Dimacs, MARKER)
}

/// `None` if the text has no such comments.
pub fn parse_lemmas(text: &str) -> Result<Option<Vec<Lemma>>> {
    let json = join_pieces(text, MARKER);
    if json.is_empty() {
        return Ok(None);
    }
    let unreadable = |cause| {
        Error::input(format!(
            "the lemmas in its comments cannot be read: {cause}"
        ))
    };
    serde_json::from_str(&json).map(Some).map_err(unreadable)
}
